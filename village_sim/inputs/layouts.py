"""Recognising the layout of a case file, and turning any of them into dated reports."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.files import roles
from village_sim.files.dates import is_date, parse_dates
from village_sim.files.headers import count_known, fold
from village_sim.files.options import CellError
from village_sim.files.periods import read_periods
from village_sim.files.tables import ReadOptions, Table, read_table
from village_sim.inputs.counts import CountKind
from village_sim.inputs.places import PLACE_COLUMNS
from village_sim.inputs.population import POPULATION_COLUMNS

MAX_COUNT = 1e12
DATE_COLUMNS = (
    *("date", "date_reported", "dateRep", "report date", "observation date", "week ending"),
    *("datum", "fecha", "日期", "日付", "year week", "day", "week", "time"),
)

_NOUNS = {
    "cases": (
        *("cases", "confirmed", "confirmed cases", "infections", "positives", "fälle", "casos"),
        *("确诊", "病例", "感染者数", "陽性者数", "count", ""),
    ),
    "recovered": ("recovered", "recoveries", "cured", "治愈"),
    "deaths": ("deaths", "dead", "死亡"),
}
_PREFIXES = {
    CountKind.CUMULATIVE: ("cumulative", "total", "cumulative total", "cum", "累计", "累計"),
    CountKind.NEW: ("new", "daily new", "daily", "weekly", "新增", "新規"),
    None: ("",),
}
# Running totals come first: they survive a missing row, and new counts do not.
_COUNT_COLUMNS = {
    measure: {
        kind: tuple(
            name
            for noun in nouns
            for prefix in prefixes
            for name in (f"{prefix} {noun}".strip(), f"{noun} {prefix}".strip())
            if name
        )
        for kind, prefixes in _PREFIXES.items()
    }
    for measure, nouns in _NOUNS.items()
}
_KNOWN = {
    *map(fold, (*PLACE_COLUMNS, *DATE_COLUMNS, *POPULATION_COLUMNS, "low", "high")),
    *(fold(n) for kinds in _COUNT_COLUMNS.values() for names in kinds.values() for n in names),
}
_ROLES = {"total": CountKind.CUMULATIVE, "count": CountKind.NEW}
_SIGNATURES = {
    "JHU": ("province/state", "country/region"),
    "Our World in Data": ("iso code", "location", "total cases"),
    "WHO": ("date reported", "cumulative cases"),
    "ECDC": ("date rep", "countries and territories"),
    "Worldometer": ("cumulative total cases", "daily new cases"),
}


@dataclass(frozen=True)
class Reports:
    """One measure's counts, each with its row in the table and its date."""

    rows: NDArray[np.int64]
    dates: pd.DatetimeIndex
    values: NDArray[np.float64]
    column: str
    kind: CountKind | None
    span_days: int | None = None  # if the file says what each row covers


def read_case_table(path: Path, options: ReadOptions) -> Table:
    """Read a case file. A very wide one loses the columns that no layout uses."""
    seen: list[str] = []
    known = _KNOWN | {"indicator", *map(fold, options.roles.values())}

    def needed(name: str) -> bool:
        seen.append(name)  # the first few are kept, so that a message can show them
        said, is_known = roles.words(name), count_known([name], known) or _is_meant_as_day(name)
        has_role = said & (roles.CASE_WORDS | roles.DATE_WORDS) and not said & roles.OTHER_WORDS
        return bool(len(seen) <= 8 or is_known or has_role or not name[:1].islower())

    return read_table(path, options, expect=_KNOWN, keep=needed)


def layout_name(table: Table) -> str:
    """Return the publisher whose layout this is, or "plain"."""
    matching = (name for name, marks in _SIGNATURES.items() if all(map(table.find, marks)))
    return next(matching, "plain")


def has_date_columns(table: Table) -> bool:
    """Return whether the table has a column for each day, as JHU's has."""
    return (
        "date" not in table.options.roles
        and not table.find(*DATE_COLUMNS)
        and any(map(_is_day, table.columns))
    )


def date_column(table: Table) -> str:
    """Return the column that dates the rows."""
    return roles.date_column(table, DATE_COLUMNS)


def count_column(
    table: Table, measure: str, kind: CountKind | None
) -> tuple[str, CountKind | None] | None:
    """Return the column of "cases", "recovered" or "deaths", and what its header says it holds."""
    names = _COUNT_COLUMNS[measure]
    for role, its_kind in _ROLES.items() if measure == "cases" else ():
        if column := roles.told(table, role):
            return column, its_kind
    for found_kind in (kind, None, *CountKind) if kind else names:
        column = table.find(*names[found_kind])
        if column and any(table.text(column)):
            return column, CountKind.NEW if found_kind is None and layout_name(
                table
            ) == "ECDC" else found_kind
    if measure != "cases":
        return None
    if column := table.find(*(name for of_kind in names.values() for name in of_kind)):
        raise InputError(f"{table.name}: the column '{column}' is empty.")
    likely = roles.case_columns(table, [date_column(table)])
    for role in sorted(likely, key=lambda role: _ROLES.get(role) != kind or not kind):
        if len(likely[role]) > 1:
            # "Positives" are often those who are positive now, so they make a poor example.
            ranked = sorted(likely[role], key=lambda name: "positiv" in name.lower())
            raise roles.unclear(table, role or "count", "which column holds the cases", ranked)
        if likely[role]:
            return likely[role][0], _ROLES.get(role)
    return None


def find_reports(table: Table, measure: str, kind: CountKind | None) -> Reports | None:
    """Return the counts of "cases", "recovered" or "deaths", of `kind` if that is given."""
    if has_date_columns(table):
        return _across(table, kind) if measure == "cases" else None
    found = count_column(table, measure, kind)
    if found is None and measure != "cases":
        return None
    days, spans = read_periods(table, date_column(table))
    column, said = found or (roles.EACH_ROW, CountKind.NEW)
    if column == roles.EACH_ROW:
        values, kind = np.ones(len(table)), CountKind.NEW
    else:
        values = table.numbers(
            column, blank=True, minimum=-MAX_COUNT, maximum=MAX_COUNT, counts=True
        )
    span = None if spans is None else int(spans[days.argmin()])
    return Reports(np.arange(len(table)), days, values, column, kind or said, span)


def _is_day(name: str) -> bool:
    return is_date(name) or bool(re.fullmatch(r"[34]\d{4}", name))


def _is_meant_as_day(name: str) -> bool:
    """Include any heading of digits and no letters, so that a mistyped date is refused."""
    return _is_day(name) or bool(re.fullmatch(r"\d[\d/.-]+", name))


def _across(table: Table, kind: CountKind | None) -> Reports:
    columns = list(filter(_is_meant_as_day, table.columns))
    try:
        days = pd.DatetimeIndex(parse_dates(columns, table.options)).as_unit("ns")
    except CellError as error:
        raise InputError(f"{table.name}, header: {error}") from None
    values = table.numbers(columns, blank=True, minimum=-MAX_COUNT, maximum=MAX_COUNT, counts=True)
    rows, positions = np.indices(values.shape).reshape(2, -1)
    if kind is None and layout_name(table) == "JHU":
        kind = CountKind.CUMULATIVE
    return Reports(rows, days[positions], values.ravel(), "", kind)
