"""The log that people keep in an outbreak: cases, tests done, closed days and counts by group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.experiments.infer.observed import observations_in, read_counts, row_days
from village_sim.experiments.infer.series import Observations, Series
from village_sim.files import roles
from village_sim.files.headers import fold
from village_sim.files.options import ReadOptions, Span
from village_sim.files.table import Table
from village_sim.files.unclear import UnclearError
from village_sim.notes import Note
from village_sim.scenario import Scenario

TESTS = "tests"
_TEST_WORDS = {"tests", "tested", "swabs", "samples", "specimens"}
_NOT_TESTS = {"positive", "positives", "negative", "rate", "percent", "pct", "share", "pending"}
_CLOSED = {"closed", "shut", "holiday"}
_YES = {"1", "y", "yes", "true", "x", *_CLOSED}
_RECENT_DAYS = 14


@dataclass(frozen=True, eq=False)
class Log(Observations):
    """Counts, with what else the file says.

    Attributes:
        tests: The tests done. Rows after the last count hold those that are planned.
        closed: The days on which nothing was counted. Their cases are in the next count.
        groups: By group of the scenario, its share of the recent cases.
    """

    tests: Series | None = None
    closed: tuple[int, ...] = ()
    groups: Mapping[str, float] = field(default_factory=dict)

    @property
    def main(self) -> Series:
        """The series that the answer is about: detections if there are any."""
        return next((one for one in self.series if one.name == "detected"), self.series[0])

    @property
    def last_day(self) -> int:
        """The last day that the log covers, which is today."""
        last = super().last_day
        while last + 1 in self.closed:
            last += 1
        return last

    @property
    def has_cases(self) -> bool:
        """Whether any count is above 0."""
        return any(series.counts.any() for series in self.series)


def read_log(path: Path, matches: Sequence[str], scenario: Scenario, options: ReadOptions) -> Log:
    """Read a table of counts as `infer` does, and find the other columns that are of use."""
    table, says_closed = _without_closed_cells(read_counts(path, matches, options))
    told = [match for match in matches if fold(match.partition("=")[0]) == TESTS]
    matches = [match for match in matches if match not in told]
    tests_column = _tests_column(table, told, matches)
    by_group = {
        g.name: c
        for g in scenario.all_groups
        if (c := table.find(g.name)) and _holds_counts(table, c)
    }
    spans = table.find("days", "days covered") if options.span is None else None
    if spans := spans and _gives_the_gaps(table, spans, scenario):
        table = replace(table, options=replace(table.options, span=Span.ENDING))

    observed = _observations(table, matches, scenario, tests_column, list(by_group.values()))
    log = Log(**vars(observed))
    dated, time_column, times = row_days(table, observed.opening_date)
    tests = _tests(dated, tests_column, times.days, times.spans) if tests_column else None
    closed = set(times.days[np.isin(dated.lines, says_closed)].tolist())
    if flag := dated.find(*_CLOSED):
        closed |= set(times.days[[cell.casefold() in _YES for cell in dated.text(flag)]].tolist())
    is_of_tests = tests is not None and log.main.name == "detected" and bool(tests.counts.any())
    if tests is not None and is_of_tests:
        closed |= _days_without_tests(tests, log.main)
    closed -= set(log.main.days[log.main.counts > 0].tolist())
    groups, group_columns = _group_shares(dated, times.days, log, scenario, by_group)

    used = {time_column, spans, flag, *group_columns}
    used |= {column for one in log.series for column in one.columns}
    notes = list(log.notes)
    if is_of_tests:
        used.add(tests_column)
        text = f"Detections are taken to grow with the square root of '{tests_column}', the tests."
        notes.append(Note("tests_done", text))
    if closed:
        text = f"Closed days: {len(closed):,}. Their cases are taken to be in the next count."
        notes.append(Note("closed_days", text))
    if groups:
        text = f"Hidden cases are shared out as recent ones were among {', '.join(groups)}."
        notes.append(Note("counts_by_group", text))
    if unused := [name for name in (*table.columns, *table.dropped) if name not in used]:
        listed = ", ".join(f"'{name[:40]}'" for name in unused[:20])
        more = f" and {len(unused) - 20:,} more" if len(unused) > 20 else ""
        notes.append(Note("unused_columns", f"Columns left unused: {listed}{more}."))
    return replace(
        log,
        series=tuple(_with_closed_days(one, closed) for one in log.series),
        notes=tuple(notes),
        tests=tests if is_of_tests else None,
        closed=tuple(sorted(closed)),
        groups=groups,
    )


def _without_closed_cells(table: Table) -> tuple[Table, NDArray[np.int64]]:
    """Return the table with blanks where a cell says "closed", and the lines of those cells."""
    codes, distinct = pd.factorize(table.cells.ravel())
    said = np.array([cell.casefold() in _CLOSED for cell in distinct])[codes]
    said = said.reshape(table.cells.shape)
    return replace(table, cells=np.where(said, "", table.cells)), table.lines[said.any(axis=1)]


def _tests_column(table: Table, told: Sequence[str], matches: Sequence[str]) -> str | None:
    if len(told) > 1:
        raise InputError("`match` names the tests twice. Keep one.")
    if told:
        return table.require(told[0].partition("=")[2].strip() or TESTS)
    taken = {fold(part) for match in matches for part in match.partition("=")[2].split("+")}
    found = [
        name
        for name in table.columns
        if roles.words(name) & _TEST_WORDS
        and not roles.words(name) & _NOT_TESTS
        and fold(name) not in taken
        and _holds_counts(table, name)
    ]
    plain = [name for name in found if fold(name) == TESTS]
    return next(iter(plain if len(found) > 1 else found), None)


def _holds_counts(table: Table, column: str) -> bool:
    """A column that nobody asked for is left unused if it cannot be read, and stops nothing."""
    try:
        return not np.isnan(table.numbers(column, blank=True, minimum=0, counts=True)).all()
    except InputError:
        return False


def _gives_the_gaps(table: Table, column: str, scenario: Scenario) -> str | None:
    """Return a column if it says that each row covers the days since the row before."""
    dated, _, times = row_days(table, scenario.opening_date)
    return (
        column if dated.text(column)[1:].tolist() == list(map(str, np.diff(times.days))) else None
    )


def _observations(
    table: Table, matches: Sequence[str], scenario: Scenario, tests: str | None, groups: list[str]
) -> Observations:
    """Where the header does not say what the cases are, take them for detections."""
    if tests:  # so that it is no candidate for the cases
        kept = [number for number, name in enumerate(table.columns) if name != tests]
        columns = tuple(table.columns[number] for number in kept)
        table = replace(table, columns=columns, cells=table.cells[:, kept])
    likely = roles.case_columns(table)
    names = [name for each in likely.values() for name in each]
    try:
        return observations_in(table, matches, scenario.opening_date, fewest=1)
    except UnclearError:
        is_clear = len(names) == 1 and not roles.is_misnamed(table, names[0])
        if matches or not (is_clear or (len(groups) > 1 and not names)):
            raise
    series = "onsets" if names and roles.words(names[0]) & {"onset", "onsets"} else "detected"
    if likely["total"]:
        series = f"cumulative_{series}"
    guess = f"{series}={'+'.join(names or groups)}"
    return observations_in(table, [guess], scenario.opening_date, fewest=1)


def _tests(
    table: Table, column: str, days: NDArray[np.int64], spans: NDArray[np.int64]
) -> Series | None:
    values = table.numbers(column, blank=True, minimum=0, counts=True)
    rows = pd.DataFrame({"tests": values, "since": days - spans}, days).dropna()
    rows = rows.groupby(level=0).agg({"tests": "sum", "since": "min"})
    days, done, since = rows.index.to_numpy(), rows["tests"].to_numpy(), rows["since"].to_numpy()
    if roles.words(column) & roles.TOTAL_WORDS and np.mean(np.diff(done, prepend=0) < 0) < 0.1:
        # A running total may have begun long before the log, so its first row tells nothing.
        days, done, since = days[1:], np.diff(done).clip(0), days[:-1]
    return Series(TESTS, (column,), days, since.clip(-1), done) if len(days) else None


def _days_without_tests(tests: Series, cases: Series) -> set[int]:
    """Return the days off in a log of tests, which are not those before testing began."""
    idle = tests.days[(tests.counts == 0) & (tests.counts.cumsum() > 0)]
    if cases.counts[np.isin(cases.days, idle)].any():
        return set()  # cases are found without tests too
    return set(idle.tolist())


def _with_closed_days(series: Series, closed: set[int]) -> Series:
    """Return a series in which each count also covers the closed days just before it."""
    is_open = ~np.isin(series.days, list(closed)) | (series.counts > 0)
    if series.since is None or not closed or not is_open.any():
        return series
    since = series.since[is_open]
    while (covers_more := np.isin(since, list(closed)) & (since > 0)).any():
        since = since - covers_more
    days = series.days[is_open]
    since = np.maximum(since, np.append(-1, days[:-1]))
    return replace(series, days=days, since=since, counts=series.counts[is_open])


def _group_shares(
    table: Table, days: NDArray[np.int64], log: Log, scenario: Scenario, wide: Mapping[str, str]
) -> tuple[dict[str, float], list[str]]:
    """Return each group's share of the recent cases, and the columns that tell it."""
    names = {fold(group.name): group.name for group in scenario.all_groups}
    recent = (days > log.last_day - _RECENT_DAYS) & (days <= log.last_day)

    def cases(columns: Sequence[str]) -> NDArray[np.float64]:
        if tuple(columns) == (roles.EACH_ROW,):
            return recent.astype(float)
        return recent * np.nansum(
            table.numbers(columns, blank=True, minimum=0, counts=True), axis=1
        )

    if len(names) < 2:
        return {}, []
    everyone = cases(log.main.columns)
    found = {name: cases([c]).sum() for name, c in wide.items()}
    columns = [wide[name] for name in found]
    for column in () if found else dict.fromkeys(table.columns):
        cells = table.cells[:, table.columns.index(column)]
        labels = np.array([names.get(fold(cell), "") for cell in cells])
        if np.mean(labels != "") > 0.5:
            found = {
                str(name): everyone[labels == name].sum() for name in np.unique(labels) if name
            }
            columns = [column]
            break
    total = max(everyone.sum(), sum(found.values()), 1)
    return {name: float(count / total) for name, count in found.items()}, columns
