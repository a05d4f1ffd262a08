"""Bringing any case file to one shape: a row for each place, part and span, with a count."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.files import roles
from village_sim.files.headers import fold
from village_sim.files.table import Table

_MEASURE_COLUMNS = ("indicator", "metric", "measure", "variable")
_KIND_COLUMNS = ("type", "case type", "status")  # these may also divide the cases
_WHOLE = {"all", "total", "overall", "allages", "both", "bothsexes", "gesamt", "national"}
_MOST_STRATA = 500


def only_cases(table: Table, notes: list[str]) -> Table:
    """Where a column says what each row counts, keep the rows of cases."""
    column = table.find(*_MEASURE_COLUMNS, *_KIND_COLUMNS)
    if column is None or len(values := pd.unique(table.text(column))) < 2:
        return table
    said = {value: roles.words(value) for value in values}
    cases = [
        v for v, words in said.items() if words & roles.CASE_WORDS and not words & roles.OTHER_WORDS
    ]
    if len(cases) != 1 and table.find(*_MEASURE_COLUMNS):  # different measures must not be summed
        cases = cases or [value for value in values if not said[value] & roles.OTHER_WORDS]
        cases = [value for value in cases if said[value] & roles.TOTAL_WORDS] or cases
        if len(cases) != 1:
            raise InputError(
                f"{table.name}: it is not clear which '{column}' counts the cases: "
                f"{', '.join(map(repr, values[:8]))}. Call that one 'cases', or delete the others."
            )
    if len(cases) != 1:
        return table
    notes.append(f"{table.short_name}: kept the rows whose '{column}' is '{cases[0]}'.")
    return table.rows(table.text(column) == cases[0])


def place_columns(table: Table, date: str) -> list[str]:
    """Return the columns of a table that has one for each place, and otherwise none."""
    names = [name for name in table.columns if name != date and roles.holds_numbers(table, name)]
    known = roles.CASE_WORDS | roles.OTHER_WORDS | roles.NEW_WORDS
    look_like_names = all(not name[0].islower() and not roles.words(name) & known for name in names)
    return names if len(names) > 1 and look_like_names else []


def one_row_a_place(table: Table, date: str, names: list[str], wanted: str | None) -> Table:
    """Return a table with a column for each place as `date`, place and cases."""
    names = [name for name in names if fold(name) not in _WHOLE or fold(name) == fold(wanted or "")]
    cells = np.empty((len(table) * len(names), 3), object)
    cells[:, 0] = np.tile(table.text(date), len(names))
    cells[:, 1] = np.repeat(np.array(names, object), len(table))
    cells[:, 2] = np.concatenate([table.text(name) for name in names])
    lines = np.tile(table.lines, len(names))
    return replace(table, columns=(date, "location", "cases"), cells=cells, lines=lines)


def strata(table: Table, keys: pd.DataFrame, used: Collection[str]) -> tuple[list[str], pd.Series]:
    """Return the text columns, such as an age group, that tell apart rows with the same keys.

    The series holds each row's stratum, and "" for a row that covers them all.
    """
    chosen, labels = list[str](), pd.Series("", index=keys.index)
    repeats = keys.duplicated().sum()
    for name in table.columns:
        if not repeats:
            break
        codes, values = pd.factorize(table.cells[:, table.columns.index(name)])
        if name in used or not 1 < len(values) <= _MOST_STRATA or roles.holds_dates(table, name):
            continue
        if roles.holds_numbers(table, name) and not roles.words(name) & {
            "age",
            "group",
            "id",
            "code",
        }:
            continue
        if (fewer := keys.assign(**{f" {name}": codes}).duplicated().sum()) < repeats:
            keys, repeats = keys.assign(**{f" {name}": codes}), fewer
            parts = np.array(["" if fold(v) in _WHOLE else f"|{v}" for v in values], object)
            chosen, labels = [*chosen, name], labels + parts[codes]
    return chosen, labels
