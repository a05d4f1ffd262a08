"""Who comes to the Games: people by country."""

from pathlib import Path

import pandas as pd

from village_sim.errors import InputError
from village_sim.files.tables import AUTOMATIC, ReadOptions, read_table
from village_sim.inputs.countries import list_names
from village_sim.inputs.places import PLACE_COLUMNS, identify_places

MAX_PEOPLE = 10_000_000
_SIZE_COLUMNS = (
    *("people", "total", "size", "delegation size", "team size", "members", "participants"),
    *("persons", "headcount", "count", "number", "人数"),
)
_ROLE_COLUMNS = ("athletes", "officials", "coaches", "staff")


def read_delegations(
    path: Path, options: ReadOptions = AUTOMATIC
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return `country`, `iso3` and `people`, largest first, and notes on the reading."""
    table = read_table(path, options, expect=(*PLACE_COLUMNS, *_SIZE_COLUMNS, *_ROLE_COLUMNS))
    places = identify_places(table, teams=True)
    if places is None:
        raise InputError(f"{table.name} needs a column named 'country', 'noc' or 'iso3'.")
    notes = list(table.notes)
    roles = [column for role in _ROLE_COLUMNS if (column := table.find(role))]
    if (size := table.find(*_SIZE_COLUMNS)) or not roles:
        roles = [size or table.require("people", "athletes")]
    elif len(roles) > 1:
        notes.append(f"A delegation's size is the sum of {list_names(roles)}.")
    people = table.numbers(roles, whole=True, minimum=0, maximum=MAX_PEOPLE).sum(axis=1)
    if not 0 < people.sum() <= MAX_PEOPLE:
        raise InputError(f"{table.name} must list from 1 to {MAX_PEOPLE:,} people in all.")

    rows = pd.DataFrame({"country": places.names, "iso3": places.iso3, "people": people})
    if repeated := sorted(set(rows["country"][rows["country"].duplicated()])):
        notes.append(f"Delegations on several rows were added up: {list_names(repeated)}.")
    rows = rows.groupby(["country", "iso3"], as_index=False).sum().astype({"people": int})
    ordered = rows.sort_values(["people", "country"], ascending=[False, True], ignore_index=True)
    return ordered, tuple(notes)
