"""Outings: setting out, arriving, coming back, and being sent away."""

from village_sim.kernels.behaviours import avoid, start_trip, stay
from village_sim.kernels.compiling import called, inlined, whole
from village_sim.kernels.movement_state import (
    FREE,
    NEVER,
    NOBODY,
    MovementState,
    Row,
    beneath,
    look_at,
    pop,
    push,
)
from village_sim.kernels.random import below
from village_sim.kernels.states import Behaviour, Place, Purpose
from village_sim.kernels.timers import activate, cancel_timer, go_outdoors, set_timer

REACH_CELLS = 700  # 1.4 km: all of the usual village, and the nearby quarters of a larger one
REACH_TRIES = 128
SPOT_TRIES = 48
DOOR_RETRY_TICKS = 2
SPOT_RETRIES_PER_DAY = 720  # that is, every two minutes


@inlined
def end_stay(crowd: MovementState, person: int, tick: int) -> None:
    """Act on a timer: leave the room for the next outing, or set off for home."""
    walker = crowd.walkers[person]
    indoors = walker.indoors
    if indoors and look_at(crowd, whole(walker.x), whole(walker.y)) != FREE:
        walker.until = tick + DOOR_RETRY_TICKS
        set_timer(crowd, person)
        return
    if walker.depth > 0:
        _release_spot(crowd, person)
        pop(crowd, person)
    elif not _set_out(crowd, person, tick):
        return
    if indoors:
        go_outdoors(crowd, person, tick)
    start_trip(crowd, person, tick)
    activate(crowd, person)


@inlined
def _set_out(crowd: MovementState, person: int, tick: int) -> bool:
    """Stack up the next outing. If it is too late or the place is full, stay and return False."""
    walker, agenda = crowd.walkers[person], crowd.agendas[person]
    outing = crowd.plan[person, agenda.outing]
    if tick > outing.deadline:
        agenda.outing += 1
        walker.until = _next_start(crowd, person, tick)
    else:
        spot = _take_spot(crowd, person, outing)
        if spot != NOBODY:
            agenda.outing += 1
            _stack_outing(crowd, person, whole(outing.place), spot, whole(outing.ticks))
            return True
        walker.until = tick + len(crowd.wheel) // SPOT_RETRIES_PER_DAY
    if walker.until != NEVER:
        set_timer(crowd, person)
    return False


@inlined
def _stack_outing(crowd: MovementState, person: int, place: int, spot: int, ticks: int) -> None:
    """Push the way home, then the visit, then the way there."""
    walker, agenda = crowd.walkers[person], crowd.agendas[person]
    push(crowd, person, Behaviour.CHASE)
    walker.target_x, walker.target_y = agenda.home_x, agenda.home_y
    agenda.withdrawn = place == Place.CLINIC or place == Place.RESIDENCE
    if place == Place.RESIDENCE:
        return
    push(crowd, person, Behaviour.WANDER if place == Place.PLAZA else Behaviour.STAY)
    walker.indoors, walker.until = place == Place.BUS or place == Place.CLINIC, ticks
    walker.target_x, walker.target_y = crowd.spots[spot, 0], crowd.spots[spot, 1]
    push(crowd, person, Behaviour.CHASE)


@inlined
def _take_spot(crowd: MovementState, person: int, outing: Row) -> int:
    """Return where an outing leads. Seats and training spots are held from setting out."""
    spot, tally = whole(outing.spot), crowd.tally[0]
    if outing.place != Place.DINING and outing.place != Place.TRAINING:
        return spot
    dining = outing.place == Place.DINING
    first, count = crowd.first_spot[outing.place], spot_count(crowd, whole(outing.place))
    party, found_party = whole(crowd.agendas[person].party), False
    has_room = not dining or tally.seated < tally.seat_limit
    for attempt in range(SPOT_TRIES if has_room else 0):
        if crowd.holder[spot] == NOBODY:
            crowd.holder[spot], crowd.agendas[person].spot = person, spot
            tally.seated += dining
            tally.meals += dining
            return spot
        # A party tries the same random seats in the same order, and so finds its first member.
        found_party |= dining and crowd.agendas[crowd.holder[spot]].party == party
        if found_party:
            spot = first + (spot - first + 1) % count
        else:
            counter = outing.start * SPOT_TRIES + attempt
            spot = random_spot(crowd, party, whole(outing.place), counter)
    tally.seat_waits += dining
    return NOBODY


@called
def random_spot(crowd: MovementState, person: int, place: int, counter: int) -> int:
    """Draw one of a place's spots within reach of a person's home, or any if there is none.

    If everyone crossed a very large village for each meal, its middle would jam.
    """
    agenda, key, count = crowd.agendas[person], crowd.tally[0].key, spot_count(crowd, place)
    for attempt in range(REACH_TRIES):
        draw = below(key, person, Purpose.SPOT, counter + (attempt << 40), count)
        spot = crowd.first_spot[place] + draw
        x, y = crowd.spots[spot, 0], crowd.spots[spot, 1]
        if abs(x - agenda.home_x) + abs(y - agenda.home_y) <= REACH_CELLS:
            break
    return spot


@inlined
def spot_count(crowd: MovementState, place: int) -> int:
    """Return how many of a place's spots are in use."""
    if place == Place.DINING:
        return crowd.tally[0].seats
    return crowd.first_spot[place + 1] - crowd.first_spot[place]


@inlined
def _release_spot(crowd: MovementState, person: int) -> None:
    agenda = crowd.agendas[person]
    if agenda.spot != NOBODY:
        crowd.holder[agenda.spot] = NOBODY
        crowd.tally[0].seated -= agenda.spot < crowd.first_spot[Place.DINING.value + 1]
        agenda.spot = NOBODY


@inlined
def _next_start(crowd: MovementState, person: int, tick: int) -> int:
    return max(whole(crowd.plan[person, crowd.agendas[person].outing].start), tick + 1)


@inlined
def arrive(crowd: MovementState, person: int, tick: int) -> None:
    """Pop a chase or detour that has reached its target, and start what lies beneath."""
    walker, agenda, tally = crowd.walkers[person], crowd.agendas[person], crowd.tally[0]
    if walker.behaviour == Behaviour.AVOID:
        trip = beneath(crowd, person)
        at_end = walker.x == trip.target_x and walker.y == trip.target_y
        if walker.landmark != NOBODY and not at_end:
            avoid(crowd, person, tick)
            return
        pop(crowd, person)
        if not at_end:
            return
    tally.cells_walked += walker.steps
    tally.cells_direct += agenda.trip_cells
    pop(crowd, person)
    if walker.depth == 0:
        walker.until, agenda.withdrawn = _next_start(crowd, person, tick), False
    elif walker.until != NEVER:
        walker.until += tick
    if walker.behaviour == Behaviour.STAY:
        stay(crowd, person)


@called
def send_away(crowd: MovementState, person: int, to_clinic: bool, tick: int) -> None:
    """Break off whatever a person on the grid is doing, and send them to the clinic or home."""
    walker = crowd.walkers[person]
    if walker.behaviour == Behaviour.STAY:
        cancel_timer(crowd, person)
        activate(crowd, person)
    for turn in range(crowd.tally[0].active):
        if crowd.active[turn].person == person:
            crowd.active[turn].left = crowd.active[turn].planned = 0
    _release_spot(crowd, person)
    while walker.depth > 0:
        pop(crowd, person)
    crowd.agendas[person].outing = crowd.plan.shape[1] - 1
    door = clinic_door(crowd, person) if to_clinic else NOBODY
    place = Place.RESIDENCE if door == NOBODY else Place.CLINIC
    _stack_outing(crowd, person, place.value, door, whole(NEVER))
    start_trip(crowd, person, tick)


@inlined
def clinic_door(crowd: MovementState, person: int) -> int:
    """Return the spot of a person's clinic, or NOBODY if the map has none."""
    clinic = whole(Place.CLINIC.value)
    return random_spot(crowd, person, clinic, whole(0)) if spot_count(crowd, clinic) else NOBODY
