"""Recorded days, and the filter that lets one recording serve every stricter policy.

A stricter policy drops outings and adds none, by the same draws. Each visit holds the activity from
which its outing is taken, and a meeting took place if both people would still have gone out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, u64
from village_sim.kernels.movement.state import NOBODY, Row, Rows
from village_sim.kernels.prefetching import CACHE_LINE, prefetch

# `bits` holds whom a person met, the cell where that person stood, the first sample and the length.
# `level` is the activity from which both go out, in 256ths of the recording's own.
MEETING = np.dtype([("bits", "u8"), ("level", "u1")])
_CELL, _START, _LENGTH = 21, 45, 58
LONGEST_MEETING = 63
_MEETINGS_A_CACHE_LINE = CACHE_LINE // MEETING.itemsize
LEVELS = 256
SUMS, TRACED_AT_ONCE = 2048, 12
# Where one person's meetings of one day are, and their total length.
DIARY = np.dtype([("first", "u4"), ("count", "u2"), ("samples", "u2")])
# What a day of a run plays. Meetings between the two levels need a look at their visits.
PLAYED = np.dtype([(name, "i8") for name in ("number", "recorded", "kept_below", "dropped_above")])


class Recording(NamedTuple):
    """The meetings and visits of some days, person by person."""

    number: int  # tells recordings apart
    diaries: Rows  # (days, people)
    meetings: Rows
    first_visit: NDArray[np.uint32]  # (days, people + 1)
    visits: Rows
    by_spot: Rows  # each day's visits to seats again, in order of spot and arrival
    first_at_spot: NDArray[np.uint32]  # (days, spots + 1): rows of `by_spot`


class Scratch(NamedTuple):
    """Tracing's working space: see `measures/tracing.py`."""

    together: NDArray[np.float32]  # each person's samples beside the case; 0 between cases
    met: NDArray[np.int32]  # those for whom it is not 0
    sums: NDArray[np.int64]  # a rough sum, shared by people whose numbers end alike, and its base
    rows: NDArray[np.int32]  # of one diary
    cases: NDArray[np.int32]


def new_scratch(people: int) -> Scratch:
    """Return working space for one run."""
    return Scratch(
        np.zeros(people, np.float32),
        np.empty(people, np.int32),
        np.zeros(SUMS + 1, np.int64),
        np.empty(np.iinfo(DIARY["count"]).max + 1, np.int32),
        np.empty(TRACED_AT_ONCE, np.int32),
    )


class Playback(NamedTuple):
    """Where one replicate's meetings come from, day by day."""

    recording: Recording
    earlier: Recording  # the one before a change of policy, which tracing looks back into
    days: Rows  # a PLAYED for each day
    activity: NDArray[np.float32]  # (days, habits)
    scratch: Scratch


@inlined
def pack(other: int, cell: int, start: int, samples: int) -> int:
    """Return the bits of a meeting."""
    return u64(other | cell << _CELL | start << _START) | u64(samples) << u64(_LENGTH)


@inlined
def other_of(meeting: Row) -> int:
    """Return who was met."""
    return i64(meeting.bits & u64((1 << _CELL) - 1))


@inlined
def cell_of(meeting: Row) -> int:
    """Return the flat cell where they stood."""
    return i64(meeting.bits >> u64(_CELL)) & ((1 << _START - _CELL) - 1)


@inlined
def start_of(meeting: Row) -> int:
    """Return the first sample."""
    return i64(meeting.bits >> u64(_START)) & ((1 << _LENGTH - _START) - 1)


@inlined
def length_of(meeting: Row) -> int:
    """Return the number of samples."""
    return i64(meeting.bits >> u64(_LENGTH))


def repack(*parts: NDArray[np.integer]) -> NDArray[np.uint64]:
    """Return the bits of many meetings, from the arrays that `unpack` gives."""
    shifts = (0, _CELL, _START, _LENGTH)
    shifted = [
        part.astype(np.uint64) << np.uint64(n) for part, n in zip(parts, shifts, strict=True)
    ]
    return np.bitwise_or.reduce(shifted)


def unpack(meetings: Rows) -> dict[str, NDArray[np.int64]]:
    """Return `other`, `cell`, `start` and `samples` of many meetings."""
    ends = {"other": (0, _CELL), "cell": (_CELL, _START), "start": (_START, _LENGTH)}
    bits = np.ascontiguousarray(meetings["bits"])
    return {
        name: (bits >> np.uint64(low)).astype(np.int64) & ((1 << high - low) - 1)
        for name, (low, high) in (ends | {"samples": (_LENGTH, 64)}).items()
    }


@inlined
def prefetch_meetings(recording: Recording, first: int, end: int) -> None:
    """Start loading a span of meetings."""
    while first < end:
        prefetch(recording.meetings, first)
        first += _MEETINGS_A_CACHE_LINE
    prefetch(recording.meetings, end)


@inlined
def visit_at(first_visit: NDArray[np.uint32], visits: Rows, who: int, sample: int) -> Row:
    """Return the visit that a person on the grid is on at a sample of the day."""
    row = i64(first_visit[u64(who + 1)]) - 1
    while row > first_visit[u64(who)] and visits[u64(row)].start > sample:
        row -= 1
    return visits[u64(row)]


@inlined
def is_taken(playback: Playback, day: int, visit: Row) -> bool:
    """Return whether a recorded visit is made under a day's policy."""
    return visit.level < playback.activity[u64(day), u64(visit.habit)]


@inlined
def took_place(
    playback: Playback, recording: Recording, day: int, who: int, meeting: Row, sample: int
) -> bool:
    """Return whether both people of a recorded meeting go out under a day's policy."""
    played = playback.days[u64(day)]
    if meeting.level < played.kept_below:
        return True
    if meeting.level > played.dropped_above:
        return False
    return _both_go(playback, recording, day, who, other_of(meeting), sample)


@called
def _both_go(
    playback: Playback, recording: Recording, day: int, who: int, other: int, sample: int
) -> bool:
    first_visit = recording.first_visit[playback.days[u64(day)].recorded]
    return is_taken(playback, day, visit_at(first_visit, recording.visits, who, sample)) and (
        is_taken(playback, day, visit_at(first_visit, recording.visits, other, sample))
    )


@inlined
def occupant_at(playback: Playback, day: int, spot: int, sample: int) -> int:
    """Return who is at a spot at a sample of a day, or NOBODY."""
    recording = playback.recording
    first_at_spot = recording.first_at_spot[playback.days[u64(day)].recorded]
    first = row = i64(first_at_spot[u64(spot)])
    for later in range(first, first_at_spot[u64(spot + 1)]):
        row += recording.by_spot[u64(later)].arrived <= sample
    if row == first:
        return i64(NOBODY)
    visit = recording.by_spot[u64(row - 1)]
    is_there = sample < visit.left and is_taken(playback, day, visit)
    return i64(visit.person if is_there else NOBODY)
