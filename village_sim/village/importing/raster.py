"""From a plan's features to a sketch."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from village_sim.kernels.states import Place
from village_sim.village.importing import roles
from village_sim.village.importing.features import Feature, Plan, listed
from village_sim.village.importing.metres import put_in_metres
from village_sim.village.importing.sketch import Area, Cells, Sketch, blank_sketch
from village_sim.village.map import CELL_METRES

_MARGIN_METRES = 4
_FENCE_METRES, _PATH_METRES, _GATE_METRES = 1.2, 2.1, 3.0  # on each side
_STOP_METRES = 30  # a bus stop this far off the site is still its gate
_POINT_METRES = 10  # a point this near a building stands for it
_FENCES = ("fence", "wall", "hedge", "retaining_wall", "city_wall")
_GATES = ("gate", "entrance", "lift_gate", "swing_gate", "kissing_gate", "stile", "turnstile")


class _Grid:
    """Finds the cells whose centres are in a shape."""

    def __init__(self, site: shapely.Geometry, source: str) -> None:
        west, south, east, north = site.buffer(_MARGIN_METRES).bounds
        remedy = "Export less, or name the site with `boundary`."
        self.sketch = blank_sketch(source, east - west, north - south, remedy)
        self.west, self.north = west, north

    def cells(self, shape: shapely.Geometry, reach: float = 0) -> Cells:
        """Return at least one cell for a shape, however small."""
        shape = shape.buffer(reach, 2) if reach else shape
        (west, south, east, north), (height, width) = shape.bounds, self.sketch.on_site.shape
        top, bottom = np.clip((self.north - np.array([north, south])) // CELL_METRES, 0, height - 1)
        left, right = np.clip((np.array([west, east]) - self.west) // CELL_METRES, 0, width - 1)
        rows, columns = np.mgrid[int(top) : int(bottom) + 1, int(left) : int(right) + 1]
        x, y = self.west + (columns + 0.5) * CELL_METRES, self.north - (rows + 0.5) * CELL_METRES
        inside = shapely.contains_xy(shape, x, y)
        inside[inside.shape[0] // 2, inside.shape[1] // 2] |= not inside.any()
        return rows[inside], columns[inside]


def sketch_plan(
    plan: Plan, boundary: Sequence[str], which: Mapping[Place, Sequence[str]]
) -> Sketch:
    """Clip a plan in degrees to its site, and put it on cells."""
    chosen, edges = roles.chosen_by_user(plan, which), roles.boundary_named(plan, boundary)
    anchors = edges or roles.residences(plan, plan.features, chosen)
    put_in_metres(plan, [one.shape for one in anchors])
    site = roles.site_outline(plan, edges, chosen)
    grid = _Grid(site, plan.source)
    sketch, surroundings = grid.sketch, site.buffer(_STOP_METRES)
    sketch.on_site[grid.cells(site)] = True
    shapely.prepare([site, surroundings])
    near = [
        one for one in plan.features if one not in edges[:8] and surroundings.intersects(one.shape)
    ]
    buildings = [one for one in near if roles.is_building(one)]
    _draw_obstacles(grid, near, buildings)

    inside = [one for one in near if site.intersects(one.shape.representative_point())]
    if outside := {one for named in chosen.values() for one in named}.difference(inside):
        plan.notes.append(
            f"Left out, as they are off the site: {listed(sorted(map(str, outside)))}."
        )
    found = {Place.RESIDENCE: roles.residences(plan, inside, chosen)}
    for kind in (Place.DINING, Place.CLINIC, Place.TRAINING):
        found[kind] = roles.find(kind, inside, chosen)
    _add_areas(grid, dict(sorted(found.items(), key=lambda item: item[0] not in chosen)), buildings)

    stops = [
        one for one in near if one.has("highway", "bus_stop") or one.has("amenity", "bus_station")
    ]
    gates = [one for one in near if one.has("barrier", *_GATES)]
    for one in stops or [
        gate for gate in gates if site.boundary.dwithin(gate.shape, _POINT_METRES)
    ]:
        sketch.areas.append(Area(Place.BUS, one.name, one.id, grid.cells(one.shape), False))
    sketch.credit, sketch.notes = plan.credit, plan.notes
    return sketch


def _draw_obstacles(grid: _Grid, features: list[Feature], buildings: list[Feature]) -> None:
    sketch = grid.sketch
    for one in buildings:
        sketch.buildings[grid.cells(one.shape)] = True
    for one in features:
        if one.has("barrier", *_FENCES):
            line = one.shape.boundary if one.is_area else one.shape
            sketch.barriers[grid.cells(line, _FENCE_METRES)] = True
        elif one.is_area and (one.has("natural", "water") or one.has("waterway", "riverbank")):
            sketch.barriers[grid.cells(one.shape)] = True
    for one in features:
        if one.has("barrier", *_GATES):
            sketch.barriers[grid.cells(one.shape, _GATE_METRES)] = False
        elif one.has("entrance") or one.has("building", "entrance"):
            sketch.entrances[grid.cells(one.shape, _GATE_METRES)] = True
        elif one.has("highway") and one.shape.geom_type.endswith("LineString"):
            path = grid.cells(one.shape, _PATH_METRES)
            sketch.barriers[path] = False
            if one.has("tunnel", "building_passage") or one.has("covered"):
                sketch.buildings[path] = False


def _add_areas(grid: _Grid, found: Mapping[Place, list[Feature]], buildings: list[Feature]) -> None:
    """Give each outline one role. A point stands for its building, unless that has a role."""
    tree, taken = shapely.STRtree([one.shape for one in buildings]), dict[Feature, Place]()
    solid = set(buildings)
    for kind, features in found.items():
        for one in sorted(features, key=lambda one: not one.is_area):
            host = one
            if not one.is_area and len(nearest := tree.query_nearest(one.shape, _POINT_METRES)):
                host = buildings[nearest[0]]
            if host in taken and (host is one or taken[host] == kind):
                continue
            host = one if host in taken else host
            taken[host], cells = kind, grid.cells(host.shape)
            name = host.name or one.name
            grid.sketch.areas.append(Area(kind, name, host.id, cells, host in solid, _floors(host)))


def _floors(feature: Feature) -> float | None:
    for key in ("building:levels", "levels", "floors", "max_floors", "storeys"):
        try:
            if 1 <= (floors := float(feature.tags.get(key, math.nan))) < 200:
                return floors
        except ValueError:
            continue
    return None
