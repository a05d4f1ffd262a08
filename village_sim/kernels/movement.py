"""The movement loop: each tick, wake those whose stay ends, then update everyone in turn.

A chase keeps its velocity until the target is abreast, so once it has a heading its next updates
are known: a step ahead each, unless the cell is taken. Those run on a person's STRIDE alone, in a
loop of a dozen instructions. Anything else brings their row up to date and goes through the
behaviours. Wanderers have no heading to keep, and move last in a loop of their own.
"""

from village_sim.kernels.behaviours import (
    avoid,
    chase,
    is_chasing,
    start_trip,
    start_yield,
    wander,
    yield_,
)
from village_sim.kernels.compiling import called, index, inlined, whole
from village_sim.kernels.itinerary import arrive, end_stay
from village_sim.kernels.movement_state import (
    FREE,
    NOBODY,
    TAKEN,
    WALL,
    MovementState,
    Row,
    cell_at,
    look_at,
    pop,
)
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.states import Behaviour
from village_sim.kernels.timers import activate

_CACHED_TURNS = 4096  # with more people on the move, their rows outgrow the processor's cache
_TURNS_AHEAD = 16


@inlined
def _update(crowd: MovementState, person: int, tick: int) -> None:
    """Let the behaviour on top of the stack act."""
    walker = crowd.walkers[index(person)]
    if is_chasing(walker):
        if not chase(crowd, person, tick):
            if look_at(crowd, walker.x + walker.vx, walker.y + walker.vy) == WALL:
                avoid(crowd, person, tick)
            else:
                start_yield(crowd, person)
            return
    else:
        yield_(crowd, person, tick)
    if (walker.x == walker.target_x) & (walker.y == walker.target_y):
        arrive(crowd, person, tick)


@inlined
def _stride_on(crowd: MovementState, turn: int, turns: int) -> int:
    """Step people straight ahead, from one turn on. Return the first turn that needs more."""
    while turn < turns:
        if turns > _CACHED_TURNS:
            _prefetch_stride(crowd, crowd.active[index(min(turn + _TURNS_AHEAD, turns - 1))])
        stride = crowd.active[index(turn)]
        cell = stride.cell
        ahead = index(whole(cell) + stride.step)
        if stride.left == 0 or crowd.cells[ahead] != FREE:
            break
        stride.cell = ahead
        stride.left -= 1
        crowd.cells[index(cell)], crowd.cells[ahead] = FREE, TAKEN
        turn += 1
    return turn


@inlined
def _prefetch_stride(crowd: MovementState, stride: Row) -> None:
    prefetch(crowd.cells, whole(stride.cell) + stride.step)
    person = stride.person * (stride.left == 0)  # only they are sure to need their row
    prefetch(crowd.walkers, person)
    prefetch(crowd.stack, person)


@inlined
def _prefetch_sleeper(crowd: MovementState, person: int) -> None:
    prefetch(crowd.walkers, person)
    prefetch(crowd.stack, person)
    prefetch(crowd.agendas, person)
    prefetch(crowd.plan, person)


@inlined
def _catch_up(crowd: MovementState, stride: Row) -> None:
    """Enter the steps taken in stride in the walker's row."""
    walker, steps = crowd.walkers[index(stride.person)], stride.planned - stride.left
    walker.x += steps * walker.vx
    walker.y += steps * walker.vy
    walker.steps += steps
    stride.planned = stride.left


@inlined
def _plan_stride(crowd: MovementState, stride: Row) -> None:
    """Count the plain steps ahead: up to the turn, or to the cell before the target."""
    walker = crowd.walkers[index(stride.person)]
    dx, dy = walker.target_x - walker.x, walker.target_y - walker.y
    ahead = walker.vx * dx + walker.vy * dy - (walker.vx * dy == walker.vy * dx)
    stride.left = stride.planned = max(ahead, 0) * is_chasing(walker)
    stride.cell = cell_at(crowd.routes, whole(walker.x), whole(walker.y))
    stride.step = walker.vy * crowd.routes.stride + walker.vx


@inlined
def _wake(crowd: MovementState, tick: int) -> None:
    slot = tick % len(crowd.wheel)
    person, crowd.wheel[slot] = whole(crowd.wheel[slot]), NOBODY
    while person != NOBODY:
        following = whole(crowd.agendas[person].next_timer)
        _prefetch_sleeper(crowd, following)
        end_stay(crowd, person, tick)
        person = following
    _prefetch_sleeper(crowd, whole(crowd.wheel[(tick + 1) % len(crowd.wheel)]))


@inlined
def _wander_on(crowd: MovementState, tick: int) -> None:
    """Move the wanderers. Those whose time is up, or who were sent away, go back on a trip."""
    tally, turn = crowd.tally[0], whole(0)
    while turn < tally.wandering:
        person = whole(crowd.wanderers[index(turn)])
        walker = crowd.walkers[index(person)]
        if (walker.behaviour == Behaviour.WANDER) & (tick < walker.until):
            if walker.moved_at != tick:
                wander(crowd, person, tick)
            turn += 1
            continue
        if walker.behaviour == Behaviour.WANDER:
            pop(crowd, person)
            start_trip(crowd, person, tick)
        activate(crowd, person)
        tally.wandering -= 1
        crowd.wanderers[index(turn)] = crowd.wanderers[index(tally.wandering)]


@called
def move(crowd: MovementState, ticks: int) -> None:
    """Move everyone for some ticks."""
    tally = crowd.tally[0]
    for tick in range(tally.tick, tally.tick + ticks):
        _wake(crowd, tick)
        turns = tally.active
        tally.updates += turns + tally.wandering
        turn = _stride_on(crowd, whole(0), turns)
        while turn < turns:
            stride = crowd.active[index(turn)]
            person = whole(stride.person)
            _catch_up(crowd, stride)
            # Stepping outdoors, or being swapped, was this tick's move.
            if crowd.walkers[index(person)].moved_at != tick:
                _update(crowd, person, tick)
                turns = tally.active  # a swap may have roused someone
            behaviour = crowd.walkers[index(person)].behaviour
            if behaviour == Behaviour.STAY or behaviour == Behaviour.WANDER:
                crowd.wanderers[index(tally.wandering)] = person
                tally.wandering += behaviour == Behaviour.WANDER
                tally.active = turns = turns - 1
                crowd.active[index(turn)] = crowd.active[index(turns)]
            else:
                _plan_stride(crowd, stride)
                turn += 1
            turn = _stride_on(crowd, turn, turns)
        _wander_on(crowd, tick)
    tally.tick += ticks
    for turn in range(tally.active):
        stride = crowd.active[index(turn)]
        _catch_up(crowd, stride)
        walker = crowd.walkers[index(stride.person)]  # a swap leaves `stride.cell` behind
        crowd.occupant[cell_at(crowd.routes, whole(walker.x), whole(walker.y))] = stride.person
