"""Beyond the bus gate: a bus out, a seat at a venue, and a bus back.

Their seats are cells of the grid, in rows below the map, so neighbours meet there as anywhere else.
Buses keep to a timetable however many come, and a rider takes a seat at random or by their squad.
"""

from village_sim.kernels.compiling import called, inlined, whole
from village_sim.kernels.movement_state import NOBODY, MovementState
from village_sim.kernels.spots import log_visit, random_choice, release_spot, sit_down, take_spot
from village_sim.kernels.timers import go_indoors, go_outdoors, set_timer

BUS_OUT, VENUE, BUS_BACK, RETURNED = 1, 2, 3, 4  # the leg of a trip that comes next


@called
def ride_on(crowd: MovementState, person: int, tick: int) -> bool:
    """Start a rider's next leg and return True, or put them behind the gate and return False."""
    walker, agenda, tally = crowd.walkers[person], crowd.agendas[person], crowd.tally[0]
    release_spot(crowd, person, tick)
    if not walker.indoors:
        go_indoors(crowd, person)
    walker.x, walker.y, walker.indoors = walker.target_x, walker.target_y, True
    if agenda.leg == RETURNED:
        agenda.leg = 0
        return False
    outing = crowd.plan[person, max(agenda.outing - 1, 0)]
    departure = tick // tally.bus_ticks + 1
    if agenda.leg == VENUE:
        first, count = tally.first_stand, tally.stands
        until = tick + max(outing.ticks - 2 * tally.ride_ticks - tally.bus_ticks, 1)
    else:
        fleet = departure % tally.departures + tally.departures * (agenda.leg == BUS_BACK)
        first, count = tally.first_ride + fleet * tally.departure_seats, tally.departure_seats
        until = departure * tally.bus_ticks + tally.ride_ticks
    if _take_seat(crowd, person, whole(agenda.leader), first, count, departure * 4 + agenda.leg):
        log_visit(crowd, person, whole(outing.habit), outing.level, tick)
        sit_down(crowd, person, tick)
        go_outdoors(crowd, person, tick)
        walker.until, agenda.leg = until, agenda.leg + 1
    else:
        walker.until = departure * tally.bus_ticks
        tally.ticks_waited += walker.until - tick
    set_timer(crowd, person)
    return True


@inlined
def _take_seat(
    crowd: MovementState, person: int, leader: int, first: int, count: int, seed: int
) -> bool:
    choice = random_choice(crowd, leader, first, count, -seed - (1 << 32))
    spot = take_spot(crowd, person, leader, choice, first, count, seed + (1 << 30))
    if spot != NOBODY:
        walker = crowd.walkers[person]
        walker.x, walker.y, walker.indoors = crowd.spots[spot].x, crowd.spots[spot].y, False
    return spot != NOBODY
