"""Bookkeeping for those who stay: the timer wheel, and who is on the grid."""

from village_sim.kernels.compiling import inlined, whole
from village_sim.kernels.movement_state import FREE, NOBODY, MovementState, cell_at, place_at


@inlined
def set_timer(crowd: MovementState, person: int) -> None:
    """Have a person woken at the `until` of their top frame, less than a day from now."""
    slot = crowd.walkers[person].until % len(crowd.wheel)
    crowd.agendas[person].next_timer = crowd.wheel[slot]
    crowd.wheel[slot] = person


@inlined
def cancel_timer(crowd: MovementState, person: int) -> None:
    """Undo `set_timer`."""
    slot = crowd.walkers[person].until % len(crowd.wheel)
    earlier = crowd.wheel[slot]
    if earlier == person:
        crowd.wheel[slot] = crowd.agendas[person].next_timer
        return
    while crowd.agendas[earlier].next_timer != person:
        earlier = crowd.agendas[earlier].next_timer
    crowd.agendas[earlier].next_timer = crowd.agendas[person].next_timer


@inlined
def go_indoors(crowd: MovementState, person: int) -> None:
    """Take a person off the grid. Their position stays that of the door."""
    walker, agenda, tally = crowd.walkers[person], crowd.agendas[person], crowd.tally[0]
    crowd.cells[cell_at(crowd.routes, whole(walker.x), whole(walker.y))] = FREE
    tally.outdoors -= 1
    last = crowd.outdoors[tally.outdoors]
    crowd.outdoors[agenda.outdoor_slot] = last
    crowd.agendas[last].outdoor_slot = agenda.outdoor_slot
    agenda.outdoor_slot = NOBODY


@inlined
def go_outdoors(crowd: MovementState, person: int, tick: int) -> None:
    """Put a person on the cell of their door, which must be free."""
    walker, tally = crowd.walkers[person], crowd.tally[0]
    place_at(crowd, person, whole(walker.x), whole(walker.y), tick)
    crowd.agendas[person].outdoor_slot = tally.outdoors
    crowd.outdoors[tally.outdoors] = person
    tally.outdoors += 1


@inlined
def activate(crowd: MovementState, person: int) -> None:
    """Add a person to the end of those who move."""
    tally = crowd.tally[0]
    stride = crowd.active[tally.active]
    stride.person, stride.left, stride.planned = person, 0, 0
    tally.active += 1
