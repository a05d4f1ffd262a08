"""Bookkeeping for those who stay: the timer wheel, and who is on the grid."""

from village_sim.kernels.compiling import i64, inlined, u64
from village_sim.kernels.movement.state import FREE, NOBODY, MovementState, cell_at, place_at
from village_sim.kernels.movement.strides import STEERING, halt


@inlined
def set_timer(movement: MovementState, person: int) -> None:
    """Have a person woken at the `until` of their top frame, less than a day from now."""
    slot = movement.walkers[person].until % len(movement.wheel)
    following = movement.agendas[person].next_timer = movement.wheel[slot]
    movement.agendas[u64(person if following == NOBODY else i64(following))].last_timer = person
    movement.wheel[slot] = person


@inlined
def cancel_timer(movement: MovementState, person: int) -> None:
    """Undo `set_timer`."""
    slot = movement.walkers[person].until % len(movement.wheel)
    agenda = movement.agendas[person]
    if movement.wheel[slot] == person:
        movement.wheel[slot] = agenda.next_timer
    else:
        movement.agendas[agenda.last_timer].next_timer = agenda.next_timer
    if agenda.next_timer != NOBODY:
        movement.agendas[agenda.next_timer].last_timer = agenda.last_timer


@inlined
def go_indoors(movement: MovementState, person: int) -> None:
    """Take a person off the grid. Their position stays that of the door."""
    walker, agenda, tally = movement.walkers[person], movement.agendas[person], movement.tally[0]
    movement.cells[cell_at(movement.routes, i64(walker.x), i64(walker.y))] = FREE
    tally.outdoors -= 1
    last = movement.outdoors[tally.outdoors]
    movement.outdoors[agenda.outdoor_slot] = last
    movement.agendas[last].outdoor_slot = agenda.outdoor_slot
    agenda.outdoor_slot = NOBODY


@inlined
def go_outdoors(movement: MovementState, person: int, tick: int) -> None:
    """Put a person on the cell of their door, which must be free."""
    walker, tally = movement.walkers[person], movement.tally[0]
    place_at(movement, person, i64(walker.x), i64(walker.y), tick)
    movement.agendas[person].outdoor_slot = tally.outdoors
    movement.outdoors[tally.outdoors] = person
    tally.outdoors += 1


@inlined
def activate(movement: MovementState, person: int) -> None:
    """Add a person to the end of those who move."""
    tally = movement.tally[0]
    stride = movement.active[tally.active]
    stride.person = person
    halt(stride, STEERING)
    tally.active += 1
