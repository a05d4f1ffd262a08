"""The movement loop: each tick, wake those whose stay ends, then update everyone in turn."""

from village_sim.kernels.behaviours import avoid, chase, start_yield, wander, yield_
from village_sim.kernels.compiling import called, index, inlined, whole
from village_sim.kernels.crowd import NOBODY, WALL, Crowd, occupant_at
from village_sim.kernels.itinerary import arrive, end_stay
from village_sim.kernels.states import Behaviour


@inlined
def _update(crowd: Crowd, person: int, tick: int) -> None:
    """Let the behaviour on top of the stack act."""
    walker = crowd.walkers[index(person)]
    if walker.behaviour == Behaviour.CHASE or walker.behaviour == Behaviour.AVOID:
        if not chase(crowd, person, tick):
            if occupant_at(crowd, walker.x + walker.vx, walker.y + walker.vy) == WALL:
                avoid(crowd, person, tick)
            else:
                start_yield(crowd, person, tick)
            return
    elif walker.behaviour == Behaviour.YIELD:
        yield_(crowd, person, tick)
        if walker.behaviour == Behaviour.YIELD:
            return
    else:
        wander(crowd, person, tick)
        return
    if (walker.x == walker.target_x) & (walker.y == walker.target_y):
        arrive(crowd, person, tick)


@called
def move(crowd: Crowd, ticks: int) -> None:
    """Move everyone for some ticks."""
    tally = crowd.tally[0]
    for tick in range(tally.tick, tally.tick + ticks):
        slot = tick % len(crowd.wheel)
        person, crowd.wheel[slot] = whole(crowd.wheel[slot]), NOBODY
        while person != NOBODY:
            following = whole(crowd.agendas[person].next_timer)
            end_stay(crowd, person, tick)
            person = following

        still_active = 0
        for turn in range(tally.active):
            person = whole(crowd.active[index(turn)])
            walker = crowd.walkers[index(person)]
            if walker.moved_at != tick:  # stepping outdoors, or being swapped, was this tick's move
                _update(crowd, person, tick)
            crowd.active[index(still_active)] = person
            still_active += walker.behaviour != Behaviour.STAY
        tally.updates += tally.active
        tally.active = still_active
    tally.tick += ticks
