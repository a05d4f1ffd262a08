"""The span of time that each row covers: a day, a week, or the days since the row before."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.files.numbers import is_missing
from village_sim.files.options import Span
from village_sim.files.table import Table

WEEK_DAYS = 7
_RANGE = re.compile(
    r"\s+(?:-|to|bis)\s+|\s*[–—~～]\s*|(?<=[a-z] \d\d)-|(?<=[a-z] \d)-", re.IGNORECASE
)
_YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)[-/_ ]?w?(\d\d?)", re.IGNORECASE)
_STARTS = re.compile(r"start|begin|commenc|week.?of\b|w/c", re.IGNORECASE)
_LEAST_DAILY_CASES = 5  # with fewer, a day with none is no surprise


def split_range(cell: str) -> tuple[str, str]:
    """Return both ends of "Sep 21 - Sep 27" or "Sep 21-27", or a single date twice."""
    parts = _RANGE.split(cell, maxsplit=1)
    first, last = parts[0], parts[-1]
    if (
        len(parts) == 2
        and (month := re.match(r"[^\W\d]+\.? ", first))
        and re.match(r"\d\d?(,|$)", last)
    ):
        last = month[0] + last
    if (
        len(parts) == 2
        and (year := re.search(r",? \d{4}$", last))
        and not re.search(r"\d{4}", first)
    ):
        first += year[0]
    return first, last


def dated_rows(table: Table, column: str, notes: list[str]) -> Table:
    """Return the rows that have a date."""
    codes, distinct = pd.factorize(table.text(column))
    undated = np.array([is_missing(cell) for cell in distinct], bool)[codes]
    if undated.all():
        raise table.error(0, column, "no row has a date.")
    if undated.any():
        notes.append(
            f"{table.short_name}: skipped {undated.sum():,} row{'s' * int(undated.sum() > 1)} with "
            f"no date, the first on line {table.lines[undated][0]}."
        )
    return table.rows(~undated) if undated.any() else table


def read_periods(table: Table, column: str) -> tuple[pd.DatetimeIndex, NDArray[np.int64] | None]:
    """Return each row's last day, and its length in days if the file says."""
    codes, distinct = pd.factorize(table.text(column))
    in_weeks = bool(re.search(r"week|woche|semana|semaine|w/[ce]|週", column, re.IGNORECASE))

    def dates(cells: list[str]) -> pd.DatetimeIndex:
        block = np.array(cells, object)[codes][:, None]
        return replace(table, columns=(column,), cells=block).dates(column)

    weeks = [_YEAR_AND_WEEK.fullmatch(cell) for cell in distinct]
    if all(weeks) and (in_weeks or "w" in distinct[0].lower()):
        return dates([f"{week[1]}-W{week[2]}" for week in weeks if week]), np.full(
            len(table), WEEK_DAYS
        )
    firsts, lasts = map(list, zip(*map(split_range, distinct), strict=True))
    ends = dates(lasts)
    if firsts != lasts:
        lengths = (ends - dates(firsts)).days.to_numpy() % 365 + 1  # a year may be missing
        return ends, lengths
    days, span = np.unique(ends), table.options.span
    steps = np.diff(days).astype("timedelta64[D]").astype(np.int64)
    if span is None and in_weeks and (steps % WEEK_DAYS == 0).all():
        shift = pd.Timedelta(days=(WEEK_DAYS - 1) * bool(_STARTS.search(column)))
        return ends + shift, np.full(len(table), WEEK_DAYS)
    if span == Span.STARTING and len(steps):
        lengths = np.append(steps, steps[-min(2, len(steps))])[np.searchsorted(days, ends)]
        return ends + pd.to_timedelta(lengths - 1, "D"), lengths
    return ends, np.ones(len(table), np.int64) if span == Span.DAY else None


def unreported_days(new: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return the days whose zero means "no report", given each day's new cases.

    Those are followed by a lump that is too large for chance, on the same weekday week after week.
    """
    is_zero, positions = new == 0, np.arange(len(new))
    if not is_zero.any():
        return is_zero
    following = np.minimum.accumulate(np.where(is_zero, len(new), positions)[::-1])[::-1]
    before = np.maximum.accumulate(np.where(is_zero, -1, positions))
    span, lump = following - before, np.append(np.nan_to_num(new), 0)[following]
    silent = is_zero & (before >= 0) & (span <= 2 * WEEK_DAYS) & (lump >= _LEAST_DAILY_CASES * span)
    padded = np.pad(silent, 2 * WEEK_DAYS)
    weeks = np.array([padded[start * WEEK_DAYS :][: len(new)] for start in range(5)])
    habitual = silent & (weeks.sum(axis=0) >= (3 if len(new) > 3 * WEEK_DAYS else 2))
    awaited = is_zero & (following == len(new)) & (span <= WEEK_DAYS)
    return habitual | awaited & np.pad(habitual, (WEEK_DAYS, 0))[: len(new)]
