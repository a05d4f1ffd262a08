"""The span of time that each row covers: a day, a week, a month, or the days since the last.

Weeks run from Monday to Sunday, as in ISO. They run from Sunday to Saturday, as the CDC's do, under
a header such as "epiweek" or "MMWR week", or if the file has a week 53 that only that calendar has.
"""

import re
from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.files.dates import first_of_month, is_date, parse_dates
from village_sim.files.numbers import is_missing
from village_sim.files.options import CellError, ReadOptions, Span
from village_sim.files.table import Table
from village_sim.notes import Note

WEEK_DAYS = 7
WEEKS = re.compile(r"week|woche|semana|semaine|w/[ce]|週", re.IGNORECASE)
_CDC_WEEKS = re.compile(r"epi|mmwr|cdc", re.IGNORECASE)
_RANGE = re.compile(
    r"\s+(?:-|to|bis)\s+|\s*[–—~～]\s*|(?<=[a-z] \d\d)-|(?<=[a-z] \d)-"
    r"|(?<=/\d)-(?=\d+/)|(?<=/\d\d)-(?=\d+/)|(?<=/\d{4})-(?=\d+/)",
    re.IGNORECASE,
)
_YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)[-/_ ]?w? ?(\d\d?)(?:\.0)?", re.IGNORECASE)
_STARTS = re.compile(r"start|begin|commenc|week.?of\b|w/c", re.IGNORECASE)
_CAPTION = re.compile(  # as in "Week of 6 Sep" and "Week 2 (Sep 6 - Sep 12)"
    r"(?:week (?:\d+ ?[:(]|[a-z]+ing:?|of:?)|w/[ce]) *(.*?)\)?", re.IGNORECASE
)
_LEAST_DAILY_CASES = 5  # with fewer, a day with none is no surprise


def split_range(cell: str) -> tuple[str, str]:
    """Return both ends of "Sep 21 - Sep 27" or "Sep 21-27", or a single date twice."""
    captioned = _CAPTION.fullmatch(cell)
    parts = _RANGE.split(captioned[1] if captioned else cell, maxsplit=1)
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


def is_period(cell: str) -> bool:
    """Return whether a cell is a date, a range of dates or a month."""
    return is_date(split_range(cell)[1]) or bool(first_of_month(cell))


def dated_rows(table: Table, column: str, notes: list[str]) -> Table:
    """Return the rows that have a date."""
    codes, distinct = pd.factorize(table.text(column))
    undated = np.array([is_missing(cell) for cell in distinct], bool)[codes]
    worded = np.array([bool(re.search(r"[^\W\d]{3}", c)) and not is_period(c) for c in distinct])
    undated |= table.totals(worded[codes])
    if undated.all():
        raise table.error(0, column, "no row has a date.")
    if undated.any():
        notes.append(
            Note(
                "rows_left_out",
                f"{table.short_name}: skipped {undated.sum():,} row{'s' * int(undated.sum() > 1)} "
                f"with no date, the first on line {table.lines[undated][0]}.",
            )
        )
    return table.rows(~undated) if undated.any() else table


def year_column(table: Table, column: str) -> str | None:
    """Return the column of years that goes with a column of week numbers, if this is one."""
    years = [name for name in table.columns if re.search("year|jahr|año", name, re.IGNORECASE)]
    if not (years and WEEKS.search(column)) or column in years:
        return None
    numbered = all(re.fullmatch(r"[wW]?\d\d?", cell) for cell in set(table.text(column)))
    return years[0] if numbered else None


def read_periods(
    table: Table, column: str, notes: list[str]
) -> tuple[pd.DatetimeIndex, NDArray[np.int64] | None]:
    """Return each row's last day, and its length in days if the file says."""
    cells, year = table.text(column, blank=False), year_column(table, column)
    if year:
        cells = table.text(year) + "-" + cells
    codes, distinct = pd.factorize(cells)
    try:
        ends, lengths = parse_periods(list(distinct), column, table.options, notes)
    except CellError as error:
        row = next((row for row, cell in enumerate(cells) if error.cell in split_range(cell)), 0)
        raise table.error(row, column, str(error)) from None
    return ends[codes], None if lengths is None else lengths[codes]


def parse_periods(
    cells: Sequence[str], header: str, options: ReadOptions, notes: list[str]
) -> tuple[pd.DatetimeIndex, NDArray[np.int64] | None]:
    """Return the last day of each cell's span, and its length in days if that is known."""

    def index(days: Sequence[date]) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(days).as_unit("ns")

    if _CAPTION.fullmatch(cells[0]):
        header = cells[0]
    in_weeks, whole_weeks = bool(WEEKS.search(header)), np.full(len(cells), WEEK_DAYS)
    weeks = [week for cell in cells if (week := _YEAR_AND_WEEK.fullmatch(cell))]
    if len(weeks) == len(cells) and (in_weeks or "w" in cells[0].lower()):
        return index(_week_ends(weeks, header, notes)), whole_weeks
    if first_of_month(cells[0]) and all(months := [first_of_month(cell) for cell in cells]):
        ends = index([m.replace(day=monthrange(m.year, m.month)[1]) for m in months if m])
        return ends, ends.day.to_numpy(np.int64)
    firsts, lasts = map(list, zip(*map(split_range, cells), strict=True))
    if firsts != lasts:
        both = index(parse_dates(firsts + lasts, options))
        starts, ends = both[: len(cells)], both[len(cells) :]
        return ends, (ends - starts).days.to_numpy() % 365 + 1  # a year may be missing
    ends = index(parse_dates(lasts, options))
    days, span = np.unique(ends), options.span
    steps = np.diff(days).astype("timedelta64[D]").astype(np.int64)
    if span is None and in_weeks and (steps % WEEK_DAYS == 0).all():
        return ends + pd.Timedelta(days=WEEK_DAYS - 1 if _STARTS.search(header) else 0), whole_weeks
    if span == Span.STARTING and len(steps):
        lengths = np.append(steps, steps[-min(2, len(steps))])[np.searchsorted(days, ends)]
        return ends + pd.to_timedelta(lengths - 1, "D"), lengths
    return ends, np.ones(len(cells), np.int64) if span == Span.DAY else None


def _week_ends(weeks: list[re.Match[str]], header: str, notes: list[str]) -> list[date]:
    """Week 1 holds 4 January. ISO's weeks end on Sunday, and the CDC's on Saturday."""
    calendars = [("ISO", 6), ("CDC", 5)]
    for name, last_weekday in calendars[:: -1 if _CDC_WEEKS.search(header) else 1]:
        fourths = [date(int(week[1]), 1, 4) for week in weeks]
        ends = [
            day + timedelta((last_weekday - day.weekday()) % WEEK_DAYS, weeks=int(week[2]) - 1)
            for day, week in zip(fourths, weeks, strict=True)
        ]
        # The two calendars have a week 53 in different years.
        pairs = zip(weeks, ends, strict=True)
        wrong = [week[0] for week, end in pairs if (end - timedelta(3)).year != int(week[1])]
        if not wrong:
            text = f"'{header}' was read as {name} weeks: {weeks[0][0]} ends on {ends[0]:%A %F}."
            notes.append(Note("weeks", text))
            return ends
    raise CellError(wrong[0], "is neither an ISO week nor a CDC week. Correct it.")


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
