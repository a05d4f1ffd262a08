"""Checking a scenario's map, or making one from a real plan."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from village_sim.errors import InputError
from village_sim.kernels.states import Place
from village_sim.progress import Progress, silent
from village_sim.results.map import MapResult
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.village.places import MAPPED
from village_sim.village.plain import places_table
from village_sim.village.site import site_of

_Which: TypeAlias = str | Iterable[str] | None
_Path: TypeAlias = str | os.PathLike[str]
_FEWEST_PEOPLE = 200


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
    progress: Progress = silent,
) -> MapResult:
    """Check a scenario's map, or import a site. The result's `scenario` runs on it.

    Args:
        scenario: Whose people the site is furnished for. Default: "baseline", which an import
            sizes to the beds that it finds.
        from_: OpenStreetMap XML or GeoJSON files, as layers, or one painted picture.
        boundary: The site's edge. This and the four kinds of place below take names, ids or
            "attribute=value", which replace what the plan's tags say.
        metres_per_pixel: The scale of a picture.
        residence: The buildings where people live.
        dining: Where they eat.
        training: Where they train.
        clinic: Where they isolate.
        progress: Called with (task, done, total).
    """
    chosen = load_scenario(scenario)
    kinds = (Place.RESIDENCE, Place.DINING, Place.TRAINING, Place.CLINIC)
    which = {k: _many(v) for k, v in zip(kinds, (residence, dining, training, clinic), strict=True)}
    if not (paths := [Path(path) for path in _many(from_)]):
        if boundary or metres_per_pixel or any(which.values()):
            raise InputError("These options describe a plan. Give its file with `from_`.")
        return _described(chosen, chosen.village.map_text is None, [], [])

    from village_sim.village.importing import furnishing
    from village_sim.village.importing.reading import read_sketch

    progress("Importing the site", 0, None)
    sketch = read_sketch(paths, _many(boundary), which, metres_per_pixel)
    beds = sum(furnishing.beds(home) for home in sketch.of_kind(Place.RESIDENCE))
    people = chosen.population
    if scenario is None:
        people = min(max(round(beds, -2), _FEWEST_PEOPLE), people)
    village_map, entries = furnishing.Furnisher(sketch, people).furnish()
    sources = [entry.pop("source") for entry in entries]
    settings = {"village.map_text": village_map.text, "village.credit": sketch.credit}
    sketch.notes.append(
        f"The residences hold about {beds:,} beds, at {furnishing.SQUARE_METRES_A_BED} m² a bed "
        f"and {furnishing.FLOORS} floors where the plan gives none. Doors and seats are "
        f"invented for {people:,} people: for another number, import again with that population "
        "in the scenario."
    )
    imported = load_scenario(chosen, settings | {"places": entries, "population": people})
    return _described(imported, False, sources, sketch.notes)


def _many(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())


def _described(
    scenario: Scenario, generated: bool, sources: list[str], notes: list[str]
) -> MapResult:
    site = site_of(scenario)
    cells = {kind.key: len(site.map.cells_of(kind.place)) for kind in MAPPED}
    if lacks := [
        f"no {k.meaning} ({k.symbol}), so {k.without}" for k in MAPPED if not cells[k.key]
    ]:
        notes.append(f"The map has {'; '.join(lacks)}.")
    places = places_table(site).assign(capacity=[p.settings.capacity for p in site.places])
    places = places.astype({"capacity": "Int64"}).assign(**{"source": sources} if sources else {})
    facts = {"population": scenario.population, "width": site.map.width, "height": site.map.height}
    return MapResult(
        {"places": places},
        facts | {"generated": generated, "cells": cells},
        notes + [f"Map data {site.credit}."] * bool(site.credit),
        scenario=load_scenario(scenario, {"village.map_text": site.map.text}),
    )
