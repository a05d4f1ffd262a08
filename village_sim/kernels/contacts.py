"""Who is beside whom: counting it, and recording it as meetings."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import index, inlined, kernel, whole
from village_sim.kernels.crowd import Crowd, Rows, cell_at

# Half of the eight neighbours, so that each pair is seen once.
FORWARD = ((1, 0), (-1, 1), (0, 1), (1, 1))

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
# A pairing as one of the two sees it: whom they met, and where that person stood.
MEETING = np.dtype([("other", "i4"), ("cell", "i4"), ("start", "u2"), ("samples", "u2")])
# Where one person's meetings of one day are, and their total length.
DIARY = np.dtype([("first", "u4"), ("count", "u2"), ("samples", "u2")])
_BRIEF_SAMPLES = 3


class Recorder(NamedTuple):
    """Today's contacts. With no room for pairings, it only counts."""

    pairings: Rows
    latest: NDArray[np.int32]  # (people, 4): each person's last pairing in each forward direction
    heat: NDArray[np.int64]  # pairs seen at each flat cell, over all days
    counts: NDArray[np.int64]  # pairs seen today, and pairings in use


class Recording(NamedTuple):
    """The meetings of some days, person by person."""

    diaries: Rows  # (days, people)
    meetings: Rows


@inlined
def count_pairs(crowd: Crowd, recorder: Recorder) -> None:
    """Add the pairs now in neighbouring cells to the day's count and to the heat map."""
    total, stride = 0, index(crowd.routes.stride)
    occupant, one = crowd.occupant, index(1)
    for slot in range(crowd.tally[0].outdoors):
        walker = crowd.walkers[index(crowd.outdoors[index(slot)])]
        cell = cell_at(crowd.routes, whole(walker.x), whole(walker.y))
        south = cell + stride
        pairs = whole(occupant[cell + one] >= 0) + whole(occupant[south - one] >= 0)
        pairs += whole(occupant[south] >= 0) + whole(occupant[south + one] >= 0)
        recorder.heat[cell] += pairs
        total += pairs
    recorder.counts[0] += total


@inlined
def record_pairs(crowd: Crowd, recorder: Recorder, sample: int) -> None:
    """Lengthen the pairings that go on, and start new ones. Each person may need four rows."""
    for slot in range(crowd.tally[0].outdoors):
        person = index(crowd.outdoors[index(slot)])
        x, y = whole(crowd.walkers[person].x), whole(crowd.walkers[person].y)
        cell = whole(cell_at(crowd.routes, x, y))
        for direction, (dx, dy) in enumerate(FORWARD):
            other_cell = cell_at(crowd.routes, x + dx, y + dy)
            other = crowd.occupant[other_cell]
            if other < 0:
                continue
            if recorder.latest[person, direction] >= 0:
                last = recorder.pairings[index(recorder.latest[person, direction])]
                unbroken = last.start + last.samples == sample
                if unbroken and last.second == other and last.first_cell == cell:
                    last.samples += 1
                    continue
            recorder.latest[person, direction] = recorder.counts[1]
            new = recorder.pairings[index(recorder.counts[1])]
            new.first, new.second, new.first_cell, new.second_cell = person, other, cell, other_cell
            new.start, new.samples = sample, 1
            recorder.counts[1] += 1


@kernel
def file_meetings(pairings: Rows, diaries: Rows, meetings: Rows) -> None:
    """Fill one day's zeroed diaries, and twice as many meetings as pairings.

    Each person's long meetings come first. They hold most of the exposure, so a search through it
    usually ends within one cache line.
    """
    for pairing in pairings:
        for person in (pairing.first, pairing.second):
            diaries[person].count += 1
            diaries[person].samples += pairing.samples
    cursor = np.empty(len(diaries), dtype=np.int64)
    filled = 0
    for person in range(len(diaries)):
        diaries[person].first = cursor[person] = filled
        filled += diaries[person].count
    for brief in (False, True):
        for pairing in pairings:
            if (pairing.samples <= _BRIEF_SAMPLES) == brief:
                for person, other, cell in (
                    (pairing.first, pairing.second, pairing.second_cell),
                    (pairing.second, pairing.first, pairing.first_cell),
                ):
                    meeting = meetings[cursor[person]]
                    meeting.other, meeting.cell = other, cell
                    meeting.start, meeting.samples = pairing.start, pairing.samples
                    cursor[person] += 1
