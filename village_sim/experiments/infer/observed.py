"""Observed counts: reading them, and lining them up with the rows of daily.csv."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError, suggest
from village_sim.files.dates import is_date
from village_sim.files.headers import fold
from village_sim.files.numbers import is_number
from village_sim.files.tables import AUTOMATIC, ReadOptions, Table, read_table
from village_sim.scenario.limits import MAX_DAYS

EVENTS = ("onsets", "detected", "infections", "imported")
HEAD_COUNTS = ("exposed", "infectious", "isolated", "quarantined")
SERIES = (*EVENTS, *HEAD_COUNTS, *(f"cumulative_{name}" for name in EVENTS))
_TIME_COLUMNS = ("date", "onset_date", "report_date", "test_date", "datum", "日期", "日付", "day")
_FEWEST_COUNTS = 3
_FIRST_SERIAL_DAY = 20_000  # from here on, a number is a spreadsheet's date


@dataclass(frozen=True, eq=False)
class Series:
    """One observed series.

    Attributes:
        name: One of EVENTS or HEAD_COUNTS.
        columns: The file's columns that were added up.
        days: The row of daily.csv that each count belongs to, in rising order.
        since: For events, the row after which each count began; -1 includes the initial cases.
    """

    name: str
    columns: tuple[str, ...]
    days: NDArray[np.int64]
    since: NDArray[np.int64] | None
    counts: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Observations:
    """The series of one file. `opening_date` is None if the file numbers its days."""

    name: str
    series: tuple[Series, ...]
    opening_date: datetime.date | None
    notes: tuple[str, ...] = ()

    @property
    def last_day(self) -> int:
        """The last row of daily.csv that is needed."""
        return max(int(series.days[-1]) for series in self.series)


def read_observations(
    path: Path,
    matches: Sequence[str] = (),
    opening_date: datetime.date | None = None,
    options: ReadOptions = AUTOMATIC,
) -> Observations:
    """Read a table with a date or a day number, and counts.

    Args:
        path: The file.
        matches: Texts like "onsets=passengers+crew". Left out, a column must be named as a series.
        opening_date: The date of day 0. Left out, the file's first date.
        options: What the user said about the file.
    """
    asked = [_split(match) for match in matches]
    named = [part for _, columns in asked for part in (columns, *columns.split("+")) if part]
    table = read_table(path, options, expect=[*_TIME_COLUMNS, *SERIES, *named])
    time_column = _time_column(table)
    days, opening_date = _days(table, time_column, opening_date)
    order = np.argsort(days, kind="stable")
    table, days = table.rows(order), days[order]
    if len(repeats := np.flatnonzero(np.diff(days) == 0)):
        problem = f"repeats line {table.lines[repeats[0]]}. Keep one row a day."
        raise table.error(repeats[0] + 1, time_column, problem)

    notes, others = list(table.notes), [name for name in table.columns if name != time_column]
    series = tuple(
        _series(table, name, _columns(table, name, columns, others), days, notes)
        for name, columns in asked or [(_only_series(table, others), "")]
    )
    if len({one.name for one in series}) < len(series):
        raise InputError("--match names a series twice. To add up columns, write onsets=a+b.")
    return Observations(path.name, series, opening_date, tuple(dict.fromkeys(notes)))


def _split(match: str) -> tuple[str, str]:
    name, _, columns = match.partition("=")
    if known := next((series for series in SERIES if fold(series) == fold(name)), None):
        return known, columns.strip()
    raise InputError(
        f"--match {match}: '{name}' is not a series of the model.{suggest(name, SERIES)} Write "
        f"SERIES=COLUMN, where SERIES is one of {', '.join(SERIES)}."
    )


def _only_series(table: Table, others: list[str]) -> str:
    found = [name for name in SERIES if table.find(name)]
    if len(found) == 1:
        return found[0]
    if not others:
        raise InputError(f"{table.name} has no column of counts.")
    raise InputError(
        f"{table.name}: say which column to fit, and what it counts, as in --match "
        f"{found[-1] if found else f'onsets={others[0][:30]}'}. New cases are {', '.join(EVENTS)}; "
        f"head counts are {', '.join(HEAD_COUNTS)}. The file has: "
        f"{', '.join(name[:30] for name in others[:15])}."
    )


def _columns(table: Table, series: str, given: str, others: list[str]) -> tuple[str, ...]:
    if not given:
        return (others[0] if len(others) == 1 else table.require(series),)
    parts = [given] if given in table.columns else given.split("+")
    columns = tuple(table.require(part.strip()) for part in parts)
    if len(set(columns) & set(others)) < len(columns):
        raise InputError(f"--match {series}={given}: name each column of counts once.")
    return columns


def _time_column(table: Table) -> str:
    dated = (
        name for name, cell in zip(table.columns, table.cells[0], strict=True) if is_date(cell)
    )
    return table.find(*_TIME_COLUMNS) or next(dated, None) or table.require("date", "day")


def _days(
    table: Table, column: str, opening_date: datetime.date | None
) -> tuple[NDArray[np.int64], datetime.date | None]:
    """Return each row's day as daily.csv numbers it, and the opening date if the rows are dated."""
    numbered = [is_number(cell) and not is_date(cell) for cell in table.text(column, blank=False)]
    if np.mean(numbered) > 0.5 and table.numbers(column).min() < _FIRST_SERIAL_DAY:
        return table.numbers(column, minimum=0, maximum=MAX_DAYS, whole=True).astype(np.int64), None
    dates = table.dates(column).to_numpy("datetime64[D]")
    opening = np.datetime64(opening_date) if opening_date else dates.min()
    # A date's count is known at its end, which is the next row of daily.csv.
    days = (dates - opening).astype(np.int64) + 1
    if days.min() < 1:
        problem = f"is before the scenario's opening_date, {opening}. Move that, or delete the row."
        raise table.error(int(days.argmin()), column, problem)
    if days.max() > MAX_DAYS:
        problem = f"is over {MAX_DAYS:,} days after the opening on {opening}. Check both dates."
        raise table.error(int(days.argmax()), column, problem)
    return days, opening.item()


def _series(
    table: Table, name: str, columns: tuple[str, ...], days: NDArray[np.int64], notes: list[str]
) -> Series:
    counts = table.numbers(columns, blank=True, minimum=0, counts=True).sum(axis=1)
    given, label = ~np.isnan(counts), "+".join(columns)
    if given.sum() < _FEWEST_COUNTS:
        raise InputError(f"{table.name}: '{label}' needs counts on {_FEWEST_COUNTS} days or more.")
    step = int(np.gcd.reduce(np.diff(days)))
    days, counts = days[given], counts[given]
    if name in HEAD_COUNTS:
        if blank := int(np.sum(~given)):
            notes.append(_lacks(label, blank))
        return Series(name, columns, days, None, counts)

    if name in EVENTS:
        since = np.maximum(days - step, -1)
        if step > 1:
            notes.append(
                f"The rows are {step} days apart, so each counts the {step} days up to it."
            )
        if missing := (days[-1] - days[0]) // step + 1 - len(days):
            notes.append(_lacks(label, missing))
        if len(counts) > 2 * _FEWEST_COUNTS and counts[-1] and (np.diff(counts) >= 0).all():
            notes.append(
                f"'{label}' never falls. If it is a running total, use --match cumulative_{name}."
            )
    else:
        totals = np.minimum.accumulate(counts[::-1])[::-1]
        if (np.diff(counts) < 0).mean() > 0.2:
            raise InputError(
                f"{table.name}: '{label}' often falls, so it is no running total. For new cases, "
                f"use --match {name.removeprefix('cumulative_')}={label}."
            )
        if (totals < counts).any():
            notes.append(f"The total in '{label}' falls. Earlier totals were lowered to agree.")
        since, counts = np.append(-1, days[:-1]), np.diff(totals, prepend=0)
    if since[0] == 0:
        since[0] = -1
    return Series(name.removeprefix("cumulative_"), columns, days, since, counts)


def _lacks(label: str, counts: int) -> str:
    return f"'{label}' lacks {counts:,} of its counts. They are taken as unknown, not zero."
