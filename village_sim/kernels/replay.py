"""The replay engine's loop: an epidemic over recorded meetings, at a cost that follows cases."""

import heapq

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import index, inlined, kernel, whole
from village_sim.kernels.contacts import Recording
from village_sim.kernels.disease import infect, renew_exposure, start_day, transmits
from village_sim.kernels.disease_state import SUSCEPTIBLE, DiseaseState
from village_sim.kernels.movement_state import Row, Rows
from village_sim.kernels.prefetching import prefetch

_CASES_AHEAD = 6
_MEETINGS_A_CACHE_LINE = 5


@inlined
def _find_sample(recording: Recording, diary: Row, exposure: int) -> tuple[int, int]:
    """Return the meeting, and the sample of the day, that lie so far into a person's exposure."""
    row = index(diary.first)
    while exposure >= recording.meetings[row].samples:
        exposure -= recording.meetings[row].samples
        row += index(1)
    return row, recording.meetings[row].start + exposure


@inlined
def _list_spreaders(epidemic: DiseaseState, diaries: Rows, spreaders: NDArray[np.int32]) -> int:
    """List the cases who get a chance today, and spend the day's exposure for all the others."""
    count = 0
    for slot in range(epidemic.rules[0].ongoing):
        number = spreaders[index(count)] = epidemic.ongoing[index(slot)]
        case = epidemic.cases[index(number)]
        samples = whole(diaries[index(case.person)].samples)
        has_chance = whole(case.exposure_left < samples)
        case.exposure_left -= samples * (1 - has_chance)
        count += has_chance
    return count


@inlined
def _prefetch_meetings(recording: Recording, diary: Row) -> None:
    prefetch(recording.meetings, whole(diary.first))
    prefetch(recording.meetings, whole(diary.first) + _MEETINGS_A_CACHE_LINE)


@kernel
def replay(epidemic: DiseaseState, recording: Recording, offset: int, end_day: int) -> None:
    """Finish the day that has been started, and go on to `end_day` under the same rules.

    Day d plays recorded day d + offset, cyclically.
    """
    rules = epidemic.rules[0]
    due = [(0.0, 0, 0, 0) for _ in range(0)]  # time, target, source, cell
    spreaders = np.empty(len(epidemic.ongoing), np.int32)
    while True:
        diaries = recording.diaries[(rules.day + offset) % len(recording.diaries)]
        slot, count = 0, _list_spreaders(epidemic, diaries, spreaders)
        # Each case, old or new, takes all of the day's chances at once. `transmits` discards those
        # from before they were infected, and the heap puts the rest in order.
        while slot < count or due:
            if slot < count:
                soon = epidemic.cases[index(spreaders[index(min(slot + _CASES_AHEAD, count - 1))])]
                _prefetch_meetings(recording, diaries[index(soon.person)])
                case = epidemic.cases[index(spreaders[index(slot)])]
                slot += 1
            else:
                time, target, source, cell = heapq.heappop(due)
                if epidemic.people[index(target)].case != SUSCEPTIBLE:
                    continue
                _prefetch_meetings(recording, diaries[index(target)])
                infect(epidemic, target, time, source, cell, whole(epidemic.zones[cell]), bool(0))
                case = epidemic.cases[index(rules.cases - 1)]
            diary = diaries[index(case.person)]
            while case.exposure_left < diary.samples:
                row, sample = _find_sample(recording, diary, int(case.exposure_left))
                meeting = recording.meetings[row]
                target, cell = whole(meeting.other), whole(meeting.cell)
                time = rules.day + sample / rules.samples_per_day
                if transmits(epidemic, case, target, time, cell):
                    heapq.heappush(due, (time, target, whole(case.person), cell))
                renew_exposure(epidemic, case)
            case.exposure_left -= diary.samples
        if rules.day + 1 >= end_day:
            return
        start_day(epidemic, rules.day + 1)
