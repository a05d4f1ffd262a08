"""Infection through the air of a room, by following single quanta.

A case in a room gives off quanta as a Poisson process. Each lasts an exponential time, in which
every seat inhales it at the same rate. So draw only those that some seat will inhale, and give each
to whoever is in that seat then. This has the mean hazard of the well-mixed box, with its build-up
and its lingering, names the source, and costs nothing in a room without a case.
"""

import math

from village_sim.kernels.compiling import index, inlined, whole
from village_sim.kernels.disease import room_at, stage_factor, susceptibility, through_mask
from village_sim.kernels.disease_state import DiseaseState, is_free
from village_sim.kernels.movement_state import Row
from village_sim.kernels.random import below, exponential, uniform
from village_sim.kernels.states import Purpose


@inlined
def room_of_spot(epidemic: DiseaseState, spot: int) -> Row:
    """Return the rules of the room that a spot is in."""
    return room_at(epidemic, whole(epidemic.spot_cells[index(spot)]))


@inlined
def give_off(epidemic: DiseaseState, case: Row, room: Row, time: float) -> tuple[float, int, float]:
    """Return when and at which spot a case's present quantum lands, and a number that decides it.

    A number from 1 up means that it was never given off: the case was not infectious enough just
    then, or a mask stopped it.
    """
    key, who, counter = epidemic.progress[0].key, whole(case.person), whole(3 * case.puffs)
    chance = stage_factor(epidemic, case, time) * through_mask(epidemic, who, room)
    if chance <= 0 or not is_free(epidemic.people[index(who)], time):
        return time, whole(0), math.inf
    lands = time + exponential(key, who, Purpose.QUANTUM, counter) / room.loss_rate
    spot = room.first_spot + below(key, who, Purpose.QUANTUM, counter + 1, room.spots)
    return lands, spot, uniform(key, who, Purpose.QUANTUM, counter + 2) / chance


@inlined
def inhales(epidemic: DiseaseState, who: int, room: Row, time: float, draw: float) -> bool:
    """Return whether a quantum that reaches a person infects them."""
    chance = susceptibility(epidemic, who) * through_mask(epidemic, who, room)
    return draw < chance and is_free(epidemic.people[index(who)], time)
