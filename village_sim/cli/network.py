"""`village-sim network`: the distancing or gathering cap that stops spread on a network."""

from pathlib import Path
from typing import Annotated

import typer

from village_sim.cli import case_type_options as types
from village_sim.cli.options import Force, Out
from village_sim.cli.reading import Decimal, Encoding, ReadOptions, Sheet
from village_sim.cli.results import ResultFolder
from village_sim.cli.terminal import progress_bar
from village_sim.errors import InputError

_DEFAULT_MEAN_DEGREE = 10
_MEASURES = "Measures to try"
_SIMULATION = "Simulation"


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A degree histogram or an edge list."),
    ] = None,
    poisson: Annotated[
        float | None,
        typer.Option(
            metavar="MEAN", help="Instead of a file: random mixing with this mean degree."
        ),
    ] = None,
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
    from village_render.pages.network import network_report
    from village_sim.analysis.network import (
        CaseTypes,
        Measures,
        Network,
        analyse_network,
        read_network,
    )

    rates = {
        "undetected_beta": undetected_beta,
        "undetected_share": undetected_share,
        "detected_beta": detected_beta,
        "detected_gamma": detected_gamma,
        "undetected_gamma": undetected_gamma,
    }
    if file is not None and poisson is not None:
        raise InputError("Give one network: a file, --poisson or --scenario.")
    if r0 is not None and any(value is not None for value in rates.values()):
        raise InputError("Give either --r0 or the rates of detected and undetected cases.")
    disease = CaseTypes.given(**rates) if r0 is None else r0
    measures = Measures(contact_share, cap, susceptible_share)

    with ResultFolder("network", out, force) as results, progress_bar() as progress:
        notes = []
        if file:
            columns = [end.strip() for end in ends.split(",")] if ends else None
            options = ReadOptions(encoding, decimal=decimal, sheet=sheet)
            source, network = file.name, read_network(file, options, ends=columns)
        else:
            mean = _DEFAULT_MEAN_DEGREE if poisson is None else poisson
            source, network = f"Poisson degrees of mean {mean:g}", Network.poisson(mean)
            if poisson is None:
                notes.append(
                    f"No FILE, --poisson or --scenario was given, so this is for {source}."
                )
        seed = seed or 0
        study = analyse_network(
            network,
            disease,
            measures,
            people=people,
            replicates=replicates,
            seed=seed,
            progress=progress,
        )
        given = vars(disease) if isinstance(disease, CaseTypes) else {"r0": disease}
        settings = {"network": source, **given, **vars(measures), "replicates": replicates}
        summary = {**study.summary(), "settings": settings}
        tables = study.tables()
        for name, table in tables.items():
            results.csv(f"{name}.csv", table)
        results.finish(
            network_report(source, summary, tables, [*notes, *network.notes]), summary, seed
        )
