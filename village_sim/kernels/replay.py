"""The replay engine's loop: an epidemic over recorded meetings, at a cost that follows cases."""

import heapq

from village_sim.kernels.compiling import index, inlined, kernel, whole
from village_sim.kernels.contacts import Recording
from village_sim.kernels.crowd import Row, Rows
from village_sim.kernels.disease import infect, renew_exposure, start_day, transmits
from village_sim.kernels.epidemic import SUSCEPTIBLE, Epidemic
from village_sim.kernels.prefetching import prefetch


@inlined
def _find_sample(recording: Recording, diary: Row, exposure: int) -> tuple[int, int]:
    """Return the meeting, and the sample of the day, that lie so far into a person's exposure."""
    row = index(diary.first)
    while exposure >= recording.meetings[row].samples:
        exposure -= recording.meetings[row].samples
        row += index(1)
    return row, recording.meetings[row].start + exposure


@inlined
def _prefetch_meetings(epidemic: Epidemic, recording: Recording, diaries: Rows) -> None:
    """Ask for all the meetings that today's cases will search, so that the waits overlap."""
    for slot in range(epidemic.rules[0].ongoing):
        case = epidemic.cases[index(epidemic.ongoing[index(slot)])]
        diary = diaries[index(case.person)]
        prefetch(recording.meetings, diary.first * (case.exposure_left < diary.samples))


@kernel
def replay(epidemic: Epidemic, recording: Recording, offset: int, end_day: int) -> None:
    """Finish the day that has been started, and go on to `end_day` under the same rules.

    Day d plays recorded day d + offset, cyclically.
    """
    rules = epidemic.rules[0]
    due = [(0.0, 0, 0, 0) for _ in range(0)]  # time, target, source, cell
    while True:
        diaries = recording.diaries[(rules.day + offset) % len(recording.diaries)]
        _prefetch_meetings(epidemic, recording, diaries)
        slot = 0
        # Each case, old or new, takes all of the day's chances at once. `transmits` discards those
        # from before they were infected, and the heap puts the rest in order.
        while slot < rules.ongoing or due:
            if slot == rules.ongoing:
                time, target, source, cell = heapq.heappop(due)
                if epidemic.people[index(target)].case == SUSCEPTIBLE:
                    infect(
                        epidemic, target, time, source, cell, whole(epidemic.zones[cell]), bool(0)
                    )
                continue
            case = epidemic.cases[index(epidemic.ongoing[index(slot)])]
            diary = diaries[index(case.person)]
            slot += 1
            while case.exposure_left < diary.samples:
                row, sample = _find_sample(recording, diary, int(case.exposure_left))
                target, cell = (
                    whole(recording.meetings[row].other),
                    whole(recording.meetings[row].cell),
                )
                time = rules.day + sample / rules.samples_per_day
                if transmits(epidemic, case, target, time, cell):
                    heapq.heappush(due, (time, target, whole(case.person), cell))
                renew_exposure(epidemic, case)
            case.exposure_left -= diary.samples
        if rules.day + 1 >= end_day:
            return
        start_day(epidemic, rules.day + 1)
