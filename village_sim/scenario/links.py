"""Keys that name other files: the map, the table of β by country, and arrivals tables."""

from pathlib import Path
from typing import Any

from village_sim.errors import InputError, suggest
from village_sim.files.places import bundled_folder
from village_sim.files.text import read_text
from village_sim.scenario.reading import without_reading_options


def follow_links(values: dict[str, Any], source: str, folder: Path) -> dict[str, Any]:
    """Return the values plus what their links lead to, so that a scenario needs no other file."""
    linked = dict(values)
    for key, filled, read in (
        ("village.map", "village.map_text", _map_text),
        ("disease.beta_from", "disease.beta", _country_beta),
        ("arrivals.table", "arrivals.delegations", _delegations),
    ):
        if key in values:
            name = values[key]
            try:
                linked[filled] = None if name is None else read(str(name).strip(), folder)
            except InputError as error:
                raise InputError(f"{source}: {key}: {without_reading_options(error)}") from None
    return linked


def _map_text(name: str, folder: Path) -> str:
    return read_text(folder / Path(name).expanduser())


def _country_beta(country: str, folder: Path) -> float:
    return country_fit(country)[0]


def country_fit(country: str) -> tuple[float, str]:
    """Return the bundled β of a country, and the status of its fit."""
    from village_sim.files.tables import read_table
    from village_sim.inputs.countries import place_key

    columns = ["country", "beta", "status"]
    table = read_table(bundled_folder() / "tables" / "beta-by-country.csv", expect=columns)
    names = list(table.text("country"))
    rows = zip(names, table.numbers("beta", blank=True), table.text("status"), strict=True)
    for name, beta, status in rows:
        if place_key(name) == place_key(country):
            if not beta >= 0:
                raise InputError(f"{name} has no fitted β ({status}). Set disease.beta instead.")
            return float(beta), str(status)
    raise InputError(f"the table of fits has no country '{country}'.{suggest(country, names)}")


def arrivals_tables() -> dict[str, Path]:
    """Return the bundled arrivals tables by name."""
    paths = (bundled_folder() / "tables").glob("arrivals-*.csv")
    return dict(sorted((path.stem.removeprefix("arrivals-"), path) for path in paths))


def _delegations(name: str, folder: Path) -> list[dict[str, Any]]:
    from village_sim.files.tables import read_table

    bundled = arrivals_tables()
    path = folder / Path(name).expanduser()
    if not path.is_file():
        if name.lower() not in bundled:
            raise InputError(f"no file {path}. The bundled tables are {', '.join(bundled)}.")
        path = bundled[name.lower()]
    days = ("arrival_day", "departure_day")
    table = read_table(path, expect=["country", "people", "prevalence", *days])
    columns = {
        "country": table.text(table.require("country"), blank=False),
        "people": table.numbers(table.require("people"), minimum=0, whole=True, counts=True),
        "prevalence": table.numbers(table.require("prevalence"), minimum=0, maximum=1),
    }
    for day in days:
        if found := table.find(day):
            columns[day] = table.numbers(found, blank=True, minimum=0, whole=True)
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    # A blank day is NaN, which differs from itself.
    return [
        {key: value for key, value in row.items() if value == value}
        for row in rows
        if row["people"]
    ]
