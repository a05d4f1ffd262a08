"""The dose formula, as the rates that the kernels read for each room and seat.

    hazard an hour = A · infectiousness · activity · breathing · masks · (still · near + air)

A is quanta an hour at rest, `near` is 1 / (Q · distance²) within 3 m, and `air` is the room's box.
A study has no `air.share`. Its `near` is then β for each of the eight neighbouring cells.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from village_sim.kernels.epidemic.state import NEIGHBOUR, SEAT
from village_sim.kernels.movement.state import Rows
from village_sim.kernels.states import Place
from village_sim.model.course import course_of
from village_sim.model.rooms import NIGHT_HOURS, bedroom, night_dose, room_air
from village_sim.model.rows import as_rows
from village_sim.scenario import Scenario
from village_sim.scenario.hygiene import SURFACE_LOSS_PER_DAY
from village_sim.scenario.phases import CONTACT_SECONDS
from village_sim.village.grounds import Grounds

_NEAREST_METRES, _FARTHEST_METRES = 0.5, 3.0
_SMALLEST_CELL_METRES = 0.3  # bounds the seats within reach, however small a floor is given
_BED_METRES, _BEDS_WITHIN_REACH = 2.0, 2
_EVEN_DILUTION = 255.3  # m³ an hour: at this, nearness and air match in a full, usual dining hall


class Strength(NamedTuple):
    """The rates of spread that a run uses. They differ from the scenario's if it sets ℜ₀."""

    beta: float
    quanta_per_hour: float
    deposits_per_hour: float = 0.0  # on surfaces that are not cleaned


class Dose(NamedTuple):
    """The parts of `Rules` that say how infection passes."""

    params: dict[str, Any]
    rooms: Rows
    seats: Rows
    neighbours: Rows


def dilution(share: float) -> float:
    """Return Q, the m³ an hour that dilute a case's breath at 1 m, for a value of `air.share`."""
    return _EVEN_DILUTION * share / (1 - share)


def nearness(metres: ArrayLike) -> NDArray[np.float64]:
    """Return the dose at some distances from a case, over that at 1 m."""
    is_near = np.less_equal(metres, _FARTHEST_METRES + 1e-9)
    return np.asarray(is_near / np.maximum(metres, _NEAREST_METRES) ** 2)


def dose_of(scenario: Scenario, grounds: Grounds, strength: Strength) -> Dose:
    """Return the rates of a case at their peak, for each unit of their own `strength`."""
    course, air, is_breathed = course_of(scenario), scenario.air, scenario.disease.respiratory
    hours = scenario.village.sample_seconds / 3600
    washed = 1.0 if is_breathed else scenario.hygiene.left_on_hands
    quanta = strength.quanta_per_hour * course.air * washed
    in_air, outdoor_factor = (quanta, air.outdoor_factor) if is_breathed else (0.0, 1.0)
    rooms, spots = room_air(scenario, grounds), np.diff(grounds.first_spot)
    inhaled = rooms["activity_factor"] * rooms["breathing"] * hours
    night_air = in_air * night_dose(scenario)

    metres = np.maximum(grounds.cell_metres(rooms["floor_m2_per_person"]), _SMALLEST_CELL_METRES)
    if air.share:
        at_one_metre = quanta / dilution(air.share)
        near = at_one_metre * inhaled * np.where(rooms["outdoors"], outdoor_factor, 1)
        # A meeting does not record whether two cells share a side or a corner.
        meeting = near * (nearness(metres) + nearness(metres * 2**0.5)) / 2
        night = at_one_metre * _near_in_bed(scenario) * (outdoor_factor if air.room.outdoors else 1)
    else:
        per_contact = washed * strength.beta * course.near / scenario.disease.reference_contacts
        near = np.zeros(len(spots))
        meeting = near + per_contact * scenario.village.sample_seconds / CONTACT_SECONDS
        # Roommates' contacts already stand for a usual bedroom's air, which is not added twice.
        usual_air = in_air * night_dose(scenario, usual=True)
        night = max(per_contact * scenario.teams.room_contacts - usual_air, 0.0)

    loss = scenario.surfaces.loss_per_day
    deposits = strength.deposits_per_hour * course.air * washed * SURFACE_LOSS_PER_DAY / loss
    by_air = in_air * inhaled * spots / rooms["loss_rate"] / rooms["volume_m3"]
    peak = float(meeting.max())
    columns = {
        "place": grounds.kinds,
        "first_spot": grounds.first_spot[:-1],
        "spots": spots,
        "mask_factor": 1 - scenario.masks.efficacy * rooms["masks"],
        "meeting_factor": meeting / (peak or 1),
        "near_rate": near,  # these three are quanta a sample that reach some seat
        "air_rate": np.where(rooms["outdoors"], 0.0, by_air),
        "surface_rate": np.where(grounds.has_seats, deposits * hours, 0.0),
        "loss_rate": 24 * rooms["loss_rate"],
    }
    params = {
        "by_distance": bool(air.share),
        "air": in_air > 0,
        "emits": bool(in_air or deposits or near.any()),
        "peak_hazard": peak,
        "night_hazard": float(night),
        "night_air_hazard": float(night_air),
        "day_over_night": scenario.teams.confined_hours / NIGHT_HOURS,
        "surface_loss_rate": float(loss),
        "dining_seats": int(spots[grounds.kinds == Place.DINING].sum()),
    }
    within_reach = np.where(grounds.has_seats & bool(air.share), metres, 0.0)
    return Dose(params, as_rows(columns), *_seats(grounds, within_reach.tobytes()))


def _near_in_bed(scenario: Scenario) -> float:
    """Return a night's dose by nearness to the mean roommate, for a dilution of 1 m³ an hour."""
    box, beds = bedroom(scenario), max(scenario.teams.room_size - 1, 1)
    within_reach = min(1, _BEDS_WITHIN_REACH / beds) * float(nearness(_BED_METRES))
    return box.activity_factor * box.breathing * NIGHT_HOURS * within_reach


@lru_cache(maxsize=8)
def _seats(grounds: Grounds, cell_metres: bytes) -> tuple[Rows, Rows]:
    """Return each spot's SEAT, and the NEIGHBOUR rows, which rooms of one layout share.

    `cell_metres` holds a float for each room, which is 0 where distance plays no part.
    """
    seats, parts = np.zeros(len(grounds.spots), SEAT), [np.zeros(0, NEIGHBOUR)]
    seats["room"], metres = grounds.spots["place"], np.frombuffer(cell_metres)
    layouts: dict[bytes, Rows] = {}
    for room in np.flatnonzero(metres * np.diff(grounds.first_spot)):
        own = slice(*grounds.first_spot[room : room + 2])
        positions = (grounds.seat_grid[own] - grounds.seat_grid[own.start]) * metres[room]
        if (layout := positions.tobytes()) not in layouts:
            layouts[layout], neighbours = _neighbours(positions)
            layouts[layout]["first"] += sum(map(len, parts))
            parts.append(neighbours)
        seats[own] = layouts[layout]
        seats["room"][own] = room
    return seats, np.concatenate(parts)


def _neighbours(positions: NDArray[np.float64]) -> tuple[Rows, Rows]:
    """Return the SEAT and NEIGHBOUR rows of one room, from its seats' positions in metres."""
    from scipy.spatial import KDTree  # slow to load, and only events need it

    pairs = KDTree(positions).query_pairs(_FARTHEST_METRES + 1e-9, output_type="ndarray")
    seat, other = np.concatenate([pairs, pairs[:, ::-1]]).T
    weights = nearness(np.hypot(*(positions[seat] - positions[other]).T))
    order = np.lexsort((other, -weights, seat))  # the nearest first, so that searches are short
    seats, neighbours = np.zeros(len(positions), SEAT), np.zeros(len(seat), NEIGHBOUR)
    seats["count"] = np.bincount(seat, minlength=len(seats))
    seats["first"] = seats["count"].cumsum() - seats["count"]
    seats["reach"] = reach = np.bincount(seat, weights, len(seats))
    neighbours["step"] = (other - seat)[order]
    neighbours["reach"] = weights[order].cumsum() - (reach.cumsum() - reach)[seat[order]]
    return seats, neighbours
