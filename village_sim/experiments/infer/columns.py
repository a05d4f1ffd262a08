"""Which columns of a table to fit, and what each of them counts."""

import pandas as pd

from village_sim.errors import InputError, suggest
from village_sim.experiments.infer.series import EVENTS, HEAD_COUNTS, SERIES
from village_sim.files import roles
from village_sim.files.headers import fold
from village_sim.files.periods import (
    year_column,
)
from village_sim.files.tables import Table
from village_sim.files.unclear import UnclearError

_DETECTION_WORDS = {"positive", "positives", "confirmed", "confirm", "test", "report", "specimen"}
_PREFIXES = {"count": "", "total": "cumulative_"}


def split_match(match: str) -> tuple[str, str]:
    """Return the series and the columns in a text like "onsets=passengers+crew"."""
    name, _, columns = match.partition("=")
    if known := next((series for series in SERIES if fold(series) == fold(name)), None):
        return known, " ".join(columns.split())
    raise InputError(
        f"`match` {match}: '{name}' is not a series of the model.{suggest(name, SERIES)} Write "
        f"SERIES=COLUMN, where SERIES is one of {', '.join(SERIES)}."
    )


def wanted_series(
    table: Table, time: str, asked: list[tuple[str, str]]
) -> list[tuple[str, tuple[str, ...]]]:
    """Return each series to fit, with its columns."""
    others = [name for name in table.columns if name != time]
    if any(columns for _, columns in asked) or len(asked) > 1:
        return [(name, _columns(table, name, given or name, time)) for name, given in asked]
    chosen = asked[0][0] if asked else None
    for role, prefix in _PREFIXES.items():
        if column := roles.told(table, role):
            name = chosen or _event_in(time if column == roles.EACH_ROW else column)
            return [
                (prefix + name.removeprefix("cumulative_"), _columns(table, name, column, time))
            ]
    found = [name for name in ([chosen] if chosen else SERIES) if table.find(name) in others]
    besides = [time, year_column(table, time) or ""]
    numeric = [name for name in others if name not in besides and roles.holds_numbers(table, name)]
    # Imported cases are a part, and the other columns may hold the rest.
    is_part = not chosen and len(numeric) > 1 and all("imported" in name for name in found)
    if len(found) == 1 and not is_part:
        return [(found[0], (table.require(found[0]),))]
    likely = roles.case_columns(table, besides)
    role = next((role for role in ("count", "total", "") if likely[role]), "")
    if chosen and likely[asked_role := "total" if "cumulative_" in chosen else "count"]:
        role = asked_role
    candidates = likely[role]
    repeats = pd.Series(table.text(time)).duplicated().any()
    has_ids = any(roles.words(name) & {"id", "name", "patient", "age"} for name in others)
    # A list has any number of rows that only their numbers tell apart. A table has one a group.
    alike = pd.DataFrame(
        {c: table.text(c) for c in table.columns if c not in numeric}
    ).value_counts()
    empty = [name for name in others if not any(table.text(name))]
    is_list = has_ids or not others or (repeats and (not numeric or alike.nunique() > 2))
    if not (found or candidates or any(map(roles.means_cases, empty))) and is_list:
        return [(chosen or _event_in(time), (roles.EACH_ROW,))]
    if chosen and len(only := candidates or numeric or others) == 1:
        return [((_PREFIXES.get(role, "") if chosen in EVENTS else "") + chosen, (only[0],))]
    is_clear = len(candidates) == 1 and (role or not roles.is_misnamed(table, candidates[0]))
    if is_clear and not found and roles.words(candidates[0]) & _DETECTION_WORDS:
        return [(_PREFIXES.get(role, "") + "detected", (candidates[0],))]
    columns = numeric if found and is_part else candidates or numeric
    offered = [
        f"{_PREFIXES[kind]}{chosen if chosen in EVENTS else _event_in(text)}={text}"
        for kind, text in roles.choices(table, columns)
    ]
    listing = [("columns", f"count={roles.EACH_ROW}")] if repeats and not candidates else []
    raise UnclearError(
        f"{table.name}: say which column to fit, and what it counts.",
        listing + [("match", text) for text in (found[::-1] if not is_part else []) or offered],
        f"New cases are {', '.join(EVENTS)}; head counts are {', '.join(HEAD_COUNTS)}. If each row "
        f"is one case, add `columns` count={roles.EACH_ROW}. It has: {table.listed_columns()}",
    )


def _event_in(header: str) -> str:
    return "detected" if roles.words(header) & _DETECTION_WORDS else "onsets"


def _columns(table: Table, series: str, given: str, time: str) -> tuple[str, ...]:
    if given == roles.EACH_ROW and not table.find(roles.EACH_ROW):
        return (roles.EACH_ROW,)
    columns = tuple(table.added(given))
    if columns == (time,):
        return (roles.EACH_ROW,)
    if len(set(columns) - {time}) < len(columns):
        raise InputError(f"`match` {series}={given}: name each column of counts once.")
    return columns
