"""The replay engine's loop: an epidemic over recorded meetings, at a cost that follows cases."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, kernel, new_rows, u64
from village_sim.kernels.contacts.recording import Playback, prefetch_meetings
from village_sim.kernels.days import evening, morning
from village_sim.kernels.epidemic.infection import infect, room_at
from village_sim.kernels.epidemic.queue import DUE, pop_earliest
from village_sim.kernels.epidemic.state import QUANTUM, SUSCEPTIBLE, DiseaseState
from village_sim.kernels.movement.state import Row, Rows
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.replaying.meetings import ATTEMPT, meet
from village_sim.kernels.replaying.seats import emit_all, land_kept

_DUE_PER_PERSON = 8
_BATCH = 128  # cases, attempts or quanta whose memory is asked for together


@inlined
def _is_harmless_today(params: Row, case: Row, day: int) -> bool:
    return (case.removed_at <= day) | ((params.exposed_factor == 0) & (case.onset_at >= day + 1))


@inlined
def _list_spreaders(
    disease: DiseaseState, diaries: Rows, first: int, end: int, spreaders: NDArray[np.int32]
) -> int:
    """List those of some ongoing cases who may infect today. The rest spend the day's exposure."""
    params, day, listed, count = disease.rules.params[0], disease.progress[0].day, 0, 0
    for slot in range(first, end):
        number = spreaders[u64(listed)] = disease.ongoing[u64(slot)]
        case = disease.cases[u64(number)]
        spreads = i64(not _is_harmless_today(params, case, day))
        prefetch(diaries, case.person * spreads)
        listed += spreads
    for slot in range(listed):
        number = spreaders[u64(count)] = spreaders[u64(slot)]
        case = disease.cases[u64(number)]
        samples = i64(diaries[u64(case.person)].samples)
        has_attempt = i64((case.exposure_left < samples) | params.emits)
        case.exposure_left -= samples * (1 - has_attempt)
        prefetch(disease.people, case.person * has_attempt)
        count += has_attempt
    return count


@inlined
def _prefetch_due(disease: DiseaseState, playback: Playback, due: Rows) -> None:
    """Start loading what today's new cases will need, since they must be taken one by one."""
    recording = playback.recording
    diaries = recording.diaries[playback.days[disease.progress[0].day].recorded]
    for infection in due:
        prefetch(diaries, infection.target)
        prefetch(disease.zones, infection.cell)
    if disease.rules.params[0].exposed_factor > 0:
        for infection in due:
            diary = diaries[u64(infection.target)]
            prefetch_meetings(recording, i64(diary.first), i64(diary.first) + diary.count // 4)


@called
def _play_day(
    disease: DiseaseState,
    playback: Playback,
    spreaders: NDArray[np.int32],
    attempts: Rows,
    landing: Rows,
    due: Rows,
) -> None:
    """Each case, old or new, takes all of the day's attempts at once.

    `transmits` discards those from before they were infected, and the queue orders the rest.
    """
    params, progress = disease.rules.params[0], disease.progress[0]
    diaries = playback.recording.diaries[playback.days[progress.day].recorded]
    done, waiting = i64(0), land_kept(disease, playback, landing, due)
    is_fetched = False
    while done < progress.ongoing or waiting:
        if done < progress.ongoing:
            end = min(done + _BATCH, progress.ongoing)
            listed, done = spreaders[: _list_spreaders(disease, diaries, done, end, spreaders)], end
            waiting = meet(disease, playback, listed, attempts, due, waiting)
            if params.emits and len(listed):
                waiting = emit_all(disease, playback, listed, landing, due, waiting)
            continue
        if not is_fetched:
            _prefetch_due(disease, playback, due[:waiting])
            is_fetched = True
        first, waiting = pop_earliest(due, waiting), waiting - 1
        target, cell = i64(first.target), i64(first.cell)
        if disease.people[u64(target)].case == SUSCEPTIBLE:
            place = i64(room_at(disease, cell).place)
            infect(disease, target, first.time, i64(first.source), cell, place, i64(first.route))


@kernel
def replay(disease: DiseaseState, playback: Playback, first_day: int, end_day: int) -> None:
    """Play some days under the same rules."""
    due = new_rows(_DUE_PER_PERSON * len(disease.people) + 64, DUE)
    spreaders = np.empty(_BATCH + 1, np.int32)
    attempts, landing = new_rows(_BATCH, ATTEMPT), new_rows(_BATCH, QUANTUM)
    for day in range(first_day, end_day):
        morning(disease, playback, day)
        _play_day(disease, playback, spreaders, attempts, landing, due)
        evening(disease)
