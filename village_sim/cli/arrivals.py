"""`village-sim arrivals`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from village_sim.cli import reading
from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder


def command(
    delegations: Annotated[
        Path, typer.Option(metavar="FILE", help="A table with the columns country and people.")
    ],
    date: Annotated[str, typer.Option("--date", metavar="DATE", help="The day of arrival.")],
    cases: reading.Cases = None,
    population: reading.Population = None,
    factor_days: Annotated[
        float,
        typer.Option(
            help="Prevalence divided by daily cases a head. The default matches the airport "
            "tests at Tokyo 2020."
        ),
    ] = 8,
    out: Out = None,
    force: Force = False,
    counts: reading.Counts = None,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    sheet: reading.Sheet = None,
    year: reading.Year = None,
) -> None:
    """Estimate how many in each delegation arrive infected, from cases or from a forecast.csv."""
    from village_render.pages.arrivals import arrivals_report
    from village_sim.files.dates import parse_date
    from village_sim.inputs.arrivals import estimate_arrivals
    from village_sim.inputs.cases import read_cases, with_downloaded_population
    from village_sim.inputs.delegations import read_delegations

    day = parse_date(date, "--date")
    options = reading.ReadOptions(encoding, date_order, decimal, sheet, year)
    with ResultFolder("arrivals", out, force) as folder:
        teams, notes = read_delegations(delegations, replace(options, sheet=None))
        data = read_cases(cases, options, population=population, counts=counts)
        if population is None:
            data = with_downloaded_population(data)
        arrivals = estimate_arrivals(data, teams, day, factor_days)
        folder.csv("arrivals.csv", arrivals.table)
        parameters = {
            "cases": data.source,
            "delegations": str(delegations),
            "population": population and str(population),
            "date": day,
            "factor_days": factor_days,
        }
        totals = {
            "people": arrivals.table["people"].sum(),
            "expected_infected": arrivals.table["expected_infected"].sum(),
            "low": arrivals.interval[0],
            "high": arrivals.interval[1],
            "chance_of_any": 1 - arrivals.chances[0],
            "forecast_range": arrivals.forecast_totals,
        }
        on_reading = " ".join((*notes, *data.notes))
        notes = (*arrivals.notes, on_reading) if on_reading else arrivals.notes
        report = arrivals_report(arrivals.table, arrivals.chances, totals, notes, parameters)
        folder.finish(report, {**totals, "parameters": parameters})
