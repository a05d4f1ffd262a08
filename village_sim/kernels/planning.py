"""Each person's plan for the day."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import inlined, kernel, whole
from village_sim.kernels.itinerary import clinic_door, random_spot
from village_sim.kernels.movement_state import NEVER, NOBODY, MovementState, Row, Rows
from village_sim.kernels.random import uniform
from village_sim.kernels.states import Behaviour, Place, Purpose
from village_sim.kernels.timers import cancel_timer, set_timer

HABIT = np.dtype(
    [
        ("place", "i8"),
        ("chance", "f8"),
        ("earliest", "i8"),  # these four in ticks
        ("latest", "i8"),
        ("grace", "i8"),  # how long after `latest` someone who was held up still goes
        ("ticks", "i8"),
        ("shifts", "i8"),
    ]
)
DURATION_SPREAD = 0.25


@kernel
def plan_day(
    crowd: MovementState, habits: Rows, free_until: NDArray[np.int64], isolated: NDArray[np.bool_]
) -> None:
    """Draw today's outings and set the timers of those who are in. Call it at midnight.

    Args:
        crowd: Its plan is overwritten.
        habits: One HABIT for each kind of outing.
        free_until: The tick from which each person may not go out, or NEVER.
        isolated: Whether they then go to the clinic.
    """
    midnight, key = crowd.tally[0].tick, crowd.tally[0].key
    for person in range(len(crowd.walkers)):
        walker, agenda, plan = crowd.walkers[person], crowd.agendas[person], crowd.plan[person]
        for column in range(len(plan)):
            plan[column].start = NEVER
        for kind in range(len(habits)):
            habit, counter = habits[kind], midnight + kind
            # The same draw at every activity level: stricter rules drop outings and add none.
            if uniform(key, person, Purpose.GOES_OUT, counter) >= habit.chance:
                continue
            leader = whole(agenda.party) if habit.place == Place.DINING else person
            moment = uniform(key, leader, Purpose.DEPARTURE, counter)
            moment = (agenda.shift % habit.shifts + moment) / habit.shifts
            start = midnight + habit.earliest + int(moment * (habit.latest - habit.earliest))
            if start < free_until[person]:
                outing = _make_room(plan, start)
                stretch = DURATION_SPREAD * (
                    2 * uniform(key, leader, Purpose.DURATION, counter) - 1
                )
                outing.place, outing.ticks = habit.place, max(1, int(habit.ticks * (1 + stretch)))
                outing.deadline = min(midnight + habit.latest + habit.grace, free_until[person])
                outing.spot = random_spot(crowd, leader, habit.place, -1 - counter)

        at_clinic = walker.behaviour == Behaviour.STAY and walker.depth > 0 and agenda.withdrawn
        if isolated[person] and not agenda.withdrawn and clinic_door(crowd, person) != NOBODY:
            outing = _make_room(plan, max(midnight, free_until[person]))
            outing.place, outing.spot = Place.CLINIC.value, clinic_door(crowd, person)
            outing.ticks = outing.deadline = NEVER
        agenda.outing = 0
        if walker.depth == 0:
            if walker.until != NEVER:
                cancel_timer(crowd, person)
            walker.until = plan[0].start
        elif at_clinic and free_until[person] > midnight:
            walker.until, agenda.withdrawn = midnight, False
        else:
            continue
        if walker.until != NEVER:
            set_timer(crowd, person)


@inlined
def _make_room(plan: Rows, start: int) -> Row:
    """Insert an outing into a plan sorted by start, and return it."""
    column = len(plan) - 2
    while column > 0 and plan[column - 1].start > start:
        plan[column] = plan[column - 1]
        column -= 1
    plan[column].start = start
    return plan[column]
