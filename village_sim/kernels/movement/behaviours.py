"""The five behaviours. `loop.move` calls the one on top of each person's stack."""

from village_sim.kernels.compiling import called, i64, inlined, u64
from village_sim.kernels.movement.state import (
    FREE,
    NEVER,
    NOBODY,
    TAKEN,
    MovementState,
    Row,
    beneath,
    cell_at,
    is_free,
    place_at,
    pop,
    push,
    try_step,
)
from village_sim.kernels.movement.timers import activate, cancel_timer, go_indoors, set_timer
from village_sim.kernels.movement.wayfinding import (
    SPREAD_CELLS,
    along_field,
    beside_obstacle,
    best_landmark,
    clear_row_first,
    sign,
)
from village_sim.kernels.random import below
from village_sim.kernels.states import Behaviour, Purpose

STALLS_BEFORE_SWAP = 3
SETBACKS_BEFORE_FIELD = 2
FAR = 2**15 - 1


@inlined
def is_chasing(walker: Row) -> bool:
    """Return whether the top frame is a chase, to a target or to the waypoint of a detour."""
    return (walker.behaviour == Behaviour.CHASE) | (walker.behaviour == Behaviour.AVOID)


@inlined
def wander(movement: MovementState, person: int, tick: int) -> None:
    """Pick one of the four directions, and step if that cell is free."""
    walker = movement.walkers[u64(person)]
    direction = below(movement.tally[0].key, person, Purpose.WANDER, tick, i64(4))
    forwards, vertical = 1 - (direction & 2), direction & 1
    vx, vy = forwards * (1 - vertical), forwards * vertical
    x, y = i64(walker.x), i64(walker.y)
    steps = is_free(movement, i64(cell_at(movement.routes, x + vx, y + vy)))
    walker.vx, walker.vy = vx, vy
    _shift(movement, person, x, y, steps * vx, steps * vy)


@inlined
def _shift(movement: MovementState, person: int, x: int, y: int, dx: int, dy: int) -> None:
    """Move to a free cell, or nowhere. The work is the same, so the processor need not guess."""
    walker = movement.walkers[u64(person)]
    walker.x, walker.y = x + dx, y + dy
    movement.cells[cell_at(movement.routes, x, y)] = FREE
    cell = cell_at(movement.routes, x + dx, y + dy)
    movement.cells[cell], movement.occupant[cell] = TAKEN, person


@inlined
def chase(movement: MovementState, person: int, tick: int) -> bool:
    """Steer for the target and step. Return False if the next cell holds someone or something."""
    walker = movement.walkers[u64(person)]
    dx, dy = walker.target_x - walker.x, walker.target_y - walker.y
    vx, vy = i64(walker.vx), i64(walker.vy)
    alignment = vx * dx + vy * dy
    if alignment <= 0:
        if dx == 0 and dy == 0:
            return True
        vx, vy = (-vx, -vy) if alignment < 0 else (sign(dx), sign(dy))
        walker.vx, walker.vy = vx, vy
    return try_step(movement, person, vx, vy, tick)


@inlined
def avoid(movement: MovementState, person: int, tick: int) -> None:
    """Start a detour round the obstacle ahead: a chase to a waypoint, which replaces any other."""
    walker = movement.walkers[u64(person)]
    if walker.behaviour != Behaviour.AVOID:
        push(movement, person, Behaviour.AVOID)
    trip, routes = beneath(movement, person), movement.routes
    x, y, to_x, to_y = i64(walker.x), i64(walker.y), i64(trip.target_x), i64(trip.target_y)
    choices = 2 * SPREAD_CELLS + 1
    draw = below(movement.tally[0].key, person, Purpose.WAYPOINT, tick, choices**2)

    way_x, way_y = x, y
    if walker.landmark == NOBODY:
        remaining = abs(to_x - x) + abs(to_y - y)
        walker.setbacks = 0 if remaining < walker.nearest_wall else walker.setbacks + 1
        walker.nearest_wall = min(walker.nearest_wall, remaining)
        if walker.setbacks <= SETBACKS_BEFORE_FIELD:
            vx, vy = i64(walker.vx), i64(walker.vy)
            way_x, way_y = beside_obstacle(movement, x, y, vx, vy, to_x, to_y, draw % choices)
        if way_x == x and way_y == y:
            walker.landmark = best_landmark(routes, x, y, to_x, to_y)
    if walker.landmark != NOBODY:
        shift_x, shift_y = draw % choices - SPREAD_CELLS, draw // choices - SPREAD_CELLS
        landmark = i64(walker.landmark)
        way_x, way_y = along_field(routes, landmark, x, y, to_x, to_y, shift_x, shift_y)

    walker.target_x, walker.target_y = way_x, way_y
    if way_x != x and clear_row_first(routes, x, y, way_x, way_y):
        walker.vx, walker.vy = sign(way_x - x), 0
    else:
        walker.vx, walker.vy = 0, sign(way_y - y)


@inlined
def stay(movement: MovementState, person: int) -> None:
    """Stand still, or go in at the door, until a set tick. A timer ends it: it costs no updates."""
    walker = movement.walkers[u64(person)]
    walker.vx, walker.vy = 0, 0
    if walker.indoors:
        go_indoors(movement, person)
    if walker.until != NEVER:
        set_timer(movement, person)


@inlined
def start_yield(movement: MovementState, person: int) -> None:
    """Save the velocity and wait out this tick for the person ahead."""
    walker = movement.walkers[u64(person)]
    # Oscillating looks like moving, and so does chasing one fresh waypoint after another. Being
    # stuck is therefore judged by progress toward the end of the trip.
    to_x, to_y, trip = walker.target_x, walker.target_y, beneath(movement, person)
    on_detour = -i64(walker.behaviour == Behaviour.AVOID)
    to_x += (trip.target_x - to_x) & on_detour
    to_y += (trip.target_y - to_y) & on_detour
    remaining = abs(to_x - walker.x) + abs(to_y - walker.y)
    walker.stalls = min(walker.stalls + 1, STALLS_BEFORE_SWAP) & -i64(remaining >= walker.nearest)
    walker.nearest = min(walker.nearest, remaining)
    push(movement, person, Behaviour.YIELD)
    movement.occupant[cell_at(movement.routes, i64(walker.x), i64(walker.y))] = person  # for a swap
    walker.vx, walker.vy = 0, 0


@inlined
def yield_(movement: MovementState, person: int, tick: int) -> bool:
    """Step in if the cell has cleared, or else aside, or swap. Return whether the wait is over."""
    walker, saved = movement.walkers[u64(person)], beneath(movement, person)
    x, y, vx, vy = i64(walker.x), i64(walker.y), i64(saved.vx), i64(saved.vy)
    side = 1 - 2 * below(movement.tally[0].key, person, Purpose.SIDESTEP, tick, i64(2))
    cell, row = i64(cell_at(movement.routes, x, y)), movement.routes.stride
    ahead, aside = is_free(movement, cell + vy * row + vx), side * (vx * row - vy)
    first, second = is_free(movement, cell + aside), is_free(movement, cell - aside)
    if walker.stalls & (ahead - 1) >= STALLS_BEFORE_SWAP:
        if _swap(movement, person, vx, vy, tick):
            pop(movement, person)
            return True
        # Only those who yield can be swapped with. A ring of people who all chase and yield by
        # turns can stay out of step for ever, so someone boxed in may wait one more tick.
        arrived = x == walker.target_x and y == walker.target_y
        if side > 0 and not (first | second) and not arrived:
            return False
    side *= (first - (second & ~first)) & (ahead - 1)
    steps = ahead | first | second
    walker.steps += steps
    walker.moved_at = tick - 1 + steps
    pop(movement, person)
    _shift(movement, person, x, y, vx * ahead - vy * side, vy * ahead + vx * side)
    return True


@inlined
def _swap(movement: MovementState, person: int, vx: int, vy: int, tick: int) -> bool:
    """Change places with the person ahead, if they are not going anywhere just now."""
    walker = movement.walkers[u64(person)]
    x, y = i64(walker.x), i64(walker.y)
    ahead = i64(movement.occupant[cell_at(movement.routes, x + vx, y + vy)])
    other = movement.walkers[u64(ahead)]
    # `occupant` names whoever last stood there, who may have left to someone in stride.
    if is_chasing(other) or other.x != x + vx or other.y != y + vy or other.moved_at == tick:
        return False
    if other.indoors:
        return False
    if other.behaviour == Behaviour.YIELD:
        saved = beneath(movement, ahead)
        if saved.vx == vx and saved.vy == vy:
            return False  # they are queueing too
    place_at(movement, ahead, x, y, tick)
    place_at(movement, person, x + vx, y + vy, tick)
    if other.behaviour == Behaviour.STAY:
        _return_to_spot(movement, ahead, tick)
    return True


@called
def _return_to_spot(movement: MovementState, person: int, tick: int) -> None:
    """Send back someone who gave up their place, or a full hall would scatter its diners."""
    if movement.walkers[u64(person)].until != NEVER:
        cancel_timer(movement, person)
        movement.walkers[u64(person)].until -= tick  # a length again, until they are back
    push(movement, person, Behaviour.CHASE)
    start_trip(movement, person, tick)
    activate(movement, person)


@inlined
def start_trip(movement: MovementState, person: int, tick: int) -> None:
    """Begin the chase that has come to the top, along the row or the column at random."""
    walker = movement.walkers[u64(person)]
    dx, dy = walker.target_x - walker.x, walker.target_y - walker.y
    if below(movement.tally[0].key, person, Purpose.HEADING, tick, i64(2)):
        walker.vx, walker.vy = 0, 1 if dy >= 0 else -1
    else:
        walker.vx, walker.vy = 1 if dx >= 0 else -1, 0
    walker.steps, walker.stalls, walker.setbacks = 0, 0, 0
    walker.nearest, walker.nearest_wall, walker.landmark = FAR, FAR, NOBODY
    movement.agendas[person].trip_cells = abs(dx) + abs(dy)
