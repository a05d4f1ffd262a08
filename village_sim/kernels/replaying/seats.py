"""A day's quanta, which seated cases emit and which land on whoever the recording seats there."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, u64
from village_sim.kernels.contacts.recording import Playback, is_taken, occupant_at
from village_sim.kernels.epidemic.dose import (
    emission_rate,
    emit,
    inhales,
    keep_quantum,
    room_of_spot,
    serve_again,
)
from village_sim.kernels.epidemic.infection import renew_emission
from village_sim.kernels.epidemic.queue import push
from village_sim.kernels.epidemic.state import DiseaseState
from village_sim.kernels.movement.state import NOBODY, VISIT, Rows
from village_sim.kernels.prefetching import CACHE_LINE, prefetch

_VISITS_A_CACHE_LINE = CACHE_LINE // VISIT.itemsize


@called
def emit_all(
    disease: DiseaseState,
    playback: Playback,
    spreaders: NDArray[np.int32],
    landing: Rows,
    due: Rows,
    waiting: int,
) -> int:
    """Add to `due` the infections by some cases' quanta of today, and return how many now wait."""
    day, recording, count = disease.progress[0].day, playback.recording, i64(0)
    first_visit = recording.first_visit[playback.days[u64(day)].recorded]
    _prefetch_visits(disease, playback, spreaders)
    for number in spreaders:
        case = disease.cases[u64(number)]
        for row in range(first_visit[u64(case.person)], first_visit[u64(case.person + 1)]):
            visit = recording.visits[u64(row)]
            if visit.left <= visit.arrived or not is_taken(playback, day, visit):
                continue
            rate = emission_rate(disease, i64(visit.spot))
            emitted = rate * (i64(visit.left) - i64(visit.arrived))
            while case.emission_left < emitted:
                sample = visit.arrived + case.emission_left / rate
                time = day + sample / disease.rules.params[0].samples_per_day
                quantum = emit(disease, case, i64(visit.spot), time)
                if quantum.draw < 1 and not (quantum.time >= day + 1 and keep_quantum(disease)):
                    quantum.time = quantum.time if quantum.time < day + 1 else time
                    landing[u64(count)], count = quantum, count + 1
                    if count == len(landing):
                        waiting = _land(disease, playback, landing, count, due, waiting)
                        count = i64(0)
                renew_emission(disease, case)
            case.emission_left -= emitted
    return _land(disease, playback, landing, count, due, waiting)


@inlined
def _prefetch_from(visits: Rows, first: int) -> None:
    """Start loading about as many visits as a person, or a seat, has in a day."""
    for line in range(3):
        prefetch(visits, first + _VISITS_A_CACHE_LINE * line)


@inlined
def _prefetch_visits(
    disease: DiseaseState, playback: Playback, spreaders: NDArray[np.int32]
) -> None:
    recording = playback.recording
    first_visit = recording.first_visit[playback.days[u64(disease.progress[0].day)].recorded]
    for number in spreaders:
        prefetch(first_visit, disease.cases[u64(number)].person)
    for number in spreaders:
        _prefetch_from(recording.visits, i64(first_visit[u64(disease.cases[u64(number)].person)]))
    for number in spreaders:
        who = disease.cases[u64(number)].person
        for row in range(first_visit[u64(who)], first_visit[u64(who + 1)]):
            prefetch(disease.rules.seats, recording.visits[u64(row)].spot)


@inlined
def land_kept(disease: DiseaseState, playback: Playback, landing: Rows, due: Rows) -> int:
    """Land the quanta that were kept for today, and return how many infections wait in `due`."""
    progress, remaining, count, waiting = disease.progress[0], 0, i64(0), i64(0)
    for slot in range(progress.quanta):
        quantum = disease.quanta[slot]
        if quantum.time < progress.day + 1:
            landing[count], count = quantum, count + 1
        else:
            disease.quanta[remaining], remaining = quantum, remaining + 1
        if count == len(landing) or slot + 1 == progress.quanta:
            waiting, count = _land(disease, playback, landing, count, due, waiting), i64(0)
    progress.quanta = remaining
    return waiting


@called
def _land(
    disease: DiseaseState, playback: Playback, landing: Rows, count: int, due: Rows, waiting: int
) -> int:
    """Add to `due` the infections by some quanta that land today. Return how many now wait."""
    day, per_day = disease.progress[0].day, disease.rules.params[0].samples_per_day
    recording = playback.recording
    first_at_spot = recording.first_at_spot[playback.days[u64(day)].recorded]
    for slot in range(count):
        prefetch(first_at_spot, landing[u64(slot)].spot)
        prefetch(disease.rules.seats, landing[u64(slot)].spot)
    for slot in range(count):
        _prefetch_from(recording.by_spot, i64(first_at_spot[u64(landing[u64(slot)].spot)]))
    for slot in range(count):
        quantum = landing[u64(slot)]
        while True:
            spot, time = i64(quantum.spot), quantum.time
            target = occupant_at(playback, day, spot, i64((time - day) * per_day))
            if target != NOBODY or not serve_again(disease, quantum):
                break
        if target != NOBODY and inhales(
            disease, target, room_of_spot(disease, spot), time, quantum.draw
        ):
            source, cell = i64(quantum.source), i64(disease.spot_cells[u64(spot)])
            waiting = push(due, waiting, time, target, source, cell, i64(quantum.route))
    return waiting
