"""A map with everything derived from it, built once and shared by all runs."""

import hashlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.movement_state import Routes
from village_sim.kernels.states import Place
from village_sim.scenario import Scenario
from village_sim.village.generate import generate_map
from village_sim.village.map import VillageMap, parse_map
from village_sim.village.routes import build_routes
from village_sim.village.seating import seats_by_table


@dataclass(frozen=True, eq=False)
class Site:
    """Each table is built on first use: replay needs no routes, for one."""

    map: VillageMap

    @cached_property
    def digest(self) -> str:
        """Identifies the map in cache keys."""
        return hashlib.sha256(self.map.text.encode()).hexdigest()

    @cached_property
    def routes(self) -> Routes:
        """The way-finding tables."""
        return build_routes(self.map)

    @cached_property
    def flat_zones(self) -> NDArray[np.uint8]:
        """The Place of each flat cell."""
        return np.pad(self.map.zones, 1).ravel()

    @cached_property
    def spots(self) -> dict[Place, NDArray[np.int16]]:
        """Where outings can lead: (x, y) by place, in the order of `Place`."""
        others = (Place.TRAINING, Place.PLAZA, Place.BUS, Place.CLINIC)
        return {Place.DINING: seats_by_table(self.map)} | {p: self.map.cells_of(p) for p in others}

    @cached_property
    def doors(self) -> NDArray[np.int16]:
        """(x, y) of the residence doors."""
        return self.map.cells_of(Place.RESIDENCE)

    def homes(self, rooms: NDArray[np.int64]) -> NDArray[np.int16]:
        """Return each person's door. Residences fill evenly, in order, so teams live together."""
        return self.doors[rooms * len(self.doors) // len(rooms)]

    def coordinates(
        self, cells: NDArray[np.integer]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return x and y of flat cells."""
        row, column = np.divmod(cells.astype(np.int64), self.map.width + 2)
        return column - 1, row - 1


def site_of(scenario: Scenario) -> Site:
    """Return the scenario's own map, checked, or one generated for its population."""
    village = scenario.village
    if village.map_text is None:
        return _generated(scenario.population)
    return _parsed(village.map_text, village.map or "village.map_text")


@lru_cache(maxsize=4)
def _generated(population: int) -> Site:
    return Site(generate_map(population))


@lru_cache(maxsize=4)
def _parsed(text: str, source: str) -> Site:
    return Site(parse_map(text, source))
