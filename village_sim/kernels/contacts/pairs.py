"""Who is beside whom: counting it, and recording it as meetings."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, kernel, new_rows, u64
from village_sim.kernels.contacts.recording import LEVELS, LONGEST_MEETING, MEETING, pack, visit_at
from village_sim.kernels.movement.state import NOBODY, TAKEN, MovementState, Rows, cell_at
from village_sim.kernels.prefetching import prefetch

AROUND = tuple((dx, dy) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dx or dy)

# Two people on the same two neighbouring cells for some consecutive samples.
PAIRING = np.dtype(
    [
        ("first", "i4"),
        ("second", "i4"),
        ("first_cell", "i4"),
        ("second_cell", "i4"),
        ("start", "u2"),
        ("samples", "u2"),
    ]
)
# Who was on a cell at the last sample, plus one so that 0 is nobody, and since which sample.
SEEN = np.dtype([("person", "i4"), ("since", "i4")])
SIGHTING = np.dtype([("person", "i4"), ("cell", "i4")])
_BRIEF_SAMPLES = 3
_AHEAD = 12


class Recorder(NamedTuple):
    """Today's contacts. With no room for pairings, it only counts."""

    pairings: Rows  # those that have ended
    seen: Rows  # a SEEN for each flat cell
    sightings: Rows  # a SIGHTING for each slot of `MovementState.outdoors`, at the last sample
    pairs: NDArray[np.uint16]  # seen today at each flat cell; empty if nobody will ask
    used: NDArray[np.int64]  # the pairings in use, and the sightings


@called
def count_pairs(cells: NDArray[np.uint8], stride: int, pairs: NDArray[np.uint16]) -> None:
    """Add up the pairs now in neighbouring cells. Sweeping all cells suits the vector unit."""
    for cell in range(len(cells) - stride - 1):
        south = cell + stride
        others = (cells[u64(cell + 1)] & TAKEN) + (cells[u64(south - 1)] & TAKEN)
        others += (cells[u64(south)] & TAKEN) + (cells[u64(south + 1)] & TAKEN)
        pairs[u64(cell)] += others * (cells[u64(cell)] & TAKEN)


@inlined
def has_room(recorder: Recorder) -> bool:
    """Return whether every pairing that goes on could be written down."""
    return recorder.used[0] + len(AROUND) // 2 * recorder.used[1] < len(recorder.pairings)


@inlined
def record_pairs(movement: MovementState, recorder: Recorder, sample: int) -> None:
    """Write down the pairings that have ended. Those who have not moved cost only a glance."""
    outdoors, before = movement.tally[0].outdoors, recorder.used[1]
    for slot in range(max(outdoors, before)):
        last, person, cell = recorder.sightings[u64(slot)], i64(NOBODY), i64(0)
        if slot < outdoors:
            prefetch(movement.walkers, movement.outdoors[u64(min(slot + _AHEAD, outdoors - 1))])
            person = i64(movement.outdoors[u64(slot)])
            walker = movement.walkers[u64(person)]
            cell = i64(cell_at(movement.routes, i64(walker.x), i64(walker.y)))
        if (last.person != person) | (last.cell != cell):
            left = u64(last.cell)
            there = (movement.occupant[left] + 1) * (movement.cells[left] == TAKEN)
            for at, who in ((i64(left), i64(there)), (cell, person + 1)):
                _see(recorder, movement.routes.stride, at, who, sample)
            last.person, last.cell = person, cell
    recorder.used[1] = outdoors


@inlined
def _see(recorder: Recorder, stride: int, cell: int, who: int, sample: int) -> None:
    """Note who is on a cell now, and end the pairings of anyone else who was."""
    seen, used = recorder.seen[u64(cell)], recorder.used[0]
    earlier, since = seen.person, seen.since
    if earlier == who:
        return
    if earlier:
        for dx, dy in AROUND:
            beside = cell + dy * stride + dx
            other, new = recorder.seen[u64(beside)], recorder.pairings[u64(used)]
            start = max(since, other.since)
            new.first, new.second = earlier - 1, other.person - 1
            new.first_cell, new.second_cell = cell, beside
            new.start, new.samples = start, sample - start
            used += (other.person != 0) & (start < sample)
    seen.person, seen.since, recorder.used[0] = who, sample, used


@kernel
def end_pairings(recorder: Recorder, stride: int, sample: int) -> None:
    """End the pairings of those who are still out at the end of a day."""
    for last in recorder.sightings[: recorder.used[1]]:
        _see(recorder, stride, i64(last.cell), i64(0), sample)
        last.cell = 0
    recorder.used[1] = 0


@kernel
def grade_pairings(
    pairings: Rows, first_visit: NDArray[np.uint32], visits: Rows, habits: Rows, activity: float
) -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
    """Return the level of each pairing, and the samples of contact at each level.

    Essential workers go out at any level, and their own contacts are not in the sum.
    """
    levels, samples = np.empty(len(pairings), np.uint8), np.zeros(LEVELS)
    for row, pairing in enumerate(pairings):
        soon, later = (
            pairings[min(row + _AHEAD, len(pairings) - 1)],
            pairings[min(row + 2 * _AHEAD, len(pairings) - 1)],
        )
        for near, far in ((soon.first, later.first), (soon.second, later.second)):
            prefetch(first_visit, far)
            prefetch(visits, first_visit[u64(near)])
            prefetch(visits, first_visit[u64(near + 1)] - 1)
        level, counted = 0.0, 0
        for person in (pairing.first, pairing.second):
            visit = visit_at(first_visit, visits, i64(person), i64(pairing.start))
            if not habits[visit.habit].essential:
                level, counted = max(level, visit.level / activity), counted + 1
        levels[row] = min(i64(level * LEVELS), LEVELS - 1)
        samples[levels[row]] += counted * pairing.samples
    return levels, samples


@kernel
def file_meetings(pairings: Rows, levels: NDArray[np.uint8], diaries: Rows) -> Rows:
    """Fill one day's zeroed diaries, and return the meetings: each pairing from both sides.

    Each person's long meetings come first. They hold most of the exposure, so a search through it
    usually ends within one cache line.
    """
    ends = np.zeros((len(diaries), 2), np.int32)  # where the next long and brief meetings go
    for pairing in pairings:
        pieces = (pairing.samples + LONGEST_MEETING - 1) // LONGEST_MEETING
        for person in (pairing.first, pairing.second):
            diaries[u64(person)].count += pieces
            diaries[u64(person)].samples += pairing.samples
    filled = 0
    for person in range(len(diaries)):
        diaries[person].first = ends[person, 0] = filled
        filled += diaries[person].count
        ends[person, 1] = filled - 1
    meetings = new_rows(filled, MEETING)
    for row, pairing in enumerate(pairings):
        soon = pairings[min(row + _AHEAD, len(pairings) - 1)]
        for person in (soon.first, soon.second):
            prefetch(meetings, ends[u64(person), u64(soon.samples <= _BRIEF_SAMPLES)])
        is_brief, end = i64(pairing.samples <= _BRIEF_SAMPLES), i64(pairing.start) + pairing.samples
        for start in range(i64(pairing.start), end, LONGEST_MEETING):
            samples = min(end - start, LONGEST_MEETING)
            for person, other, cell in (
                (pairing.first, pairing.second, pairing.second_cell),
                (pairing.second, pairing.first, pairing.first_cell),
            ):
                place = i64(ends[u64(person), u64(is_brief)])
                ends[u64(person), u64(is_brief)] = place + 1 - 2 * is_brief
                meeting = meetings[u64(place)]
                meeting.bits = pack(i64(other), i64(cell), start, samples)
                meeting.level = levels[row]
    return meetings
