"""The seats of buses and venues, laid out as rows of cells below the map."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.scenario import Scenario
from village_sim.scenario.routine import Outing, minute_of_day

_LOAD = 0.75  # of the seats, at the busiest time of a day of full activity
_SEATS_IN_A_ROW = 20  # of a stand, whose rows are too far apart for contact


class Fleet(NamedTuple):
    """How many seats a scenario's bus trips need."""

    departures: int = 0  # under way at once, in each direction
    buses: int = 0  # at each departure
    bus_seats: int = 0
    venues: int = 0
    venue_seats: int = 0


def fleet_for(scenario: Scenario, trips: list[tuple[int, Outing]]) -> Fleet:
    """Size the buses and venues for some outings, each with the people who may take it."""
    transport = scenario.transport
    leaving, away = np.zeros(48 * 60), np.zeros(48 * 60)  # by minute
    for people, outing in trips:
        start, end = minute_of_day(outing.earliest), minute_of_day(outing.latest)
        rate = people * outing.share / max(end - start, transport.every_minutes)
        leaving[start : end + 1] += rate
        at_once = min(people * outing.share, rate * outing.minutes)
        away[start : end + math.ceil(outing.minutes)] += at_once
    if not (transport.buses and leaving.any()):
        return Fleet()
    riders = leaving.max() * transport.every_minutes
    return Fleet(
        departures=math.ceil(transport.ride_minutes / transport.every_minutes) + 2,
        buses=math.ceil(riders / _LOAD / transport.bus_seats),
        bus_seats=transport.bus_seats,
        venues=transport.venues,
        venue_seats=math.ceil(away.max() / _LOAD / transport.venues),
    )


@lru_cache(maxsize=8)
def lay_out(fleet: Fleet, width: int, top: int) -> NDArray[np.int64]:
    """Return x, y and the room of each seat. The buses come first, and neighbours follow in order.

    A bus is two benches, each two seats wide, with an aisle between them.
    """
    half = -(-fleet.bus_seats // 2)
    buses = [[(half, 2), (fleet.bus_seats - half, 2)]] * (2 * fleet.departures * fleet.buses)
    rows, rest = divmod(fleet.venue_seats, _SEATS_IN_A_ROW)
    stands = [[(_SEATS_IN_A_ROW, 1)] * rows + [(rest, 1)]] * fleet.venues
    seats, x, y = [], 0, top
    for room, benches in enumerate(buses + stands):
        for count, depth in benches:
            if x and x + -(-count // depth) > width:
                x, y = 0, y + 3
            for seat in range(count):
                if seat and seat % depth == 0:
                    x, y = (x + 1, y) if x + 1 < width else (0, y + 3)
                seats.append((x, y + seat % depth, room))
            x += 2
    return np.array(seats, np.int64).reshape(-1, 3)
