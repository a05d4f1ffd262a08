"""The walk engine's loop: move everyone, and at each sample look at who is beside whom."""

import math

from village_sim.kernels.compiling import called, i64, inlined, kernel, new_rows, u64
from village_sim.kernels.contacts.pairs import AROUND, Recorder
from village_sim.kernels.contacts.sampling import walk
from village_sim.kernels.epidemic.dose import (
    emission_rate,
    emit,
    inhales,
    keep_quantum,
    room_of_spot,
    serve_again,
)
from village_sim.kernels.epidemic.infection import (
    attempt_draw,
    infect,
    renew_emission,
    renew_exposure,
    room_at,
    transmits,
)
from village_sim.kernels.epidemic.restrictions import (
    applies,
    restriction_of,
    status_of,
)
from village_sim.kernels.epidemic.state import DiseaseState
from village_sim.kernels.movement.itinerary import send_away
from village_sim.kernels.movement.planning import FREE_INTERVAL
from village_sim.kernels.movement.state import (
    NEVER,
    NOBODY,
    TAKEN,
    MovementState,
    Row,
    Rows,
    cell_at,
)
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.states import STATUS_UNDER, Reason, Route, Status

_PEOPLE_AHEAD = 24


@inlined
def _expose_neighbours(
    movement: MovementState, disease: DiseaseState, case: Row, time: float
) -> None:
    walker = movement.walkers[u64(case.person)]
    for dx, dy in AROUND:
        cell = i64(cell_at(movement.routes, walker.x + dx, walker.y + dy))
        case.exposure_left -= movement.cells[u64(cell)] == TAKEN
        while case.exposure_left < 0:
            is_seated = disease.rules.params[0].by_distance and movement.agendas[case.person].seated
            neighbour = i64(movement.occupant[u64(cell)])
            # Between two seats, the dose goes by their distance instead.
            by_seats = is_seated and movement.agendas[neighbour].seated
            draw = attempt_draw(disease, case)
            if not by_seats and transmits(disease, case, neighbour, time, cell, draw):
                source, place = i64(case.person), i64(room_at(disease, cell).place)
                infect(disease, neighbour, time, source, cell, place, i64(Route.NEAR.value))
            renew_exposure(disease, case)


@called
def _emit_all(movement: MovementState, disease: DiseaseState, case: Row, time: float) -> None:
    """Let a seated case emit the quanta that are due in this sample."""
    while case.emission_left < 0:
        quantum = emit(disease, case, i64(movement.agendas[case.person].spot), time)
        if quantum.draw < 1 and not keep_quantum(disease):
            _land(movement, disease, quantum, time)
        renew_emission(disease, case)


@called
def _land(movement: MovementState, disease: DiseaseState, quantum: Row, time: float) -> bool:
    """Give a quantum to whoever sits at its spot. Return False if nobody does."""
    spot = i64(quantum.spot)
    who, room = i64(movement.holder[spot]), room_of_spot(disease, spot)
    if who == NOBODY or not movement.agendas[who].seated:
        return False
    if inhales(disease, who, room, time, quantum.draw):
        cell = i64(disease.spot_cells[spot])
        infect(disease, who, time, i64(quantum.source), cell, i64(room.place), i64(quantum.route))
    return True


@inlined
def _land_quanta(movement: MovementState, disease: DiseaseState, time: float) -> None:
    """Land the quanta that are due at this sample, and keep those that are still on their way."""
    progress, remaining = disease.progress[0], 0
    half_a_sample = 0.5 / disease.rules.params[0].samples_per_day
    for slot in range(progress.quanta):
        quantum, is_left = disease.quanta[slot], True
        while is_left and quantum.time <= time + half_a_sample:
            # Samples are skipped while nobody is out, and an older quantum found no one then.
            is_due = quantum.time > time - 3 * half_a_sample
            is_taken = is_due and _land(movement, disease, quantum, time)
            is_left = not is_taken and serve_again(disease, quantum)
        if is_left:
            disease.quanta[remaining] = quantum
            remaining += 1
    progress.quanta = remaining


@kernel
def spread(movement: MovementState, disease: DiseaseState) -> None:
    """Let each case on the grid expose the others, and send away those newly confined."""
    tally, emits = movement.tally[0], disease.rules.params[0].emits
    time = tally.tick / len(movement.wheel)
    for slot in range(tally.outdoors):
        soon = min(slot + _PEOPLE_AHEAD, tally.outdoors - 1)
        prefetch(disease.people, movement.outdoors[u64(soon)])
        who = i64(movement.outdoors[u64(slot)])
        person = disease.people[u64(who)]
        status = status_of(disease, who, time)
        if status != Status.FREE.value:
            if not movement.agendas[who].withdrawn:
                isolated = status == Status.ISOLATED.value or status == Status.HELD.value
                has_bed = not restriction_of(disease, who, Reason.ISOLATION).in_room
                send_away(movement, who, isolated and has_bed, tally.tick)
        elif person.case >= 0:
            case = disease.cases[u64(person.case)]
            if time < case.removed_at:
                _expose_neighbours(movement, disease, case, time)
                if emits and movement.agendas[who].seated:
                    case.emission_left -= emission_rate(disease, i64(movement.agendas[who].spot))
                    if case.emission_left < 0:
                        _emit_all(movement, disease, case, time)
    _land_quanta(movement, disease, time)


@kernel
def walk_with_disease(
    movement: MovementState, recorder: Recorder, disease: DiseaseState, end_tick: int
) -> None:
    """As `walk`, with the disease spreading at each sample."""
    while walk(movement, recorder, end_tick, bool(1)):
        spread(movement, disease)


@kernel
def free_intervals(disease: DiseaseState, day: int, ticks_per_day: int) -> Rows:
    """Return each person's first free span of a day, and their time in the clinic, in ticks."""
    rows = new_rows(len(disease.people), FREE_INTERVAL)
    for who in range(len(rows)):
        person, row = disease.people[who], rows[who]
        spans = disease.restrictions[person.restricted]
        start, end = max(float(day), person.arrives), person.leaves
        for _ in range(len(spans)):  # any may follow any other
            for reason, span in enumerate(spans):
                if STATUS_UNDER[reason] != Status.FREE.value and applies(span, start):
                    start = span.end
        for reason, span in enumerate(spans):
            if STATUS_UNDER[reason] != Status.FREE.value and span.kept and span.start > start:
                end = min(end, span.start)
        row.free_from = _tick(start if start < end else math.inf, day, ticks_per_day)
        row.free_until = _tick(end, day, ticks_per_day)
        stay = restriction_of(disease, who, Reason.ISOLATION)
        stays = stay.kept and not stay.in_room and stay.start <= person.leaves and stay.end > day
        row.clinic_from = _tick(stay.start if stays else math.inf, day, ticks_per_day)
        row.clinic_until = _tick(stay.end if stays else 0.0, day, ticks_per_day)
    return rows


@inlined
def _tick(time: float, day: int, ticks_per_day: int) -> int:
    """Return the first tick of a day from a time on, or NEVER if that is on a later day."""
    tick = math.ceil(min(max(time, day), day + 1) * ticks_per_day)
    return tick if tick < (day + 1) * ticks_per_day else NEVER
