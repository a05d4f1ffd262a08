"""Which days each row of a table covers."""

import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.files import roles
from village_sim.files.dates import is_date, is_serial
from village_sim.files.options import Span
from village_sim.files.periods import (
    WEEK_DAYS,
    read_periods,
    year_column,
)
from village_sim.files.tables import Table
from village_sim.notes import Note
from village_sim.scenario.limits import MAX_DAYS

SINCE_THE_LAST = (
    "Each count was read as the sum of the days since the one before. If it counts its own day "
    "alone, add `span` day."
)


class Times(NamedTuple):
    """Each row's last day, as daily.csv numbers them, and how many days it covers."""

    days: NDArray[np.int64]
    spans: NDArray[np.int64]
    opening_date: datetime.date | None


def times_of(
    table: Table, column: str, opening_date: datetime.date | None, notes: list[str], is_list: bool
) -> Times:
    """Read a column of dates, weeks or day numbers. With `is_list`, each row is one case."""
    in_weeks = bool(roles.words(column) & {"week"})
    first_cell = table.text(column)[0]
    is_dated = is_date(first_cell) or is_serial(first_cell) or year_column(table, column)
    is_week = len(first_cell.removesuffix(".0")) == len("202601")
    if roles.holds_numbers(table, column) and not (is_dated or is_week):
        days = table.numbers(column, minimum=0, maximum=MAX_DAYS, whole=True).astype(np.int64)
        days *= WEEK_DAYS if in_weeks else 1
        return Times(days, np.ones_like(days) if is_list else _spans(table, days, notes), None)
    ends, spans = read_periods(table, column, notes)
    numbers = ends.to_numpy("datetime64[D]").astype(np.int64)
    if spans is None:
        spans = np.ones_like(numbers) if is_list else _spans(table, numbers, notes)
    first = np.datetime64(int((numbers - spans).min()) + 1, "D")
    opening = np.datetime64(opening_date) if opening_date else first
    # A date's count is known at its end, which is the next row of daily.csv.
    days = numbers - opening.astype(np.int64) + 1
    if days.min() < 1:
        problem = f"is before the scenario's opening_date, {opening}. Move that, or delete the row."
        raise table.error(int(days.argmin()), column, problem)
    if days.max() > MAX_DAYS:
        problem = f"is over {MAX_DAYS:,} days after the opening on {opening}. Check both dates."
        raise table.error(int(days.argmax()), column, problem)
    return Times(days, spans, opening.item())


def _spans(table: Table, days: NDArray[np.int64], notes: list[str]) -> NDArray[np.int64]:
    """Return the days that each row covers, where the header does not say."""
    distinct = np.unique(days)
    gaps, span = np.diff(distinct), table.options.span
    if span == Span.DAY or not len(gaps) or gaps.max() == 1:
        return np.ones_like(days)
    step = int(np.gcd.reduce(gaps))
    is_habit = step == 1 and is_weekly(distinct[1:][gaps > 1])
    if span is None and np.mean(gaps == step) > 0.5 and not is_habit:
        if step > 1:
            notes.append(
                Note(
                    "row_span",
                    f"The rows are {step} days apart, so each counts the {step} days up to it. "
                    "If they count from it, or that day alone, add `span` starting or `span` day.",
                )
            )
        return np.full_like(days, step)
    if span is None:
        notes.append(Note("row_span", SINCE_THE_LAST))
    return np.append(gaps[min(1, len(gaps) - 1)], gaps)[np.searchsorted(distinct, days)]


def is_weekly(days: NDArray[np.int64]) -> bool:
    """Return whether most of some days come back on the same weekday. Holidays make the rest."""
    again = np.isin(days + WEEK_DAYS, days) | np.isin(days - WEEK_DAYS, days)
    return bool(len(days) and again.mean() >= 0.5)
