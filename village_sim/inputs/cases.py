"""The one reader for case data."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.files.headers import fold
from village_sim.files.tables import AUTOMATIC, ReadOptions, Table
from village_sim.inputs import archive, layouts
from village_sim.inputs.case_data import CaseData
from village_sim.inputs.countries import is_not_a_country, list_names, place_key
from village_sim.inputs.counts import CountKind
from village_sim.inputs.places import Places, identify_places
from village_sim.inputs.population import POPULATION_COLUMNS, population_by_place, read_population
from village_sim.inputs.series import new_counts, running_totals

__all__ = ["CaseData", "read_cases", "with_downloaded_population"]


def read_cases(
    path: Path | None,
    options: ReadOptions = AUTOMATIC,
    *,
    population: Path | None = None,
    counts: CountKind | None = None,
    until: date | None = None,
    regions: bool = False,
    outcomes: bool = False,
) -> CaseData:
    """Read case counts in any known layout.

    Args:
        path: The file, or None for the downloaded JHU archive with its population table.
        options: What the user said about the file.
        population: A table of populations. It overrules a column of the case file.
        counts: Whether the file holds new cases or running totals, if its header does not say.
        until: Drop later rows before anything else, so that they cannot affect the result.
        regions: Keep every place as it is named, instead of matching countries.
        outcomes: Also read recoveries and deaths: from columns, or from JHU's files beside `path`.
    """
    if path is None:
        path, population = _downloaded(population)
    last_day = None if until is None else pd.Timestamp(until)
    table = layouts.read_case_table(path, options)
    places = _places(table, path, regions)
    layout = layouts.layout_name(table)
    notes = list(table.notes)
    reports = layouts.find_reports(table, "cases", counts)
    assert reports is not None
    totals, kind = running_totals(table, places, reports, last_day, notes)
    reports = replace(reports, kind=kind)

    aside = [] if regions else [name for name in totals if is_not_a_country(name)]
    aside = aside if len(aside) < totals.shape[1] else []
    totals = totals[sorted(totals.columns.difference(aside), key=fold)]
    codes = dict(zip(places.names, places.iso3, strict=True))
    iso3 = {name: codes[name] for name in totals}
    new, falls = new_counts(totals)
    if kind is CountKind.NEW:  # the zero that the sums start from is no report
        totals = totals.where(totals.shift().notna()).iloc[1:]
        new = new.where(totals.notna()).iloc[1:]
    if aside:
        notes.append(f"Set aside, as they are not countries: {list_names(aside, 30)}.")
    unmatched = [name for name, code in iso3.items() if not code]
    if unmatched and any(iso3.values()):
        notes.append(f"Not known as countries, and kept as named: {list_names(unmatched, 30)}.")
    if falls:
        notes.append(
            f"{falls:,} negative daily counts are corrections. Each was cancelled against a "
            "neighbouring day, or else counted as zero new cases."
        )

    sizes: dict[str, float] = {}
    if column := table.find(*POPULATION_COLUMNS):
        known = reports.rows[np.argsort(reports.dates, kind="stable")]
        if last_day is not None:
            known = known[: int((reports.dates <= last_day).sum())]
        sizes = population_by_place(table, column, places, known)
    if population is not None:
        by_key, remarks = read_population(population, replace(options, sheet=None), regions)
        keys = {name: code or place_key(name) for name, code in iso3.items()}
        sizes |= {name: by_key[key] for name, key in keys.items() if key in by_key}
        notes += remarks

    recovered, deaths = (
        _outcome(measure, path, table, places, reports, totals, regions, notes)
        if outcomes
        else None
        for measure in ("recovered", "deaths")
    )
    return CaseData(
        source=table.name,
        layout=layout,
        cumulative=totals,
        new=new,
        recovered=recovered,
        deaths=deaths,
        iso3=iso3,
        population=pd.Series(sizes, dtype=float).reindex(totals.columns),
        set_aside=tuple(aside),
        notes=tuple(dict.fromkeys(notes)),
        forecast_range=_forecast_range(table, places, reports, new) if reports.column else None,
    )


def with_downloaded_population(cases: CaseData) -> CaseData:
    """Give case data that has no populations those of the downloaded archive, if there is one."""
    path = archive.archive_folder() / archive.POPULATION_FILE
    if cases.population.notna().any() or not path.is_file():
        return cases
    by_code, _ = read_population(path)
    return replace(
        cases,
        population=pd.Series({p: by_code.get(code) for p, code in cases.iso3.items()}, dtype=float),
        notes=(*cases.notes, "Populations come from the downloaded Johns Hopkins table."),
    )


def _downloaded(population: Path | None) -> tuple[Path, Path]:
    folder = archive.archive_folder()
    if not all((folder / name).is_file() for name in (archive.CASES_FILE, archive.POPULATION_FILE)):
        raise InputError(
            "No case file was given. Name one, or run `village-sim download` once to get the "
            "Johns Hopkins archive."
        )
    return folder / archive.CASES_FILE, population or folder / archive.POPULATION_FILE


def _places(table: Table, path: Path, regions: bool) -> Places:
    """Return each row's place. A file that names none is about one place, named after it."""
    if places := identify_places(table, regions):
        return places
    empty = np.full(len(table), "", dtype=object)
    return Places(np.full(len(table), path.stem, dtype=object), empty, empty)


def _outcome(
    measure: str,
    path: Path,
    table: Table,
    places: Places,
    cases: layouts.Reports,
    totals: pd.DataFrame,
    regions: bool,
    notes: list[str],
) -> pd.DataFrame | None:
    """Return running totals of "recovered" or "deaths", in the shape of `totals`."""
    kind = cases.kind if cases.kind and not cases.column else None
    reports = layouts.find_reports(table, measure, kind)
    sibling = path.with_name(path.name.replace("confirmed", measure))
    if layouts.has_date_columns(table) and sibling != path and sibling.is_file():
        notes.append(f"Also read {sibling.name}.")
        table = layouts.read_case_table(sibling, table.options)
        places = _places(table, path, regions)
        reports = layouts.find_reports(table, "cases", kind)
    if reports is None or np.isnan(reports.values[reports.dates <= totals.index[-1]]).all():
        return None
    if reports.kind is None and fold(cases.column) in ("cases", "confirmed", "confirmedcases"):
        reports = replace(reports, kind=cases.kind)
    return running_totals(table, places, reports, totals.index[-1], [])[0].reindex_like(totals)


def _forecast_range(
    table: Table, places: Places, cases: layouts.Reports, new: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Return the `low` and `high` columns of a forecast, in the shape of `new`."""
    if cases.kind is not CountKind.NEW or not (table.find("low") and table.find("high")):
        return None
    bounds = table.numbers(["low", "high"], blank=True, minimum=0, counts=True)
    low, high = (
        pd.Series(bound).groupby([cases.dates, places.names]).mean().unstack().reindex_like(new)
        for bound in bounds.T
    )
    return low, high
