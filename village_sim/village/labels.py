"""Names and outlines for what a map shows, worked out from its cells alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from village_sim.kernels.states import Place
from village_sim.village.map import SYMBOL_OF, VillageMap

_NAMES = {
    Place.DINING: "Dining hall",
    Place.TRAINING: "Training ground",
    Place.PLAZA: "Plaza",
    Place.BUS: "Bus gate",
    Place.CLINIC: "Clinic",
}
_HALF_AISLE_CELLS = 2  # seats or spots up to twice this far apart belong to one facility
_BUILDING_REACH_CELLS = 64


class Rectangle(NamedTuple):
    """Whole cells, from the top left corner of the map."""

    left: int
    top: int
    width: int
    height: int

    @property
    def centre(self) -> tuple[float, float]:
        """(x, y), where the middle of cell (0, 0) is (0, 0)."""
        return self.left + (self.width - 1) / 2, self.top + (self.height - 1) / 2


@dataclass(frozen=True)
class Facility:
    """A shared place. Names are numbered where a map has several of a kind."""

    name: str
    place: Place
    area: Rectangle  # around its seats or spots; for a clinic, its building if it has one
    cells: int  # seats, spots or doors


@dataclass(frozen=True)
class Residence:
    """One residence door, and the solid block behind it if there is one."""

    name: str
    door: tuple[int, int]
    building: Rectangle | None


class MapLabels(NamedTuple):
    """The residences are in the order of `VillageMap.cells_of(Place.RESIDENCE)`."""

    facilities: list[Facility]
    residences: list[Residence]


def map_labels(village_map: VillageMap) -> MapLabels:
    """Find the facilities and residences of any map."""
    solid = ~village_map.walkable
    residences = [
        Residence(f"Residence {number}", (x, y), _building_behind(solid, x, y))
        for number, (x, y) in enumerate(village_map.cells_of(Place.RESIDENCE).tolist(), 1)
    ]
    facilities = [found for place in _NAMES for found in _facilities(village_map, place)]
    return MapLabels(facilities, residences)


def _facilities(village_map: VillageMap, place: Place) -> list[Facility]:
    own = village_map.symbols == SYMBOL_OF[place]
    # Growing only over open cells keeps two rooms with a wall between them apart.
    grown = ndimage.binary_dilation(
        own, np.ones((3, 3), bool), _HALF_AISLE_CELLS, mask=village_map.walkable
    )
    groups = ndimage.label(grown, np.ones((3, 3)))[0] * own
    boxes, sizes = ndimage.find_objects(groups), np.bincount(groups[own])
    found = []
    for number, (ys, xs) in enumerate(boxes, 1):
        area = Rectangle(xs.start, ys.start, xs.stop - xs.start, ys.stop - ys.start)
        if place == Place.CLINIC:
            area = _building_behind(~village_map.walkable, area.left, area.top) or area
        name = _NAMES[place] if len(boxes) == 1 else f"{_NAMES[place]} {number}"
        found.append(Facility(name, place, area, int(sizes[number])))
    return found


def _building_behind(solid: NDArray[np.bool_], x: int, y: int) -> Rectangle | None:
    """Return the largest block that touches a door. A wall one cell thick is no building."""
    blocks = []
    for step in (-1, 1):
        blocks.append(_block(solid, x, y, step))
        top, left, height, width = _block(solid.T, y, x, step)
        blocks.append(Rectangle(left, top, width, height))
    thick = (block for block in blocks if min(block.width, block.height) > 1)
    return max(thick, key=lambda block: block.width * block.height, default=None)


def _block(solid: NDArray[np.bool_], x: int, y: int, step: int) -> Rectangle:
    """Go up or down from a cell as far as it is solid, then widen while whole columns are."""
    depth = _leading(solid[y::step, x][1 : _BUILDING_REACH_CELLS + 1])
    if not depth:
        return Rectangle(x, y, 0, 0)
    top = y + 1 if step > 0 else y - depth
    sides = (solid[top : top + depth, x::way][:, :_BUILDING_REACH_CELLS] for way in (-1, 1))
    west, east = (_leading(np.logical_and.reduce(side)) for side in sides)
    return Rectangle(x - west + 1, top, west + east - 1, depth)


def _leading(flags: NDArray[np.bool_]) -> int:
    return len(flags) if flags.all() else int(flags.argmin())
