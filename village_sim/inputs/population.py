"""Populations, from a column of the case file or from a table of their own."""

from pathlib import Path

import numpy as np
import pandas as pd

from village_sim.files import roles
from village_sim.files.tables import AUTOMATIC, ReadOptions, Table, read_table
from village_sim.inputs.countries import place_key
from village_sim.inputs.places import PLACE_COLUMNS, Places, identify_places

POPULATION_COLUMNS = (
    *("population", "pop", "inhabitants", "total population", "人口", "einwohner"),
    *(f"pop data {year}" for year in (2020, 2019, 2018)),
)
MAX_POPULATION = 2e10


def read_population(
    path: Path, options: ReadOptions = AUTOMATIC, regions: bool = False
) -> tuple[dict[str, float], tuple[str, ...]]:
    """Return the population of each place by its `place_key`, and notes on the reading."""
    table = read_table(path, options, expect=(*PLACE_COLUMNS, *POPULATION_COLUMNS))
    if county := table.find("admin2"):
        table = table.rows(table.text(county) == "")
    places = identify_places(table, regions)
    if places is None:
        raise roles.unclear(table, "place", "which column names the country")
    column = table.require(*POPULATION_COLUMNS)
    if (year := table.find("year")) is None:
        _refuse_conflicts(table, column, places)
    order = np.argsort(table.numbers(year), kind="stable") if year else np.arange(len(table))
    by_name = population_by_place(table, column, places, order)
    codes = dict(zip(places.names, places.iso3, strict=True))
    return {codes[name] or place_key(name): size for name, size in by_name.items()}, table.notes


def population_by_place(
    table: Table, column: str, places: Places, order: np.ndarray
) -> dict[str, float]:
    """Return each place's last population in `order`: its own, or else its provinces' sum."""
    sizes = table.numbers(column, blank=True, minimum=0, maximum=MAX_POPULATION, counts=True)
    rows = pd.DataFrame({"place": places.names, "province": places.provinces, "size": sizes})
    rows = rows.iloc[order].query("size > 0").drop_duplicates(["place", "province"], keep="last")
    whole = rows[rows["province"] == ""].set_index("place")["size"]
    return {**rows.groupby("place")["size"].sum().to_dict(), **whole.to_dict()}


def _refuse_conflicts(table: Table, column: str, places: Places) -> None:
    if table.find("date"):
        return
    sizes = table.numbers(column, blank=True, counts=True)
    rows = pd.DataFrame({"place": places.names, "province": places.provinces, "size": sizes})
    rows = rows.dropna().drop_duplicates()
    for row in rows.index[rows.duplicated(["place", "province"])]:
        raise table.error(
            row, column, f"{places.names[row]} has another population further up. Keep one."
        )
