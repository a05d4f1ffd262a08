"""Roommates: contacts each night between those who share a room, which is off the grid."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.disease import hazards_per_sample
from village_sim.kernels.states import Place, Purpose
from village_sim.model.replicate import Measure, Replicate
from village_sim.scenario.schema import CONTACT_SECONDS
from village_sim.village.routes import flat_cells

SLEPT_IN_ROOM = "slept_in_room"  # last night


def roommate_pairs(
    replicate: Replicate, people: NDArray[np.intp]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return each of the people once for each roommate, and those roommates."""
    room, size = replicate.setup.people.room, replicate.scenario.teams.room_size
    who, mates = np.repeat(people, size), (room[people, None] + np.arange(size)).ravel()
    real = (mates != who) & (mates < len(room)) & (room[mates % len(room)] == room[who])
    return who[real], mates[real]


def _spend_night(replicate: Replicate) -> None:
    scenario, site = replicate.scenario, replicate.setup.site
    at_home = replicate.free_until(replicate.day) > replicate.now
    replicate.kept(SLEPT_IN_ROOM, 0)[:] = at_home
    hazards = hazards_per_sample(replicate.epidemic, replicate.now) * at_home
    sources, mates = roommate_pairs(replicate, np.flatnonzero(hazards))
    samples = scenario.teams.room_contacts * CONTACT_SECONDS / scenario.village.sample_seconds
    exposure = (
        hazards[sources] * samples * replicate.persons["susceptibility"][mates] * at_home[mates]
    )
    draws = replicate.draw(Purpose.ROOMMATE, mates, replicate.day * scenario.population + sources)
    caught = draws < -np.expm1(-exposure)
    doors = site.homes(replicate.setup.people.room)[mates[caught]]
    replicate.infect(
        mates[caught], Place.ROOM, sources[caught], flat_cells(doors, site.map.width + 2)
    )


MEASURE = Measure(is_on=lambda scenario: scenario.teams.room_size > 1, each_morning=_spend_night)
