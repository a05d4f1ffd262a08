"""Contact tracing: quarantine for those who spent long enough beside a detected case."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.states import Purpose
from village_sim.model.measures.roommates import SLEPT_IN_ROOM, roommate_pairs
from village_sim.model.replicate import Measure, Replicate
from village_sim.scenario.schema import CONTACT_SECONDS

_Pairs = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]


def _trace(replicate: Replicate) -> None:
    tracing, today, population = replicate.scenario.tracing, replicate.day, len(replicate.persons)
    if today == 0:
        return
    # A recording also holds the meetings that people missed by being away, so note who was.
    free_until, slept = _whereabouts(replicate, today - 1)
    free_until[:], slept[:] = replicate.free_until(today - 1), replicate.kept(SLEPT_IN_ROOM, 0)

    starts_on = replicate.kept("quarantine_starts_on", np.inf)
    since = replicate.persons["isolated_from"]
    detected = np.flatnonzero((today - 1 < since) & (since <= today))
    if detected.size and replicate.policy.has_started(tracing.start):
        days = range(max(0, today - tracing.lookback_days), today)
        met = [_met(replicate, detected, day) for day in days]
        cases, others, seconds = map(np.concatenate, zip(*met, strict=True))
        pairs, which = np.unique(cases * population + others, return_inverse=True)
        together = np.bincount(which, seconds, minlength=len(pairs))
        cases, others = np.divmod(
            pairs[(together > 0) & (together >= 60 * tracing.min_minutes)], population
        )
        draws = replicate.draw(Purpose.TRACED, others, today * population + cases)
        found = others[draws < tracing.coverage]
        starts_on[found] = np.minimum(starts_on[found], today + tracing.delay_days)

    due = np.flatnonzero(starts_on <= today)
    replicate.quarantine(
        due[replicate.persons["present"][due]], replicate.now, tracing.quarantine_days
    )
    starts_on[due] = np.inf


def _whereabouts(replicate: Replicate, day: int) -> list[NDArray[np.float64]]:
    """Return until when each person was free on a recent day, and who woke in their room."""
    shape = (replicate.scenario.tracing.lookback_days, len(replicate.persons))
    return [replicate.kept(name, 0, shape)[day % shape[0]] for name in ("free_until", "slept")]


def _met(replicate: Replicate, people: NDArray[np.intp], day: int) -> _Pairs:
    """Return (person, other, seconds) for the meetings of one day, and of the night before it."""
    scenario, recording = replicate.scenario, replicate.meetings[day]
    free_until, slept = _whereabouts(replicate, day)
    diaries = recording.diaries[0][people]
    counts = diaries["count"].astype(np.int64)
    offsets = np.repeat(diaries["first"] - (np.cumsum(counts) - counts), counts)
    meetings = recording.meetings[offsets + np.arange(counts.sum())]
    who, others = np.repeat(people, counts), meetings["other"].astype(np.int64)
    both_free = np.minimum(free_until[who], free_until[others]) - day
    last_sample = both_free * replicate.epidemic.rules["samples_per_day"][0]
    samples = np.clip(np.ceil(last_sample) - meetings["start"], 0, meetings["samples"])

    sleepers, mates = roommate_pairs(replicate, people)
    shared = slept[sleepers] * slept[mates]
    night_seconds = shared * scenario.teams.room_contacts * CONTACT_SECONDS
    return (
        np.concatenate([who, sleepers]),
        np.concatenate([others, mates]),
        np.concatenate([samples * scenario.village.sample_seconds, night_seconds]),
    )


MEASURE = Measure(is_on=lambda scenario: scenario.tracing.coverage, each_morning=_trace)
