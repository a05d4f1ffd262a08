"""Each person's plan for the day."""

import numpy as np

from village_sim.kernels.compiling import inlined, kernel, whole
from village_sim.kernels.movement_state import NEVER, NOBODY, MovementState, Row, Rows
from village_sim.kernels.random import uniform
from village_sim.kernels.spots import clinic_door, random_choice
from village_sim.kernels.states import Behaviour, Place, Purpose
from village_sim.kernels.timers import cancel_timer, set_timer

# When a person may go out today, and when they are in isolation, in ticks.
LIBERTY = np.dtype(
    [(name, "i8") for name in ("free_from", "free_until", "clinic_from", "clinic_until")]
)
DURATION_SPREAD = 0.25


@kernel
def plan_day(crowd: MovementState, liberties: Rows) -> None:
    """Draw today's outings and set the timers of those who are in. Call it at midnight."""
    midnight = crowd.tally[0].tick
    for person in range(len(crowd.walkers)):
        walker, agenda, plan = crowd.walkers[person], crowd.agendas[person], crowd.plan[person]
        liberty = liberties[person]
        for column in range(len(plan)):
            plan[column].start = NEVER
        for kind in range(agenda.habits):
            _plan_outing(crowd, person, agenda.first_habit + kind, midnight + kind, liberty)

        in_clinic = walker.behaviour == Behaviour.STAY and walker.depth > 0 and agenda.withdrawn
        if liberty.clinic_from != NEVER and not agenda.withdrawn:
            _plan_clinic(crowd, person, liberty)
        agenda.outing, agenda.waited, agenda.visit = 0, False, NOBODY
        if walker.depth == 0:
            if walker.until != NEVER:
                cancel_timer(crowd, person)
            walker.until = plan[0].start
        elif in_clinic and walker.until == NEVER:
            walker.until = liberty.clinic_until
        else:
            continue
        if walker.until != NEVER:
            set_timer(crowd, person)


@inlined
def _plan_outing(
    crowd: MovementState, person: int, number: int, counter: int, liberty: Row
) -> None:
    tally, agenda, habit = crowd.tally[0], crowd.agendas[person], crowd.habits[number]
    key, leader = tally.key, person
    if habit.together > 0 and uniform(key, person, Purpose.TOGETHER, counter) < habit.together:
        leader = whole(agenda.party)
    # The same draw at every activity level: stricter rules drop outings and add none.
    level = np.float32(uniform(key, leader, Purpose.GOES_OUT, counter) / habit.share)
    if not level < habit.activity:
        return
    moment = uniform(key, leader, Purpose.DEPARTURE, counter)
    moment = (agenda.shift % habit.shifts + moment) / habit.shifts
    start = tally.tick + habit.earliest + int(moment * (habit.latest - habit.earliest))
    if liberty.free_from <= start < liberty.free_until:
        outing = _make_room(crowd.plan[person], start)
        stretch = habit.spread * (2 * uniform(key, leader, Purpose.DURATION, counter) - 1)
        outing.place, outing.ticks = habit.place, max(1, int(habit.ticks * (1 + stretch)))
        outing.deadline = min(tally.tick + habit.latest + habit.grace, liberty.free_until)
        outing.habit, outing.level, outing.leader, outing.tries = number, level, leader, 0
        outing.choice = random_choice(crowd, leader, habit.first, habit.count, -1 - counter)


@inlined
def _plan_clinic(crowd: MovementState, person: int, liberty: Row) -> None:
    door = clinic_door(crowd, person)
    if door != NOBODY:
        outing = _make_room(crowd.plan[person], liberty.clinic_from)
        outing.place, outing.choice, outing.habit = Place.CLINIC.value, door, NOBODY
        outing.deadline, outing.ticks = liberty.clinic_until, NEVER
        if liberty.clinic_until != NEVER:
            outing.ticks = max(liberty.clinic_until - liberty.clinic_from, 1)


@inlined
def _make_room(plan: Rows, start: int) -> Row:
    """Insert an outing into a plan sorted by start, and return it."""
    column = len(plan) - 2
    while column > 0 and plan[column - 1].start > start:
        plan[column] = plan[column - 1]
        column -= 1
    plan[column].start = start
    return plan[column]
