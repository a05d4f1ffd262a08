"""The movement loop: each tick, wake those whose stay ends, then move everyone, kind by kind.

One pass takes all the plain steps straight ahead. The others are held over, and act in this order:
those who ran into something, those who were yielding, those who turn or arrive, and the wanderers.
A processor cannot foresee a crowd, and a wrong guess costs it more than a whole step, so the busy
passes do the same work whatever they find.
"""

from village_sim.kernels.compiling import called, i64, inlined, u64
from village_sim.kernels.movement.behaviours import (
    avoid,
    chase,
    start_trip,
    start_yield,
    wander,
    yield_,
)
from village_sim.kernels.movement.itinerary import arrive, end_stay
from village_sim.kernels.movement.state import (
    NOBODY,
    WALL,
    MovementState,
    Row,
    cell_at,
    look_at,
    pop,
)
from village_sim.kernels.movement.strides import (
    STEERING,
    YIELDING,
    catch_up,
    halt,
    plan_stride,
    stride_on,
)
from village_sim.kernels.movement.timers import activate
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.states import Behaviour

_HELD, _BLOCKED, _YIELDING = range(3)  # the rows of `MovementState.turns`
_CACHED_TURNS = 100  # with more in a list, their rows outgrow the processor's cache
_TURNS_AHEAD = 6


@inlined
def _sort_held(movement: MovementState, held: int, tick: int) -> tuple[int, int]:
    """List and count the blocked, and those who yield."""
    blocked, yielding = i64(0), i64(0)
    for slot in range(held):
        turn = movement.turns[_HELD, u64(slot)]
        stride = movement.active[u64(turn)]
        movement.turns[_BLOCKED, u64(blocked)] = movement.turns[_YIELDING, u64(yielding)] = turn
        blocked, yielding = blocked + (stride.until > tick), yielding + (stride.until == YIELDING)
    return blocked, yielding


@inlined
def _stride_at(movement: MovementState, kind: int, slot: int, count: int) -> Row:
    """Return one stride of a list. In a long list, start loading those who come soon."""
    if slot + _TURNS_AHEAD < count and count > _CACHED_TURNS:
        soon = movement.active[u64(movement.turns[kind, u64(slot + _TURNS_AHEAD)])]
        _prefetch_walker(movement, i64(soon.person))
    return movement.active[u64(movement.turns[kind, u64(slot)])]


@inlined
def _prefetch_walker(movement: MovementState, person: int) -> None:
    prefetch(movement.walkers, person)
    prefetch(movement.stack, person)
    prefetch(movement.stack, person + 1)  # a stack mostly ends in the line where the next begins


@inlined
def _stop(movement: MovementState, stride: Row, tick: int) -> None:
    """Have someone whose way is blocked yield to a person, or steer round a wall."""
    catch_up(movement, stride, tick)
    if movement.cells[u64(stride.cell)] == WALL:
        halt(stride, STEERING)
    else:
        start_yield(movement, i64(stride.person))
        halt(stride, YIELDING)


@inlined
def _give_way(movement: MovementState, stride: Row, tick: int) -> None:
    person = i64(stride.person)
    walker = movement.walkers[u64(person)]
    if walker.moved_at != tick and yield_(movement, person, tick):  # being swapped is a move too
        if _is_at_target(walker):
            halt(stride, STEERING)
        else:
            plan_stride(movement, stride, tick)


@inlined
def _steer_held(movement: MovementState, held: int, tick: int) -> None:
    """Let the rest act, last first. The last in line replaces one whose trip is over."""
    tally, turns, steering = movement.tally[0], movement.turns[_HELD], i64(0)
    for slot in range(held):
        turn = turns[u64(steering)] = turns[u64(slot)]
        until = movement.active[u64(turn)].until
        steering += (until <= tick) & (until != YIELDING)
    while steering > 0:
        steering -= 1
        soon = i64(movement.active[u64(turns[u64(max(steering - _TURNS_AHEAD // 2, 0))])].person)
        _prefetch_person(movement, soon)
        turn = turns[u64(steering)]
        stride = movement.active[u64(turn)]
        person = i64(stride.person)
        catch_up(movement, stride, tick)
        _steer(movement, person, tick)
        behaviour = movement.walkers[u64(person)].behaviour
        if behaviour == Behaviour.STAY or behaviour == Behaviour.WANDER:
            movement.wanderers[u64(tally.wandering)] = person
            tally.wandering += behaviour == Behaviour.WANDER
            tally.active -= 1
            movement.active[u64(turn)] = movement.active[u64(tally.active)]
        elif behaviour == Behaviour.YIELD:
            halt(stride, YIELDING)
        else:
            plan_stride(movement, stride, tick)


@inlined
def _steer(movement: MovementState, person: int, tick: int) -> None:
    """Take a chase one step on, unless stepping outdoors or aside was this tick's move."""
    walker = movement.walkers[u64(person)]
    if walker.moved_at == tick or chase(movement, person, tick):
        if _is_at_target(walker):
            arrive(movement, person, tick)
    elif look_at(movement, walker.x + walker.vx, walker.y + walker.vy) == WALL:
        avoid(movement, person, tick)
    else:
        start_yield(movement, person)


@inlined
def _is_at_target(walker: Row) -> bool:
    return ((walker.x ^ walker.target_x) | (walker.y ^ walker.target_y)) == 0


@inlined
def _prefetch_person(movement: MovementState, person: int) -> None:
    _prefetch_walker(movement, person)
    prefetch(movement.agendas, person)


@inlined
def _prefetch_timer(movement: MovementState, person: int) -> None:
    """Start loading what a sleeper's agenda leads to: their outing, their spot and who follows."""
    agenda = movement.agendas[u64(max(person, 0))]
    prefetch(movement.plan[u64(max(person, 0))], agenda.outing)
    prefetch(movement.holder, agenda.spot)
    prefetch(movement.spots, agenda.spot)
    _prefetch_person(movement, i64(agenda.next_timer))


@inlined
def _wake(movement: MovementState, tick: int) -> None:
    slot = tick % len(movement.wheel)
    person, movement.wheel[slot] = i64(movement.wheel[slot]), NOBODY
    while person != NOBODY:
        following = i64(movement.agendas[person].next_timer)
        end_stay(movement, person, tick)
        _prefetch_timer(movement, following)
        person = following
    _prefetch_timer(movement, i64(movement.wheel[min(slot + 1, len(movement.wheel) - 1)]))
    _prefetch_person(movement, i64(movement.wheel[min(slot + 2, len(movement.wheel) - 1)]))


@inlined
def _wander_on(movement: MovementState, tick: int) -> None:
    """Move the wanderers. Those whose time is up, or who were sent away, go back on a trip."""
    tally, turn = movement.tally[0], i64(0)
    while turn < tally.wandering:
        if tally.wandering > _CACHED_TURNS:
            soon = min(turn + _TURNS_AHEAD, tally.wandering - 1)
            prefetch(movement.walkers, movement.wanderers[u64(soon)])
        person = i64(movement.wanderers[u64(turn)])
        walker = movement.walkers[u64(person)]
        if (walker.behaviour == Behaviour.WANDER) & (tick < walker.until):
            if walker.moved_at != tick:
                wander(movement, person, tick)
            turn += 1
            continue
        if walker.behaviour == Behaviour.WANDER:
            pop(movement, person)
            start_trip(movement, person, tick)
        activate(movement, person)
        tally.wandering -= 1
        movement.wanderers[u64(turn)] = movement.wanderers[u64(tally.wandering)]


@called
def move(movement: MovementState, ticks: int) -> None:
    """Move everyone for some ticks."""
    tally = movement.tally[0]
    for tick in range(tally.tick, tally.tick + ticks):
        _wake(movement, tick)
        tally.updates += tally.active + tally.wandering
        held = stride_on(movement, tick, movement.turns[_HELD])
        blocked, yielding = _sort_held(movement, held, tick)
        for slot in range(blocked):
            _stop(movement, _stride_at(movement, i64(_BLOCKED), slot, blocked), tick)
        for slot in range(yielding):
            _give_way(movement, _stride_at(movement, i64(_YIELDING), slot, yielding), tick)
        _steer_held(movement, held, tick)
        _wander_on(movement, tick)
    tally.tick += ticks
    for turn in range(tally.active):
        stride = movement.active[u64(turn)]
        catch_up(movement, stride, tally.tick)
        walker = movement.walkers[u64(stride.person)]
        movement.occupant[cell_at(movement.routes, i64(walker.x), i64(walker.y))] = stride.person
