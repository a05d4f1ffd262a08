"""Who comes to the Games: people by country, from a table of teams or a list of people."""

from pathlib import Path

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.files import roles
from village_sim.files.tables import AUTOMATIC, ReadOptions, Table, read_table
from village_sim.inputs.countries import list_names
from village_sim.inputs.places import PLACE_COLUMNS, identify_places

MAX_PEOPLE = 10_000_000
_SIZE_COLUMNS = (
    *("people", "total", "size", "delegation size", "team size", "members", "participants"),
    *("persons", "headcount", "count", "人数"),
)
_PARTS = ("athletes", "officials", "coaches", "staff")
_SIZE_WORDS = {*_PARTS, "people", "participants", "members", "competitors", "players", "size"}
_LABEL_WORDS = {"rank", "id", "shirt", "jersey", "bib", "order", "position", "code", "per", "age"}
_PERSON_WORDS = {"name", "player", "athlete", "person", "surname", "competitor", "participant"}


def read_delegations(
    path: Path, options: ReadOptions = AUTOMATIC
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return `country`, `iso3` and `people`, largest first, and notes on the reading."""
    table = read_table(path, options, expect=(*PLACE_COLUMNS, *_SIZE_COLUMNS, *_PARTS, "number"))
    places = identify_places(table, teams=True)
    if places is None:
        raise roles.unclear(table, "place", "which column names the country")
    sizes = _size_columns(table, pd.Series(places.names).duplicated().mean(), places.column)
    if sizes == [roles.EACH_ROW]:
        people, taken = np.ones(len(table)), {"person": roles.EACH_ROW}
    else:
        people = table.numbers(sizes, whole=True, minimum=0, maximum=MAX_PEOPLE).sum(axis=1)
        taken = {"size": "' + '".join(sizes)}
    if not 0 < people.sum() <= MAX_PEOPLE:
        raise InputError(f"{table.name} must list from 1 to {MAX_PEOPLE:,} people in all.")
    notes = [roles.reading_note(table, {"place": places.column, **taken}), *table.notes]

    rows = pd.DataFrame({"country": places.names, "iso3": places.iso3, "people": people})
    repeated = sorted(set(rows["country"][rows["country"].duplicated()]))
    if repeated and "size" in taken:
        notes.append(f"Delegations on several rows were added up: {list_names(repeated)}.")
    rows = rows.groupby(["country", "iso3"], as_index=False).sum().astype({"people": int})
    ordered = rows.sort_values(["people", "country"], ascending=[False, True], ignore_index=True)
    return ordered, tuple(notes)


def _size_columns(table: Table, repeated: float, place: str) -> list[str]:
    """Return the columns to add up, or EACH_ROW. One that numbers or ranks rows is never a size."""
    if column := roles.told(table, "size"):
        return [column]
    others = [name for name in table.columns if name != place]
    numeric = [name for name in others if roles.holds_numbers(table, name)]
    names_people = any(roles.words(name) & _PERSON_WORDS for name in set(others) - set(numeric))
    if names_people and repeated:
        return [roles.EACH_ROW]
    if column := table.find(*_SIZE_COLUMNS):
        return [column]
    if parts := [column for part in _PARTS if (column := table.find(part))]:
        return parts
    likely = [
        n for n in numeric if not roles.words(n) & _LABEL_WORDS and not _numbers_rows(table, n)
    ]
    worded = [name for name in likely if roles.words(name) & _SIZE_WORDS]
    if len(worded) == 1:
        return worded
    if not worded and not repeated and (column := table.find("number", "n")) in likely:
        return [str(column)]
    if repeated and not likely:
        return [roles.EACH_ROW]
    raise roles.unclear(
        table,
        "size",
        f"which column holds the number of people (size={roles.EACH_ROW} counts one a row)",
        worded or likely,
    )


def _numbers_rows(table: Table, column: str) -> bool:
    steps = np.diff(pd.to_numeric(table.text(column), errors="coerce"))
    return len(steps) > 1 and bool(np.mean(steps == 1) > 0.7)
