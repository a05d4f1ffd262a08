"""The walk engine's loop: move everyone, and at each sample look at who is beside whom."""

import math

from village_sim.kernels.air import give_off, inhales, room_of_spot
from village_sim.kernels.compiling import called, index, inlined, kernel, new_rows, whole
from village_sim.kernels.contacts import FORWARD, Recorder, count_pairs, record_pairs
from village_sim.kernels.disease import infect, renew_air, renew_exposure, room_at, transmits
from village_sim.kernels.disease_state import DiseaseState, status_of
from village_sim.kernels.itinerary import send_away
from village_sim.kernels.movement import move
from village_sim.kernels.movement_state import (
    NEVER,
    NOBODY,
    TAKEN,
    MovementState,
    Row,
    Rows,
    cell_at,
)
from village_sim.kernels.planning import LIBERTY
from village_sim.kernels.states import Route, Status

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
                source, place = whole(case.person), whole(room_at(epidemic, cell).place)
                infect(epidemic, neighbour, time, source, cell, place, whole(Route.NEAR.value))
            renew_exposure(epidemic, case)


@called
def _breathe(crowd: MovementState, epidemic: DiseaseState, case: Row, time: float) -> None:
    """Let a seated case give off the quanta of one sample."""
    room = room_of_spot(epidemic, whole(crowd.agendas[case.person].spot))
    progress = epidemic.progress[0]
    case.air_left -= room.quanta
    while case.air_left < 0:
        lands, spot, draw = give_off(epidemic, case, room, time)
        if draw < 1 and progress.puffs < len(epidemic.puffs):
            puff = epidemic.puffs[progress.puffs]
            puff.time, puff.spot, puff.draw, puff.source = lands, spot, draw, case.person
            progress.puffs += 1
        elif draw < 1:  # there is no room to keep it, so it lands at once
            _land(crowd, epidemic, spot, whole(case.person), time, draw)
        renew_air(epidemic, case)


@called
def _land(
    crowd: MovementState, epidemic: DiseaseState, spot: int, source: int, time: float, draw: float
) -> None:
    who, room = whole(crowd.holder[spot]), room_of_spot(epidemic, spot)
    if who != NOBODY and crowd.agendas[who].seated and inhales(epidemic, who, room, time, draw):
        cell = whole(epidemic.spot_cells[spot])
        infect(epidemic, who, time, source, cell, whole(room.place), whole(Route.AIR.value))


@inlined
def _land_quanta(crowd: MovementState, epidemic: DiseaseState, time: float) -> None:
    progress, remaining = epidemic.progress[0], 0
    half_a_sample = 0.5 / epidemic.rules.village[0].samples_per_day
    for slot in range(progress.puffs):
        puff = epidemic.puffs[slot]
        if puff.time > time + half_a_sample:
            epidemic.puffs[remaining] = puff
            remaining += 1
        elif puff.time > time - 3 * half_a_sample:  # older ones landed in an empty village
            _land(crowd, epidemic, puff.spot, puff.source, time, puff.draw)
    progress.puffs = remaining


@kernel
def spread(crowd: MovementState, epidemic: DiseaseState) -> None:
    """Let each case on the grid expose the others, and send away those newly confined."""
    tally, air = crowd.tally[0], epidemic.rules.village[0].air
    time = tally.tick / len(crowd.wheel)
    for slot in range(tally.outdoors):
        who = whole(crowd.outdoors[index(slot)])
        person = epidemic.people[index(who)]
        status = status_of(person, time)
        if status != Status.FREE.value:
            if not crowd.agendas[who].withdrawn:
                isolated = status == Status.ISOLATED.value or status == Status.HELD.value
                send_away(crowd, who, isolated, tally.tick)
        elif person.case >= 0:
            case = epidemic.cases[index(person.case)]
            if time < case.removed_at:
                _expose_neighbours(crowd, epidemic, case, time)
                if air and crowd.agendas[who].seated:
                    _breathe(crowd, epidemic, case, time)
    _land_quanta(crowd, epidemic, time)


@kernel
def walk(crowd: MovementState, recorder: Recorder, end_tick: int, pause: bool) -> bool:
    """Run until a tick of today, or until the recorder needs more room.

    With `pause`, also stop and return True at the next sample at which anyone is out.
    """
    tally = crowd.tally[0]
    ticks_per_sample = tally.ticks_per_sample
    while tally.tick < end_tick:
        if tally.tick % ticks_per_sample == 0 and tally.outdoors > 0 and tally.sampled < tally.tick:
            if len(recorder.pairings):
                if recorder.used[0] + len(FORWARD) * tally.outdoors > len(recorder.pairings):
                    return False
                record_pairs(crowd, recorder, tally.tick % len(crowd.wheel) // ticks_per_sample)
            count_pairs(crowd.cells, crowd.routes.stride, recorder.pairs)
            tally.sampled = tally.tick
            if pause:
                return True
        move(crowd, min(end_tick - tally.tick, ticks_per_sample - tally.tick % ticks_per_sample))
    return False


@kernel
def walk_with_disease(
    crowd: MovementState, recorder: Recorder, epidemic: DiseaseState, end_tick: int
) -> None:
    """As `walk`, with the disease spreading at each sample."""
    while walk(crowd, recorder, end_tick, bool(1)):
        spread(crowd, epidemic)


@kernel
def liberties(people: Rows, day: int, ticks_per_day: int) -> Rows:
    """Return each person's first free span of a day, and their time in the clinic, in ticks."""
    rows = new_rows(len(people), LIBERTY)
    for who in range(len(people)):
        person, row = people[who], rows[who]
        start, end = max(float(day), person.arrives), person.leaves
        spans = (
            (person.quarantined_from, person.quarantined_until),
            (person.isolated_from, person.isolated_until),
        )
        for _ in range(2):  # either may follow the other
            for begins, ends in spans:
                start = ends if begins <= start < ends else start
        for begins, _ in spans:
            end = min(end, begins) if begins > start else end
        row.free_from = _tick(start if start < end else math.inf, day, ticks_per_day)
        row.free_until = _tick(end, day, ticks_per_day)
        stays = person.isolated_from <= person.leaves and person.isolated_until > day
        row.clinic_from = _tick(person.isolated_from if stays else math.inf, day, ticks_per_day)
        row.clinic_until = _tick(person.isolated_until if stays else 0.0, day, ticks_per_day)
    return rows


@inlined
def _tick(time: float, day: int, ticks_per_day: int) -> int:
    """Return the first tick of a day from a time on, or NEVER if that is on a later day."""
    tick = math.ceil(min(max(time, day), day + 1) * ticks_per_day)
    return tick if tick < (day + 1) * ticks_per_day else NEVER
