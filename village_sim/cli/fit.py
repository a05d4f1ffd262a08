"""`village-sim fit`."""

from dataclasses import asdict
from typing import Annotated

import typer

from village_sim.cli import reading
from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.cli.terminal import progress_bar


def command(
    cases: reading.Cases = None,
    country: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name or a code; repeatable. Default: all."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="First day to fit. Default: each first case."),
    ] = None,
    days: Annotated[int, typer.Option(help="Daily values to fit.")] = 25,
    repeats: Annotated[int, typer.Option(help="Refits behind each interval.")] = 10_000,
    incubation_days: Annotated[float, typer.Option(help="Mean days until infectious.")] = 5,
    infectious_days: Annotated[float, typer.Option(help="Mean days of being infectious.")] = 10,
    max_beta: Annotated[float | None, typer.Option(help="Bound on beta. Default: none.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the refits.")] = 0,
    out: Out = None,
    force: Force = False,
    counts: reading.Counts = None,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    sheet: reading.Sheet = None,
    year: reading.Year = None,
) -> None:
    """Estimate the transmission rate and R0 from each country's first weeks of cases."""
    from village_render.pages.fit import fit_report
    from village_sim.files.dates import parse_date
    from village_sim.inputs.cases import read_cases
    from village_sim.inputs.growth import FitSettings, fit_growth, fitted_curves

    first_day = None if start is None else parse_date(start, "--start")
    settings = FitSettings(
        first_day, days, repeats, incubation_days, infectious_days, max_beta, seed
    )
    options = reading.ReadOptions(encoding, date_order, decimal, sheet, year)
    with ResultFolder("fit", out, force) as folder:
        data = read_cases(cases, options, counts=counts)
        places = list(dict.fromkeys(map(data.find, country))) if country else data.places
        with progress_bar() as progress:
            fits = fit_growth(data, places, settings, progress)
        curves = fitted_curves(data, fits, settings)
        folder.csv("fits.csv", fits)
        folder.csv("curves.csv", curves)
        parameters = {"cases": data.source, "layout": data.layout, **asdict(settings)}
        summary = {
            "parameters": parameters,
            "statuses": fits["status"].value_counts().to_dict(),
            "fits": fits.to_dict("records"),
            "unmatched": data.unmatched,
            "set_aside": data.set_aside,
        }
        folder.finish(fit_report(fits, curves, data.notes, parameters), summary, seed)
