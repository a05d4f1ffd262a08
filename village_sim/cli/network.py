"""`village-sim network`: the distancing or gathering cap that stops spread on a network."""

from pathlib import Path
from typing import Annotated

import typer

from village_sim.cli import case_type_options as types
from village_sim.cli.delivery import forward
from village_sim.cli.options import Force, Out
from village_sim.cli.reading import Decimal, Encoding, Sheet
from village_sim.cli.scenario_options import Includes, Settings

_MEASURES = "Measures to try"
_SIMULATION = "Simulation"


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A degree histogram or an edge list."),
    ] = None,
    poisson: Annotated[
        float | None,
        typer.Option(
            metavar="MEAN", help="Instead of a file: random mixing with this mean degree."
        ),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Instead of a file: the contacts of this village."),
    ] = None,
    settings: Settings = None,
    include: Includes = None,
    agents: Annotated[
        bool, typer.Option(help="With --scenario: also count the agents' threshold, which is slow.")
    ] = True,
    ends: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The columns of a link's ends, by name or number."),
    ] = None,
    r0: Annotated[
        float | None,
        typer.Option(help="One reproduction number for all cases, instead of two types of case."),
    ] = None,
    undetected_beta: Annotated[
        float | None,
        typer.Option(
            help="Daily transmission if undetected. Default: 0.7.", rich_help_panel=types.PANEL
        ),
    ] = None,
    undetected_share: types.UndetectedShare = None,
    detected_beta: types.DetectedBeta = None,
    detected_gamma: types.DetectedGamma = None,
    undetected_gamma: types.UndetectedGamma = None,
    contact_share: Annotated[
        float,
        typer.Option(help="Share of contacts that everyone keeps.", rich_help_panel=_MEASURES),
    ] = 1.0,
    cap: Annotated[
        int | None,
        typer.Option(
            help="Take out people with this many contacts or more.", rich_help_panel=_MEASURES
        ),
    ] = None,
    susceptible_share: Annotated[
        float, typer.Option(help="Share of people who are not immune.", rich_help_panel=_MEASURES)
    ] = 1.0,
    replicates: Annotated[
        int, typer.Option(help="Networks to simulate; 0 for none.", rich_help_panel=_SIMULATION)
    ] = 10,
    people: Annotated[
        int | None,
        typer.Option(help="People in each. Default: up to 50,000.", rich_help_panel=_SIMULATION),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="Fixes the draws.", rich_help_panel=_SIMULATION)
    ] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Find the distancing or the gathering cap that stops spread on a contact network."""
    forward("network", locals())
