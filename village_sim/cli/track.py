"""`village-sim track`: one place's transmission and removal rates, and where they lead."""

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from village_sim.cli import case_type_options as types
from village_sim.cli import reading
from village_sim.cli.options import Force, Out
from village_sim.cli.results import ResultFolder
from village_sim.errors import InputError

if TYPE_CHECKING:
    from village_sim.inputs.cases import CaseData

# The reader's remarks on other places and on daily counts, neither of which is used here.
_UNRELATED_NOTES = ("Set aside", "Not known as countries", "negative daily counts")


class _Intercept(StrEnum):
    NONE = "none"
    PENALISED = "penalised"
    SCALED = "scaled"


def _date(text: str) -> Any:
    return typer.Option(metavar="DATE", help=text)


def _filter(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Forecast filters")


def command(
    cases: reading.Cases = None,
    country: Annotated[
        str | None, typer.Option(metavar="NAME", help="The country, if the file has several.")
    ] = None,
    region: Annotated[
        str | None, typer.Option(metavar="NAME", help="A province or city, instead of a country.")
    ] = None,
    start: Annotated[
        str | None, _date("First day to train on. Default: a week after the 100th case.")
    ] = None,
    until: Annotated[str | None, _date("Last day to use; later days test the forecast.")] = None,
    mask: Annotated[
        list[str] | None, _date("A day whose reported jump is an artefact. Repeatable.")
    ] = None,
    horizon: Annotated[int, typer.Option(metavar="DAYS", help="The most days to forecast.")] = 90,
    recovery_days: Annotated[
        float | None, typer.Option(metavar="DAYS", help="Fix the removal rate at 1/DAYS.")
    ] = None,
    population: Annotated[
        str | None,
        typer.Option(metavar="N|FILE", help="Allow for people who are no longer susceptible."),
    ] = None,
    intercept: Annotated[_Intercept, _filter("The constant term.")] = _Intercept.NONE,
    beta_order: Annotated[int, _filter("Past days that predict transmission.")] = 3,
    gamma_order: Annotated[int, _filter("Past days that predict removal.")] = 3,
    beta_ridge: Annotated[float, _filter("Ridge penalty for transmission.")] = 0.03,
    gamma_ridge: Annotated[float, _filter("Ridge penalty for removal.")] = 1e-6,
    undetected_beta: Annotated[
        float | None,
        typer.Option(
            help="Daily transmission if undetected. Default: that of the series' early growth.",
            rich_help_panel=types.PANEL,
        ),
    ] = None,
    undetected_share: types.UndetectedShare = None,
    detected_beta: types.DetectedBeta = None,
    detected_gamma: types.DetectedGamma = None,
    undetected_gamma: types.UndetectedGamma = None,
    counts: reading.Counts = None,
    encoding: reading.Encoding = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    sheet: reading.Sheet = None,
    year: reading.Year = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Measure and forecast an outbreak's transmission rate, removal rate and Re."""
    from village_render.pages.track import track_report
    from village_sim.analysis.fragment import FRAGMENT_FILE
    from village_sim.analysis.tracking import TrackSettings, track
    from village_sim.files.dates import parse_date
    from village_sim.inputs.cases import read_cases

    if country and region:
        raise InputError("Give either --country or --region.")
    people = _people(population)
    with ResultFolder("track", out, force) as results:
        data = read_cases(
            cases,
            reading.ReadOptions(encoding, date_order, decimal, sheet, year),
            population=people if isinstance(people, Path) else None,
            counts=counts,
            regions=bool(region),
            outcomes=True,
        )
        place = data.find(region or country, "--region" if region else "--country")
        settings = TrackSettings(
            start=parse_date(start, "--start") if start else None,
            until=parse_date(until, "--until") if until else None,
            mask=[parse_date(day, "--mask") for day in mask or ()],
            horizon=horizon,
            intercept=intercept.value,  # type: ignore[arg-type]
            beta_order=beta_order,
            gamma_order=gamma_order,
            beta_ridge=beta_ridge,
            gamma_ridge=gamma_ridge,
            recovery_days=recovery_days,
            population=_listed_population(data, place, people)
            if isinstance(people, Path)
            else people,
        )
        file = Path(data.source).name
        source = file if place == Path(file).stem else f"{place} in {file}"
        try:
            tracking = track(
                data.series(place).rename_axis("date").reset_index(),
                settings,
                undetected_beta=undetected_beta,
                undetected_share=undetected_share,
                detected_beta=detected_beta,
                detected_gamma=detected_gamma,
                undetected_gamma=undetected_gamma,
            )
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

        tables, summary = tracking.tables(), {"place": place, **tracking.summary()}
        for name, table in tables.items():
            results.csv(f"{name}.csv", table)
        fragment = tracking.fragment(source, fitted_share=undetected_share is None)
        results.text(FRAGMENT_FILE, fragment)
        remarks = [
            note for note in data.notes if not any(part in note for part in _UNRELATED_NOTES)
        ]
        notes = [*tracking.notes, *remarks]
        results.finish(track_report(source, summary, tables, fragment, notes), summary)


def _people(population: str | None) -> float | Path | None:
    if population is None:
        return None
    try:
        return float(population.replace(",", ""))
    except ValueError:
        return Path(population)


def _listed_population(data: "CaseData", place: str, file: Path) -> float:
    if math.isnan(people := float(data.population[place])):
        raise InputError(f"{file} has no population for {place}. Give --population as a number.")
    return people
