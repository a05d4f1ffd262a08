"""Rows of one place and date: parts are added up, and totals and repeats count once.

A row or column that equals the sum of others is a total, whatever it is called. A row named "All"
or "Total" is believed even if its parts add up to less. An area with the same counts at two levels
counts once. If a row is within about 5% of being a total or a repeat, or no column tells two counts
apart, the file is refused with both possible totals.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.files import roles
from village_sim.files.headers import fold
from village_sim.files.options import ADD, LARGEST
from village_sim.files.table import Table
from village_sim.files.unclear import UnclearError
from village_sim.notes import Note

# A row with one of these labels is the total, even where unknown ages leave its parts short of it.
WHOLE = {"all", "total", "overall", "allages", "both", "bothsexes", "gesamt", "national"}
_MOST_LABELS, _MOST_SUBTOTALLED = 500, 60
_USUALLY, _NEARLY = 0.8, 0.05
_LEAST_ODDS = 20  # against a coincidence. Two counts near n are equal about once in n times.
_PROVINCE = "province or state"
_EITHER = (("rows", ADD), ("rows", LARGEST))


def count_once(
    table: Table,
    reports: pd.DataFrame,
    used: Sequence[str],
    notes: list[str],
    provinces: NDArray[np.object_] | None = None,
) -> pd.Series:
    """Return the reports to add up, each with the label of its part, such as "|60+|female".

    Args:
        table: The file.
        reports: Each count's `value` and `row` in the table. Those with the same `subject` (as a
            message names it) and `day` are about the same cases.
        used: The columns that already have a meaning, first that of the subject.
        notes: Gains what was added up and what was left out.
        provinces: Each row's province. These are parts too, but are left out of the labels.
    """
    keys = reports.groupby(["subject", "day"], sort=False).ngroup()
    parts = pd.Series("", reports.index, dtype=object)
    if not keys.duplicated().any():
        return parts
    labels = _labels(table, reports["row"].to_numpy(), keys, used, provinces)
    told = table.options.repeats
    alike = _groups(keys, labels)
    kept = _without_repeats(table, reports, alike, notes)
    is_overruled = told == ADD and not alike.duplicated().any()
    for name in labels.nunique().sort_values(ascending=False, kind="stable").index:
        label = labels.pop(name)[kept.index]
        group = _groups(keys, labels)[kept.index]
        sums = kept.groupby([group.rename("group"), label.rename("label")]).sum(min_count=1)
        counted, how = _counted(table, name, sums.dropna(), is_overruled, used[0])
        if how:
            text = f"Under '{name}', {how}. To add up all rows, add `rows` {ADD}."
            notes.append(Note("rows_counted_once", text, name))
            kept = kept[pd.MultiIndex.from_arrays([group, label]).isin(counted.index)]
        if name != _PROVINCE and counted.index.get_level_values("group").has_duplicates:
            notes.append(Note("rows_added", f"Rows of one date were added up over '{name}'.", name))
            parts += ("|" + label).reindex(parts.index, fill_value="")
    return parts[kept.index]


def _groups(keys: pd.Series, labels: pd.DataFrame) -> pd.Series:
    return keys.groupby([keys, *(labels[name] for name in labels)], sort=False).ngroup()


def _labels(
    table: Table,
    rows: NDArray[np.int64],
    keys: pd.Series,
    used: Sequence[str],
    provinces: NDArray[np.object_] | None,
) -> pd.DataFrame:
    """Return the columns, such as an age group, that tell apart rows with the same keys."""
    labels = pd.DataFrame({} if provinces is None else {_PROVINCE: provinces[rows]}, keys.index)
    distinct, dates = _groups(keys, labels).nunique(), keys.nunique()
    most_rows = keys.value_counts().max()
    columns = {n: c for n, c in zip(table.columns, table.cells.T, strict=True) if n not in used}
    numbers = {n: len(set(c)) for n, c in columns.items() if roles.holds_numbers(table, n)}
    for name in sorted(columns, key=lambda name: numbers.get(name, 0)):
        cells = columns[name]
        if distinct == len(keys) or roles.holds_dates(table, name):
            continue
        if not 1 < (kinds := len(set(cells))) <= _MOST_LABELS:
            continue
        gain = _groups(keys, labels.assign(**{name: cells[rows]})).nunique() - distinct
        # A number is a label, and no measurement, if it keeps coming back and splits many dates.
        is_code = kinds <= min(len(cells) / 2, 3 * most_rows) and gain >= max(2, dates / 4)
        if gain and (is_code or name not in numbers):
            labels[name], distinct = cells[rows], distinct + gain
    return labels


def _without_repeats(
    table: Table, reports: pd.DataFrame, alike: pd.Series, notes: list[str]
) -> pd.Series:
    """Return the values, with one for each set of rows that no column tells apart."""
    values, told = reports["value"], table.options.repeats
    values = values[values.notna() | (values.groupby(alike).transform("count") == 0)]
    repeated = alike[values.index].duplicated()
    if told == ADD or not repeated.any():
        return values
    differs = values.notna() & (values != values.groupby(alike).transform("first"))
    # Where every count is 1, a repeated row is as likely to be another person.
    doubtful = differs | (repeated & (values.max() == 1) & (values == 1))
    if doubtful.any() and not told:
        at = doubtful.idxmax()
        line, first = table.lines[reports["row"][[at, alike.eq(alike[at]).idxmax()]]]
        raise UnclearError(
            f"{table.name}, line {line}: a second{', different' if differs[at] else ''} count for "
            f"{reports['subject'][at]}. It repeats line {first}, and no column tells them apart.",
            _EITHER,
        )
    rows = reports["row"][repeated.index[repeated]].nunique()
    text = f"{rows:,} repeated rows were counted once. If they are other cases, add `rows` {ADD}."
    notes.append(Note("rows_counted_once", text))
    return _largest(values, alike[values.index])


def _largest(values: pd.Series, groups: pd.Series | pd.Index) -> pd.Series:
    return values[values.fillna(-np.inf).groupby(groups).rank("first", ascending=False) == 1]


def _counted(
    table: Table, name: str, sums: pd.Series, add_all: bool, subject: str
) -> tuple[pd.Series, str]:
    """Return those of the `sums`, by group and label, that count; and why, if not all do."""
    groups, labels = (sums.index.get_level_values(level) for level in ("group", "label"))

    def only(whole: str) -> tuple[pd.Series, str]:
        counted = sums[(labels == whole) | ~groups.isin(groups[labels == whole])]
        return counted, f"'{whole}' was taken as the total of the others"

    if add_all or not groups.has_duplicates:
        return sums, ""
    if whole := [label for label in labels.unique() if fold(label) in WHOLE]:
        return only(whole[0])
    days = sums.groupby(groups).agg(["min", "max", "sum", "count"]).query("max > 0")
    shared = days[days["count"] > 1]
    # A running total stands still for days, which is no new evidence.
    seen = shared.drop_duplicates()
    is_copy, times = seen["min"] == seen["max"], seen["sum"] / seen["max"]
    # A total may be split in several ways, such as by age and by sex.
    is_total = ~is_copy & (times >= 2) & (times % 1 == 0)
    is_near = (times - 2).abs().le(2 * _NEARLY) | (seen["min"] >= (1 - _NEARLY) * seen["max"])
    if name == _PROVINCE:  # these have names of their own, so only a sum of many is believed
        is_total, is_copy, is_near = (
            is_total & (seen["count"] > 3),
            is_copy & False,
            is_near & False,
        )
    largest = _largest(sums, groups)
    for holds in (is_copy, is_total):
        odds = np.log(seen["max"][holds]).sum()
        on_dates = shared.merge(seen[holds]).shape[0] / max(1, len(shared))
        if (
            (holds.mean() >= _USUALLY or on_dates > 0.9)
            and len(shared) > 1
            and odds >= np.log(_LEAST_ODDS)
        ):
            if holds is is_copy:
                return largest, "rows that repeat the same count were counted once"
            tops = largest[largest.index.get_level_values("group").isin(shared.index)]
            return only(tops.groupby("label").sum().idxmax())
    if name != _PROVINCE and (subtotals := _subtotals(sums)):
        listed = ", ".join(map(repr, subtotals))
        return sums[~labels.isin(subtotals)], f"the sums of other rows were left out: {listed}"
    # A label that is only ever a second row, on the odd date, may be a revision or a namesake.
    alone = labels[~groups.duplicated(keep=False)]
    is_odd = shared.index.isin(groups[~labels.isin(alone)]).all() and len(shared) < len(days) / 10
    is_doubtful = (is_near | is_total).mean() >= _USUALLY and len(shared) >= _USUALLY * len(days)
    # So may one that describes the subject itself, as "area code" does beside "area name".
    is_namesake = bool(roles.words(name) & roles.words(subject))
    if shared.empty or not (is_doubtful or ((is_odd or is_namesake) and name != _PROVINCE)):
        return sums, ""
    if table.options.repeats == LARGEST:
        return largest, "the largest row of each date was taken"
    if table.options.repeats:
        return sums, ""
    problem = f"the rows that '{name}' tells apart may be parts, or the largest may hold the rest"
    each = [("rows", f"{name}={label}") for label in labels[groups == shared.index[0]]]
    raise UnclearError(f"{table.name}: {problem}.", [*_EITHER, *(each if is_namesake else ())])


def _subtotals(sums: pd.Series) -> list[str]:
    """Return the labels that are the sum of some others on every date, as "60+" is of its bands."""
    from scipy.optimize import nnls

    if not 3 < sums.index.get_level_values("label").nunique() <= _MOST_SUBTOTALLED:
        return []
    wide = sums.unstack(fill_value=0).drop_duplicates().tail(2000)
    wide = wide[wide.sum().sort_values(ascending=False).index].loc[:, wide.any()]
    found = []
    for position, label in enumerate(wide.columns[:-2]):
        whole, smaller = wide[label].to_numpy(), wide.to_numpy()[:, position + 1 :]
        if len(set(whole)) > 3 and np.linalg.matrix_rank(smaller) < len(smaller):
            chosen = nnls(smaller, whole, maxiter=10_000)[0].round() == 1
            if chosen.sum() > 1 and (smaller[:, chosen].sum(axis=1) == whole).all():
                found.append(label)
    return found
