"""A day's attempts to infect a neighbour, which fall on recorded meetings."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, u64
from village_sim.kernels.contacts.recording import (
    Playback,
    Recording,
    cell_of,
    length_of,
    other_of,
    prefetch_meetings,
    start_of,
    took_place,
    visit_at,
)
from village_sim.kernels.epidemic.course import most_infectiousness
from village_sim.kernels.epidemic.infection import attempt_draw, renew_exposure, transmits
from village_sim.kernels.epidemic.queue import push
from village_sim.kernels.epidemic.restrictions import is_away_all_day
from village_sim.kernels.epidemic.state import SUSCEPTIBLE, DiseaseState
from village_sim.kernels.movement.state import Row, Rows
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.states import Route

# `row` and `sample` begin as the diary's first meeting, and the exposure until the attempt.
# `reach` is how many meetings will probably be read to find it.
ATTEMPT = np.dtype(
    [("draw", "f8"), ("row", "u4"), *((n, "i4") for n in ("case", "sample", "reach"))]
)


@inlined
def meet(
    disease: DiseaseState,
    playback: Playback,
    spreaders: NDArray[np.int32],
    attempts: Rows,
    due: Rows,
    waiting: int,
) -> int:
    """Add to `due` the infections of some cases' neighbours today, and return how many now wait."""
    params, day = disease.rules.params[0], disease.progress[0].day
    diaries, count = playback.recording.diaries[u64(playback.days[u64(day)].recorded)], i64(0)
    for number in spreaders:
        case = disease.cases[u64(number)]
        diary = diaries[u64(case.person)]
        if case.exposure_left < diary.samples:
            highest = most_infectiousness(params, case, day)
            if is_away_all_day(disease, i64(case.person), day):
                highest = 0.0
            while case.exposure_left < diary.samples:
                attempt, draw = attempts[u64(count)], attempt_draw(disease, case)
                attempt.draw, attempt.case = draw, number
                attempt.row, attempt.sample = diary.first, int(case.exposure_left)
                attempt.reach = _reach(diary, i64(attempt.sample))
                count += draw < highest  # the others fail whoever is met
                if count == len(attempts):
                    waiting, count = _make(disease, playback, attempts, count, due, waiting), i64(0)
                renew_exposure(disease, case)
        case.exposure_left -= diary.samples
    return _make(disease, playback, attempts, count, due, waiting) if count else waiting


@inlined
def _reach(diary: Row, exposure: int) -> int:
    """Guess how far into a diary an exposure lies. About a quarter are long, and come first."""
    among_the_brief = diary.count - (diary.samples - exposure) * 3 // 4
    return max(among_the_brief, exposure * diary.count // (3 * i64(diary.samples)) + 3)


@called
def _make(
    disease: DiseaseState, playback: Playback, attempts: Rows, count: int, due: Rows, waiting: int
) -> int:
    """Find whom each attempt falls on, and add to `due` those that infect."""
    params, day, recording = disease.rules.params[0], disease.progress[0].day, playback.recording
    for slot in range(count):
        first = i64(attempts[u64(slot)].row)
        prefetch_meetings(recording, first, first + attempts[u64(slot)].reach)
    for slot in range(count):
        _find_sample(recording, attempts[u64(slot)])
        prefetch(disease.people, other_of(recording.meetings[u64(attempts[u64(slot)].row)]))
    for slot in range(count):
        attempt = attempts[u64(slot)]
        case, meeting = disease.cases[u64(attempt.case)], recording.meetings[u64(attempt.row)]
        who, target, sample = i64(case.person), other_of(meeting), i64(attempt.sample)
        if disease.people[u64(target)].case != SUSCEPTIBLE:
            continue
        time, cell = day + sample / params.samples_per_day, cell_of(meeting)
        if (
            transmits(disease, case, target, time, cell, attempt.draw)
            and took_place(playback, recording, day, who, meeting, sample)
            # Between two seats, the dose goes by their distance instead.
            and not (params.by_distance and _are_seated(playback, day, who, target, sample))
        ):
            waiting = push(due, waiting, time, target, who, cell, i64(Route.NEAR.value))
    return waiting


@inlined
def _find_sample(recording: Recording, attempt: Row) -> None:
    """Move an attempt to the meeting, and the sample of the day, on which it falls."""
    row, exposure = u64(attempt.row), i64(attempt.sample)
    while exposure >= length_of(recording.meetings[row]):
        exposure -= length_of(recording.meetings[row])
        row += u64(1)
    attempt.row, attempt.sample = row, start_of(recording.meetings[row]) + exposure


@inlined
def _are_seated(playback: Playback, day: int, who: int, other: int, sample: int) -> bool:
    """Return whether two people who meet at a sample are both in their seats."""
    recording = playback.recording
    first_visit = recording.first_visit[playback.days[u64(day)].recorded]
    for person in (who, other):
        visit = visit_at(first_visit, recording.visits, person, sample)
        if not visit.arrived <= sample < visit.left:
            return False
    return True
