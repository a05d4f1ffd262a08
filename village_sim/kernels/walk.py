"""The walk engine's loop: move everyone, and at each sample look at who is beside whom."""

from village_sim.kernels.compiling import index, inlined, kernel, whole
from village_sim.kernels.contacts import FORWARD, Recorder, count_pairs, record_pairs
from village_sim.kernels.disease import infect, renew_exposure, transmits
from village_sim.kernels.disease_state import DiseaseState, is_free, is_isolated
from village_sim.kernels.itinerary import send_away
from village_sim.kernels.movement import move
from village_sim.kernels.movement_state import TAKEN, MovementState, Row, cell_at

_AROUND = (*FORWARD, *((-dx, -dy) for dx, dy in FORWARD))


@inlined
def _expose_neighbours(
    crowd: MovementState, epidemic: DiseaseState, case: Row, time: float
) -> None:
    walker = crowd.walkers[index(case.person)]
    for dx, dy in _AROUND:
        cell = whole(cell_at(crowd.routes, walker.x + dx, walker.y + dy))
        case.exposure_left -= crowd.cells[index(cell)] == TAKEN
        while case.exposure_left < 0:
            neighbour = whole(crowd.occupant[index(cell)])
            if transmits(epidemic, case, neighbour, time, cell):
                source, place = whole(case.person), whole(epidemic.zones[cell])
                infect(epidemic, neighbour, time, source, cell, place, bool(0))
            renew_exposure(epidemic, case)


@inlined
def _spread(crowd: MovementState, epidemic: DiseaseState, time: float) -> None:
    """Let each case on the grid expose their neighbours, and send away those newly confined."""
    for slot in range(crowd.tally[0].outdoors):
        who = whole(crowd.outdoors[index(slot)])
        person = epidemic.people[index(who)]
        if not is_free(person, time):
            if not crowd.agendas[who].withdrawn:
                send_away(crowd, who, is_isolated(person, time), crowd.tally[0].tick)
        elif person.case >= 0:
            _expose_neighbours(crowd, epidemic, epidemic.cases[index(person.case)], time)


@kernel
def walk(crowd: MovementState, recorder: Recorder, epidemic: DiseaseState, end_tick: int) -> None:
    """Run until a tick of today, or until the recorder needs more room.

    An epidemic with no people stands for a healthy village.
    """
    tally, rules = crowd.tally[0], epidemic.rules[0]
    ticks_per_sample = len(crowd.wheel) // rules.samples_per_day
    while tally.tick < end_tick:
        if tally.tick % ticks_per_sample == 0 and tally.outdoors > 0:
            day, sample = divmod(tally.tick // ticks_per_sample, rules.samples_per_day)
            if len(recorder.pairings):
                if recorder.used[0] + len(FORWARD) * tally.outdoors > len(recorder.pairings):
                    return
                record_pairs(crowd, recorder, sample)
            count_pairs(crowd.cells, crowd.routes.stride, recorder.pairs)
            if len(epidemic.people):
                _spread(crowd, epidemic, day + sample / rules.samples_per_day)
        move(crowd, min(end_tick - tally.tick, ticks_per_sample - tally.tick % ticks_per_sample))
