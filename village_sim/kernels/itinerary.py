"""Outings: setting out, arriving, coming back, and being sent away."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.behaviours import avoid, start_trip, stay
from village_sim.kernels.compiling import called, inlined, kernel, whole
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
from village_sim.kernels.rides import BUS_OUT, RETURNED, ride_on
from village_sim.kernels.spots import (
    admits,
    clinic_door,
    log_visit,
    release_spot,
    sit_down,
    take_spot,
)
from village_sim.kernels.states import Behaviour, Place
from village_sim.kernels.timers import activate, cancel_timer, go_indoors, go_outdoors, set_timer

DOOR_RETRY_TICKS = 2
SPOT_RETRIES_PER_DAY = 720  # that is, every two minutes


@inlined
def end_stay(crowd: MovementState, person: int, tick: int) -> None:
    """Act on a timer: leave the room for the next outing, or set off for home."""
    walker = crowd.walkers[person]
    if walker.depth > 0 and crowd.agendas[person].leg and ride_on(crowd, person, tick):
        return
    indoors = walker.indoors
    if indoors and look_at(crowd, whole(walker.x), whole(walker.y)) != FREE:
        walker.until = tick + DOOR_RETRY_TICKS
        set_timer(crowd, person)
        return
    if walker.depth > 0:
        release_spot(crowd, person, tick)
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
    walker, agenda, tally = crowd.walkers[person], crowd.agendas[person], crowd.tally[0]
    outing = crowd.plan[person, agenda.outing]
    if tick > outing.deadline:
        tally.outings_lost += agenda.waited and outing.habit != NOBODY
        agenda.outing += 1
        walker.until = _next_start(crowd, person, tick)
    else:
        spot = _find_spot(crowd, person, outing, tick)
        if spot != NOBODY:
            agenda.outing += 1
            agenda.leg = BUS_OUT * (outing.place == Place.BUS and tally.departures > 0)
            ticks, goal = whole(1 if agenda.leg else outing.ticks), crowd.spots[spot]
            _stack_outing(crowd, person, whole(outing.place), whole(goal.x), whole(goal.y), ticks)
            return True
        wait = len(crowd.wheel) // SPOT_RETRIES_PER_DAY
        walker.until, agenda.waited, outing.tries = tick + wait, True, outing.tries + 1
        tally.ticks_waited += wait
    if walker.until != NEVER:
        set_timer(crowd, person)
    return False


@inlined
def _find_spot(crowd: MovementState, person: int, outing: Row, tick: int) -> int:
    """Return where an outing leads, or NOBODY. A place's room is taken from setting out."""
    if outing.habit == NOBODY:
        return whole(crowd.choices[outing.choice])
    habit, has_room = crowd.habits[outing.habit], False
    for place in range(habit.first_place, habit.end_place):
        has_room |= admits(crowd.places[place], tick % len(crowd.wheel))
    if not has_room:
        return whole(NOBODY)
    leader, seed = whole(outing.leader), whole(outing.start + outing.tries)
    spot = take_spot(crowd, person, leader, whole(outing.choice), habit.first, habit.count, seed)
    if spot != NOBODY:
        crowd.tally[0].outings += 1
        log_visit(crowd, person, whole(outing.habit), outing.level, tick)
    return spot


@inlined
def _stack_outing(
    crowd: MovementState, person: int, place: int, x: int, y: int, ticks: int
) -> None:
    """Push the way home, then the visit, then the way there."""
    walker, agenda = crowd.walkers[person], crowd.agendas[person]
    push(crowd, person, Behaviour.CHASE)
    walker.target_x, walker.target_y = agenda.home_x, agenda.home_y
    agenda.withdrawn = place == Place.CLINIC or place == Place.RESIDENCE
    agenda.on_errand = place == Place.PATH
    if place == Place.RESIDENCE:
        return
    push(crowd, person, Behaviour.WANDER if place == Place.PLAZA else Behaviour.STAY)
    walker.indoors, walker.until = place == Place.BUS or place == Place.CLINIC, ticks
    walker.target_x, walker.target_y = x, y
    push(crowd, person, Behaviour.CHASE)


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
        walker.until = _next_start(crowd, person, tick)
        agenda.withdrawn = agenda.on_errand = False
    else:
        sit_down(crowd, person, tick)
        if walker.until != NEVER:
            walker.until += tick
    if walker.behaviour == Behaviour.STAY:
        stay(crowd, person)


@called
def _redirect(crowd: MovementState, person: int, place: int, x: int, y: int, ticks: int) -> None:
    """Break off whatever a person is doing, wherever they are, for another outing."""
    walker, agenda, tick = crowd.walkers[person], crowd.agendas[person], crowd.tally[0].tick
    stays = walker.behaviour == Behaviour.STAY
    if stays and walker.until != NEVER:
        cancel_timer(crowd, person)
    release_spot(crowd, person, tick)
    indoors = stays and (walker.indoors or agenda.leg > 0)
    if indoors and not walker.indoors:  # on a bus or at a venue
        go_indoors(crowd, person)
        walker.x, walker.y = walker.target_x, walker.target_y
    agenda.leg = 0
    while walker.depth > 0:
        pop(crowd, person)
    _stack_outing(crowd, person, place, x, y, ticks)
    if indoors:
        push(crowd, person, Behaviour.STAY)
        walker.indoors, walker.until = True, tick
        set_timer(crowd, person)
        return
    if stays:
        activate(crowd, person)
    for turn in range(crowd.tally[0].active):
        if crowd.active[turn].person == person:
            crowd.active[turn].left = crowd.active[turn].planned = 0
    start_trip(crowd, person, tick)


@called
def send_away(crowd: MovementState, person: int, to_clinic: bool, tick: int) -> None:
    """Send a person on the grid to the clinic or home, for the rest of the day."""
    walker, agenda = crowd.walkers[person], crowd.agendas[person]
    if agenda.leg and walker.behaviour == Behaviour.STAY:  # they come back to the gate first
        cancel_timer(crowd, person)
        walker.until, agenda.leg = tick, RETURNED
        set_timer(crowd, person)
        return
    agenda.outing = crowd.plan.shape[1] - 1
    door = clinic_door(crowd, person) if to_clinic else NOBODY
    place, goal = Place.RESIDENCE if door == NOBODY else Place.CLINIC, crowd.spots[0]
    if door != NOBODY:
        goal = crowd.spots[crowd.choices[door]]
    _redirect(crowd, person, whole(place.value), whole(goal.x), whole(goal.y), whole(NEVER))


@kernel
def send_on_errands(
    crowd: MovementState, people: NDArray[np.int64], cells: NDArray[np.int64], ticks: int
) -> None:
    """Send each person to stay at their (x, y) for some ticks, or home if there are no cells."""
    for row, person in enumerate(people):
        if len(cells):
            _redirect(crowd, person, whole(Place.PATH.value), cells[row, 0], cells[row, 1], ticks)
        elif crowd.walkers[person].depth > 0:
            _redirect(crowd, person, whole(Place.RESIDENCE.value), whole(0), whole(0), ticks)
