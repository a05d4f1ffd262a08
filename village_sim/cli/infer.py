"""`village-sim infer`: fit scenario keys to observed daily counts."""

from pathlib import Path
from typing import Annotated

import typer

from village_sim.cli.options import Force, Out
from village_sim.cli.reading import Column, Span, DateOrder, Decimal, Encoding, Sheet, Year
from village_sim.cli.delivery import forward
from village_sim.cli.scenario_options import (
    Includes,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
)
from village_sim.cli.terminal import progress_bar


def command(
    data: Annotated[
        Path, typer.Argument(metavar="DATA", help="Counts by date or day, as CSV or xlsx.")
    ],
    scenario: ScenarioName = None,
    fit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=LOW:HIGH",
            help="A key to fit and its range, such as disease.beta=0.1:1. Also LOW:HIGH:log, "
            "LOW:HIGH:STEP or A,B,C. Repeatable.",
        ),
    ] = None,
    match: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SERIES=COLUMN",
            help="What a column counts, such as onsets=passengers+crew. New cases: onsets, "
            "detected, infections, imported (put cumulative_ before a running total). Head "
            "counts: exposed, infectious, isolated, quarantined. Repeatable.",
        ),
    ] = None,
    reported_share: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="The share of cases that the data hold, or --fit reported_share=0.2:1. "
            "Default: 1.",
        ),
    ] = None,
    simulations: Annotated[
        int, typer.Option(metavar="N", help="Runs to spend. More give narrower intervals.")
    ] = 20_000,
    settings: Settings = None,
    include: Includes = None,
    seed: Seed = None,
    column: Column = None,
    span: Span = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    year: Year = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Fit scenario keys to an observed outbreak, with intervals, and say where the fit fails."""
    forward("infer", locals())
