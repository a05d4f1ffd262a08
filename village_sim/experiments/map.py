"""Checking a scenario's map, or making one from a real plan."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from village_sim.errors import InputError
from village_sim.kernels.states import Place
from village_sim.notes import Note
from village_sim.progress import Progress, silent
from village_sim.results.map import MapResult
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.kinds import MAPPED
from village_sim.village.plain import places_table
from village_sim.village.site import site_of

_Which: TypeAlias = str | Iterable[str] | None
_Path: TypeAlias = str | os.PathLike[str]
_FEWEST_PEOPLE, _MOST_PEOPLE = 200, 21_000
_OUTLINE_COLUMNS = ["id", "name", "role", "status", "reason", "beds", "seats", "outline"]


def map(
    scenario: ScenarioLike = None,
    *,
    from_: _Path | Iterable[_Path] | None = None,
    boundary: _Which = None,
    metres_per_pixel: float | None = None,
    residence: _Which = None,
    dining: _Which = None,
    training: _Which = None,
    clinic: _Which = None,
    roles: _Path | Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> MapResult:
    """Check a scenario's map, or import a site. The result's `scenario` runs on it.

    Args:
        scenario: Whose people the site is furnished for. Default: "baseline", or for an import
            the preset "event", with as many people as it finds beds.
        from_: OpenStreetMap, GeoJSON, KML, shapefile or GeoPackage files, as layers, or one
            painted picture.
        boundary: The site's edge. This and the four kinds of place below take names, ids or
            "attribute=value", which replace what the plan's tags say.
        metres_per_pixel: The scale of a picture.
        residence: The buildings where people live.
        dining: Where they eat.
        training: Where they train.
        clinic: Where they isolate.
        roles: Corrections that leave every other role as it is: a table with the columns `which`
            and `role`, or a dict such as {"Old Gym": "dining"}.
        progress: Called with (task, done, total).
    """
    paths = [Path(path) for path in _many(from_)]
    chosen = load_scenario("event" if paths and scenario is None else scenario)
    named = {"residence": residence, "dining": dining, "training": training, "clinic": clinic}
    if not paths:
        if boundary or metres_per_pixel or roles or any(named.values()):
            raise InputError("These options describe a plan. Give its file with `from_`.")
        return _described(chosen, chosen.village.map_text is None, [])

    from village_sim.village.importing import furnishing
    from village_sim.village.importing.choices import Choices, read_corrections
    from village_sim.village.importing.features import Role
    from village_sim.village.importing.importer import outline_rows, read_sketch

    progress("Importing the site", 0, None)
    places = {Role(role): [str(text) for text in _many(texts)] for role, texts in named.items()}
    choices = Choices(places, [str(text) for text in _many(boundary)], read_corrections(roles))
    sketch = read_sketch(paths, choices, metres_per_pixel)
    beds = sum(furnishing.beds(home) for home in sketch.of_kind(Place.RESIDENCE))
    people = chosen.population
    if scenario is None:
        people = min(max(round(beds, -2), _FEWEST_PEOPLE), _MOST_PEOPLE)
    village_map, entries = furnishing.Furnisher(sketch, people, chosen.is_event).furnish()
    origins = {key: [entry.pop(key) for entry in entries] for key in ("source", "reason")}
    settings = {"village.map_text": village_map.text, "village.credit": sketch.credit}
    if chosen.description == load_scenario("event").description:  # the preset's, and no title
        settings["description"] = "An event on an imported site"
    note = Note(
        "beds_estimated",
        f"The residences hold about {beds:,} beds, at {furnishing.SQUARE_METRES_A_BED} m² a bed "
        f"and {furnishing.FLOORS} floors where the plan gives none. Doors and seats are "
        f"invented for {people:,} people: for another number, import again with that population "
        "in the scenario.",
    )
    tables = {}
    if rows := outline_rows(sketch):
        outlines = pd.DataFrame(rows, columns=_OUTLINE_COLUMNS)
        tables["outlines"] = outlines.astype({"beds": "Int64", "seats": "Int64"})
    doubts = {"village.warnings": "; ".join(sketch.warnings)} if sketch.warnings else {}
    return _described(
        load_scenario(chosen, settings | {"places": entries, "population": people} | doubts),
        False,
        [*sketch.notes, Note("beds", note)],
        origins,
        tables,
        {"beds": beds, "warnings": sketch.warnings},
    )


def _many(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | int | os.PathLike) else list(given or ())


def _described(
    scenario: Scenario,
    generated: bool,
    notes: list[str],
    origins: Mapping[str, list[str]] | None = None,
    tables: Mapping[str, pd.DataFrame] | None = None,
    findings: Mapping[str, Any] | None = None,
) -> MapResult:
    """Return the result for a scenario's map. The last three arguments come from an import."""
    site = site_of(scenario)
    cells = {kind.key: len(site.map.cells_of(kind.place)) for kind in MAPPED}
    if lacks := [
        f"no {k.meaning} ({k.symbol}), so {k.without}" for k in MAPPED if not cells[k.key]
    ]:
        notes.append(Note("map_lacks", f"The map has {'; '.join(lacks)}."))
    if site.credit:
        notes.append(Note("credit", f"Map data {site.credit}."))
    places = places_table(site).assign(capacity=[p.settings.capacity for p in site.places])
    places = places.astype({"capacity": "Int64"}).assign(**origins or {})
    facts = {"population": scenario.population, "width": site.map.width, "height": site.map.height}
    return MapResult(
        {"places": places, **(tables or {})},
        facts | {"generated": generated, "cells": cells, "warnings": [], **(findings or {})},
        notes,
        scenario=load_scenario(scenario, {"village.map_text": site.map.text}),
    )
