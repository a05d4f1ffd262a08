"""Reading a table of counts, or a list of cases, as series."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.experiments.infer.columns import split_match, wanted_series
from village_sim.experiments.infer.days import SINCE_THE_LAST, Times, is_weekly, times_of
from village_sim.experiments.infer.series import EVENTS, HEAD_COUNTS, SERIES, Observations, Series
from village_sim.files import roles
from village_sim.files.numbers import is_missing
from village_sim.files.options import Span
from village_sim.files.periods import (
    dated_rows,
    unreported_days,
)
from village_sim.files.tables import AUTOMATIC, ReadOptions, Table, read_table
from village_sim.files.unclear import UnclearError, quoted
from village_sim.inputs.parts import count_once
from village_sim.inputs.reshaping import only_cases
from village_sim.notes import Note

_TIME_COLUMNS = ("date", "onset_date", "report_date", "test_date", "datum", "日期", "日付", "day")


def read_observations(
    path: Path,
    matches: Sequence[str] = (),
    opening_date: datetime.date | None = None,
    options: ReadOptions = AUTOMATIC,
    fewest: int = 3,
) -> Observations:
    """Read a table with a date or a day number, and counts or one row a case.

    Args:
        path: The file.
        matches: Texts like "onsets=passengers+crew". Left out, the header must tell.
        opening_date: The date of day 0. Left out, the first day that the file covers.
        options: What the user said about the file.
        fewest: The least number of counts that is of use.
    """
    table = read_counts(path, matches, options)
    return observations_in(table, matches, opening_date, fewest)


def read_counts(path: Path, matches: Sequence[str], options: ReadOptions) -> Table:
    """Return the table of a file of counts."""
    asked = [match.partition("=")[2] for match in matches]
    named = [part for columns in asked for part in (columns, *columns.split("+")) if part]
    table = read_table(path, options, expect=[*_TIME_COLUMNS, *SERIES, *named])
    date, day = table.find("date"), table.find("day")
    if date and day and "date" not in options.roles and all(map(is_missing, table.text(date))):
        return replace(table, options=options.adding("columns", f"date={day}"))
    return table


def row_days(table: Table, opening_date: datetime.date | None) -> tuple[Table, str, Times]:
    """Return the rows that have a date, the column that dates them, and their days and spans."""
    column = roles.date_column(table, _TIME_COLUMNS)
    table = only_cases(dated_rows(table, column, []), [])
    return table, column, times_of(table, column, opening_date, [], is_list=False)


def observations_in(
    table: Table, matches: Sequence[str], opening_date: datetime.date | None, fewest: int
) -> Observations:
    """As `read_observations`, for a table that has been read."""

    def total_if(name: str, text: str) -> float:
        told = replace(table, options=table.options.adding(name, text))
        seen = _observations(told, [text] if name == "match" else matches, opening_date, fewest)
        return seen.series[0].counts.sum()

    try:
        return _observations(table, matches, opening_date, fewest)
    except UnclearError as error:
        raise error.with_totals(total_if) from None


def _observations(
    table: Table, matches: Sequence[str], opening_date: datetime.date | None, fewest: int
) -> Observations:
    asked = [split_match(match) for match in matches]
    notes, time_column = list(table.notes), roles.date_column(table, _TIME_COLUMNS)
    table = only_cases(dated_rows(table, time_column, notes), notes)
    wanted = wanted_series(table, time_column, asked)
    if len({name.removeprefix("cumulative_") for name, _ in wanted}) < len(wanted):
        raise InputError("`match` names a series twice. To add up columns, write onsets=a+b.")
    if wanted[0][1] == (roles.EACH_ROW,):
        times = times_of(table, time_column, opening_date, notes, is_list=True)
        series = [_listed(table, wanted[0][0], times, notes)]
    else:
        times = times_of(table, time_column, opening_date, notes, is_list=False)
        used = [time_column, *(column for _, columns in wanted for column in columns)]
        series = [_series(table, *one, used, times, notes, fewest) for one in wanted]
    taken = {
        f"case, of {name}" if columns == (roles.EACH_ROW,) else name.replace("_", " "): "+".join(
            columns
        )
        for name, columns in wanted
    }
    notes.insert(
        0,
        roles.reading_note(table, {"date" if times.opening_date else "day": time_column, **taken}),
    )
    return Observations(
        table.short_name, tuple(series), times.opening_date, tuple(dict.fromkeys(notes))
    )


def _listed(table: Table, name: str, times: Times, notes: list[str]) -> Series:
    """Count a list of cases. A day with no row has no case."""
    if name not in EVENTS:
        raise InputError(
            f"{table.name} lists cases, so `match` must be one of {', '.join(EVENTS)}."
        )
    if well := int(np.sum(times.days == 0)):
        notes.append(
            Note(
                "day_0_rows",
                f"{well:,} rows with day 0 were taken for people who did not fall ill.",
            )
        )
    if well == len(times.days):
        raise InputError(f"{table.name} lists no case.")
    counts = np.bincount(times.days)[1:].astype(np.float64)
    days = np.arange(1, len(counts) + 1)
    notes.append(Note("case_list", f"It lists {counts.sum():,.0f} cases."))
    return Series(name, (roles.EACH_ROW,), days, np.append(-1, days[:-1]), counts)


def _series(
    table: Table,
    name: str,
    columns: tuple[str, ...],
    used: list[str],
    times: Times,
    notes: list[str],
    fewest: int,
) -> Series:
    by_row = table.numbers(columns, blank=True, minimum=0, counts=True).sum(axis=1)
    rows = {"subject": "one date", "day": times.days, "row": range(len(table)), "value": by_row}
    kept = count_once(table, pd.DataFrame(rows), used, notes).index
    days, first_row = np.unique(times.days, return_index=True)
    by_day = pd.Series(by_row)[kept].groupby(times.days[kept])
    sums = by_day.sum().where(by_day.count() == by_day.size()).reindex(days)
    counts, label = sums.to_numpy(), "+".join(columns)
    given = ~np.isnan(counts)
    if given.sum() < fewest:
        raise InputError(f"{table.name}: '{label}' needs counts on {fewest} days or more.")
    blank = days[~given]
    days, counts, spans = days[given], counts[given], times.spans[first_row][given]
    if name in HEAD_COUNTS:
        if len(blank):
            notes.append(Note("missing_counts", _lacks(label, len(blank))))
        return Series(name, columns, days, None, counts)

    if name in EVENTS:
        since, span = np.maximum(days - spans, -1), table.options.span
        if span is None and spans.min() == 1 and is_weekly(blank):
            notes.append(Note("row_span", SINCE_THE_LAST))
            span = Span.ENDING
        if span == Span.ENDING:
            since[1:] = days[:-1]
        if missing := int(np.sum((since[1:] - days[:-1]).clip(0) // spans[1:])):
            notes.append(
                Note(
                    "missing_counts",
                    f"{_lacks(label, missing)} If the next row holds them, add `span` ending.",
                )
            )
        is_rising = len(counts) > 6 and counts[0] < counts[-1] and (np.diff(counts) >= 0).all()
        if is_rising and "new" not in roles.words(label):
            match = quoted(f"cumulative_{name}={label}")
            notes.append(
                Note(
                    "never_falls",
                    f"'{label}' never falls. If it is a running total, use `match` {match}.",
                )
            )
    else:
        totals = np.minimum.accumulate(counts[::-1])[::-1]
        if len(counts) > 1 and (np.diff(counts) < 0).mean() > roles.OFTEN:
            raise UnclearError(
                f"{table.name}: '{label}' often falls, so it is no running total.",
                [("match", f"{name.removeprefix('cumulative_')}={label}")],
            )
        if (totals < counts).any():
            notes.append(
                Note(
                    "total_falls",
                    f"The total in '{label}' falls. Earlier totals were lowered to agree.",
                )
            )
        since, counts = np.append(-1, days[:-1]), np.diff(totals, prepend=0)
    if (
        table.options.span != Span.DAY
        and (np.diff(days) == 1).all()
        and (silent := unreported_days(counts)).any()
    ):
        notes.append(
            Note(
                "unreported_days",
                f"{silent.sum():,} days with no report were added to the next report.",
            )
        )
        days, counts = days[~silent], counts[~silent]
        since = np.append(since[0], days[:-1])
    if since[0] == 0:
        since[0] = -1
    return Series(name.removeprefix("cumulative_"), columns, days, since, counts)


def _lacks(label: str, counts: int) -> str:
    return f"'{label}' lacks {counts:,} of its counts. They are taken as unknown, not zero."
