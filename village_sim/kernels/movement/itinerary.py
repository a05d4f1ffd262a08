"""Outings: setting out, arriving, coming back, and being sent away."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, kernel
from village_sim.kernels.movement.behaviours import avoid, start_trip, stay
from village_sim.kernels.movement.legs import DOOR_RETRY_TICKS, RETURNED, first_leg, next_leg
from village_sim.kernels.movement.spots import (
    admits,
    clinic_door,
    is_open,
    log_visit,
    range_of,
    release_spot,
    shortage_at,
    sit_down,
    take_last_spot,
    take_spot,
    take_spot_apart,
)
from village_sim.kernels.movement.state import (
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
from village_sim.kernels.movement.strides import STEERING, halt
from village_sim.kernels.movement.timers import (
    activate,
    cancel_timer,
    go_indoors,
    go_outdoors,
    set_timer,
)
from village_sim.kernels.states import Behaviour, Place

SPOT_RETRIES_PER_DAY = 720  # that is, every two minutes


@inlined
def end_stay(movement: MovementState, person: int, tick: int) -> None:
    """Act on a timer: leave the room for the next outing, or set off for home."""
    walker = movement.walkers[person]
    if walker.depth > 0 and movement.agendas[person].leg and next_leg(movement, person, tick):
        return
    indoors = walker.indoors
    if indoors and look_at(movement, i64(walker.x), i64(walker.y)) != FREE:
        walker.until = tick + DOOR_RETRY_TICKS
        set_timer(movement, person)
        return
    if walker.depth > 0:
        release_spot(movement, person, tick)
        pop(movement, person)
    elif not _set_out(movement, person, tick):
        return
    if indoors:
        go_outdoors(movement, person, tick)
    start_trip(movement, person, tick)
    activate(movement, person)


@inlined
def _set_out(movement: MovementState, person: int, tick: int) -> bool:
    """Stack up the next outing. If it is too late or the place is full, stay and return False."""
    walker, agenda, tally = movement.walkers[person], movement.agendas[person], movement.tally[0]
    outing = movement.plan[person, agenda.outing]
    if tick > outing.deadline:
        tally.outings_lost += agenda.waited and outing.habit != NOBODY
        if agenda.turned_away:
            shortage_at(movement, i64(outing.choice), i64(outing.deadline)).gave_up += 1
        agenda.outing, agenda.turned_away = agenda.outing + 1, False
        walker.until = _next_start(movement, person, tick)
    else:
        spot = _find_spot(movement, person, outing, tick)
        if spot != NOBODY:
            goal, wanders, enters = movement.spots[spot], False, True  # as at the clinic
            if outing.habit != NOBODY:
                habit = movement.habits[outing.habit]
                wanders, enters = habit.wanders, habit.enters
            agenda.outing, agenda.turned_away = agenda.outing + 1, False
            agenda.leg = first_leg(movement, outing, goal)
            x, y, ticks = i64(goal.door_x), i64(goal.door_y), i64(1 if agenda.leg else outing.ticks)
            enters = enters or agenda.leg > 0
            _stack_outing(movement, person, i64(outing.place), x, y, ticks, wanders, enters)
            return True
        walker.until, agenda.waited = tick + _retry_ticks(movement), True
        outing.tries += 1
        tally.ticks_waited += _retry_ticks(movement)
    if walker.until != NEVER:
        set_timer(movement, person)
    return False


@inlined
def _retry_ticks(movement: MovementState) -> int:
    return len(movement.wheel) // SPOT_RETRIES_PER_DAY


@called
def _find_spot(movement: MovementState, person: int, outing: Row, tick: int) -> int:
    """Return where an outing leads, or NOBODY. A place's room is taken from setting out."""
    if outing.habit == NOBODY:
        return i64(movement.choices[outing.choice])
    habit, agenda = movement.habits[outing.habit], movement.agendas[person]
    first_place, end_place = habit.first_place, habit.end_place
    if habit.in_own_lounge:
        first_place, end_place = agenda.lounge, agenda.lounge + 1
    has_room, open_choice, spot = False, i64(NOBODY), i64(NOBODY)
    for number in range(first_place, end_place):
        place = movement.places[number]
        has_room |= admits(place, tick % len(movement.wheel))
        is_chosen = place.first <= outing.choice < place.first + place.count
        if is_open(place, tick % len(movement.wheel)) and (is_chosen or open_choice == NOBODY):
            open_choice = i64(place.first)
    if has_room:
        spot = _take_spot(movement, person, outing, habit)
    if spot != NOBODY:
        movement.tally[0].outings += 1
        log_visit(movement, person, i64(outing.habit), outing.level, tick)
    elif open_choice != NOBODY:  # waiting for a place to open is no shortage
        shortage = shortage_at(movement, open_choice, tick)
        shortage.ticks_waited += _retry_ticks(movement)
        shortage.turned_away += not agenda.turned_away
        agenda.turned_away = True
    return spot


@inlined
def _take_spot(movement: MovementState, person: int, outing: Row, habit: Row) -> int:
    leader, choice, tally = i64(outing.leader), i64(outing.choice), movement.tally[0]
    (first, count), seed = range_of(movement, person, habit), i64(outing.start + outing.tries)
    if tally.bubbles and not (habit.wanders or habit.enters or habit.essential):
        spot = take_spot_apart(movement, person, leader, choice, first, count)
        if spot != NOBODY or not habit.in_own_lounge:  # there, nobody would leave to make room
            return spot
    spot = take_spot(movement, person, leader, choice, first, count, seed)
    chosen = movement.spots[movement.choices[choice]]
    if spot == NOBODY and (tally.avoids_clashes or chosen.y != chosen.door_y):
        spot = take_last_spot(movement, person, leader, choice, first, count)
    return spot


@inlined
def _stack_outing(
    movement: MovementState,
    person: int,
    place: int,
    x: int,
    y: int,
    ticks: int,
    wanders: bool,
    enters: bool,
) -> None:
    """Push the way home, then the visit, then the way there."""
    walker, agenda = movement.walkers[person], movement.agendas[person]
    push(movement, person, Behaviour.CHASE)
    walker.target_x, walker.target_y = agenda.home_x, agenda.home_y
    agenda.withdrawn = place == Place.CLINIC or place == Place.RESIDENCE
    agenda.on_errand = place == Place.PATH
    if place == Place.RESIDENCE:
        return
    push(movement, person, Behaviour.WANDER if wanders else Behaviour.STAY)
    walker.indoors, walker.until = enters, ticks
    walker.target_x, walker.target_y = x, y
    push(movement, person, Behaviour.CHASE)


@inlined
def _next_start(movement: MovementState, person: int, tick: int) -> int:
    return max(i64(movement.plan[person, movement.agendas[person].outing].start), tick + 1)


@inlined
def arrive(movement: MovementState, person: int, tick: int) -> None:
    """Pop a chase or detour that has reached its target, and start what lies beneath."""
    walker, agenda, tally = movement.walkers[person], movement.agendas[person], movement.tally[0]
    if walker.behaviour == Behaviour.AVOID:
        trip = beneath(movement, person)
        at_end = walker.x == trip.target_x and walker.y == trip.target_y
        if walker.landmark != NOBODY and not at_end:
            avoid(movement, person, tick)
            return
        pop(movement, person)
        if not at_end:
            return
    tally.cells_walked += walker.steps
    tally.cells_direct += agenda.trip_cells
    pop(movement, person)
    if walker.depth == 0:
        walker.until = _next_start(movement, person, tick)
        agenda.withdrawn = agenda.on_errand = False
    else:
        if not agenda.leg:
            sit_down(movement, person, tick)
        if walker.until != NEVER:
            walker.until += tick
    if walker.behaviour == Behaviour.STAY:
        stay(movement, person)


@called
def _redirect(movement: MovementState, person: int, place: int, x: int, y: int, ticks: int) -> None:
    """Break off whatever a person is doing, wherever they are, for another outing."""
    walker, agenda, tick = (
        movement.walkers[person],
        movement.agendas[person],
        movement.tally[0].tick,
    )
    stays = walker.behaviour == Behaviour.STAY
    if stays and walker.until != NEVER:
        cancel_timer(movement, person)
    release_spot(movement, person, tick)
    indoors = stays and (walker.indoors or agenda.leg > 0)
    if indoors and not walker.indoors:  # on a cell below the map
        go_indoors(movement, person)
        walker.x, walker.y = walker.target_x, walker.target_y
    agenda.leg, agenda.turned_away = 0, False
    while walker.depth > 0:
        pop(movement, person)
    _stack_outing(movement, person, place, x, y, ticks, bool(0), place == Place.CLINIC)
    if indoors:
        push(movement, person, Behaviour.STAY)
        walker.indoors, walker.until = True, tick
        set_timer(movement, person)
        return
    if stays:
        activate(movement, person)
    for turn in range(movement.tally[0].active):
        if movement.active[turn].person == person:
            halt(movement.active[turn], STEERING)
    start_trip(movement, person, tick)


@called
def send_away(movement: MovementState, person: int, to_clinic: bool, tick: int) -> None:
    """Send a person on the grid to the clinic or home, for the rest of the day."""
    walker, agenda = movement.walkers[person], movement.agendas[person]
    if agenda.leg and walker.behaviour == Behaviour.STAY:  # they come back to the door first
        cancel_timer(movement, person)
        walker.until, agenda.leg = tick, RETURNED
        set_timer(movement, person)
        return
    agenda.outing = movement.plan.shape[1] - 1
    door = clinic_door(movement, person) if to_clinic else NOBODY
    place, goal = Place.RESIDENCE if door == NOBODY else Place.CLINIC, movement.spots[0]
    if door != NOBODY:
        goal = movement.spots[movement.choices[door]]
    _redirect(movement, person, i64(place.value), i64(goal.x), i64(goal.y), i64(NEVER))


@kernel
def send_on_errands(
    movement: MovementState, people: NDArray[np.int64], cells: NDArray[np.int64], ticks: int
) -> None:
    """Send each person to stay at their (x, y) for some ticks, or home if there are no cells."""
    for row, person in enumerate(people):
        if len(cells):
            _redirect(movement, person, i64(Place.PATH.value), cells[row, 0], cells[row, 1], ticks)
        elif movement.walkers[person].depth > 0:
            _redirect(movement, person, i64(Place.RESIDENCE.value), i64(0), i64(0), ticks)
