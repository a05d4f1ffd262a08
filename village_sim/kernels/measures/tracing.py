"""Contact tracing: quarantine, or daily tests, for those who spent long enough beside a case.

It begins at the moment of detection. Each case is traced on that day's morning, from the days
before, and again on the next, when that day's meetings are known too. The second pass only adds.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, index, inlined, whole
from village_sim.kernels.confinement import quarantine, watch
from village_sim.kernels.disease_state import DiseaseState, is_at_large, is_free, watched_at
from village_sim.kernels.measures.roommates import NIGHT_DAYS, room_of
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.random import uniform
from village_sim.kernels.recording import (
    MEETINGS_A_CACHE_LINE,
    Playback,
    Recording,
    length_of,
    other_of,
    start_of,
    took_place,
)
from village_sim.kernels.states import Purpose

_SHORTLISTED = 2.0**-20  # in place of no time together


@called
def trace(epidemic: DiseaseState, playback: Playback, day: int) -> None:
    """Trace the contacts of those detected yesterday or today."""
    rules = epidemic.rules.village[0]
    for slot in range(epidemic.progress[0].watched):
        who = watched_at(epidemic, slot)
        person = epidemic.people[index(who)]
        found_at = person.isolated_from
        if not (day - 1 <= found_at < day + 1 and found_at <= person.leaves):
            continue
        since = max(found_at - person.swab_days - rules.lookback_days, 0.0)
        met = _add_up(epidemic, playback, who, since, day)
        start = found_at + rules.tracing_delay_days
        for row in range(met):
            other = whole(playback.met[index(row)])
            together, playback.together[index(other)] = playback.together[index(other)], 0
            if together >= _close(epidemic) and _is_found(epidemic, other, who):
                _reach(epidemic, other, max(start, float(day)), start + rules.quarantine_days)


@inlined
def _close(epidemic: DiseaseState) -> float:
    return max(epidemic.rules.village[0].close_samples, 2 * _SHORTLISTED)


@inlined
def _is_found(epidemic: DiseaseState, contact: int, case: int) -> bool:
    draw = uniform(epidemic.progress[0].key, contact, Purpose.TRACED, case)
    return draw < epidemic.rules.village[0].tracing_coverage


@inlined
def _add_up(epidemic: DiseaseState, playback: Playback, who: int, since: float, day: int) -> int:
    """Fill `together` and `met` for a case, and return how many people are listed.

    Most people are met too briefly to matter. A quick sum that can only be too high finds the
    others, and only their meetings are looked at closely.
    """
    until, together = epidemic.people[index(who)].isolated_from, playback.together
    days = range(whole(since), min(day, math.ceil(until)))
    for past in days:
        recording, first, end = _meetings_on(playback, who, past)
        for row in range(first, end + MEETINGS_A_CACHE_LINE, MEETINGS_A_CACHE_LINE):
            prefetch(recording.meetings, row)
    met, listed = _add_nights(epidemic, playback, who, since, until, whole(0)), whole(0)
    for past in days:
        recording, first, end = _meetings_on(playback, who, past)
        for row in range(first, end):
            meeting = recording.meetings[index(row)]
            may_be = meeting.level <= playback.days[index(past)].dropped_above
            met = _note(together, playback.met, met, other_of(meeting), length_of(meeting) * may_be)
    for row in range(met):
        other = whole(playback.met[index(row)])
        is_long, together[index(other)] = together[index(other)] >= _close(epidemic), 0
        if is_long and _is_found(epidemic, other, who):
            playback.met[index(listed)], together[index(other)] = other, _SHORTLISTED
            listed += 1
            prefetch(epidemic.people, other)
    for past in days:
        _add_day(epidemic, playback, who, past, since)
    return _add_nights(epidemic, playback, who, since, until, listed)


@inlined
def _meetings_on(playback: Playback, who: int, day: int) -> tuple[Recording, int, int]:
    """Return a day's recording, and the span of a person's rows. It is empty if that has gone."""
    played = playback.days[index(day)]
    is_current = played.number == playback.recording.number
    recording = playback.recording if is_current else playback.earlier
    if played.number != recording.number:
        return recording, whole(0), whole(0)
    diary = recording.diaries[index(played.recorded), index(who)]
    return recording, whole(diary.first), whole(diary.first) + whole(diary.count)


@inlined
def _note(
    together: NDArray[np.float32], met: NDArray[np.int32], count: int, other: int, samples: float
) -> int:
    before, met[index(count)] = together[index(other)], other
    together[index(other)] = before + np.float32(samples)
    return count + ((before == 0) & (samples > 0))


@inlined
def _add_day(epidemic: DiseaseState, playback: Playback, who: int, day: int, since: float) -> None:
    """Add a day's meetings with the shortlisted, but for those that either missed by being away."""
    per_day, person = epidemic.rules.village[0].samples_per_day, epidemic.people[index(who)]
    recording, first, last = _meetings_on(playback, who, day)
    for row in range(first, last):
        meeting = recording.meetings[index(row)]
        other, sample = other_of(meeting), start_of(meeting)
        so_far = playback.together[index(other)]
        if (so_far == 0) | (so_far >= _close(epidemic)):
            continue
        start = max(day + sample / per_day, since)
        end = min(day + (sample + length_of(meeting)) / per_day, person.isolated_from)
        if end <= start or not took_place(playback, recording, day, who, meeting, sample):
            continue
        if is_free(person, start) and is_free(epidemic.people[index(other)], start):
            playback.together[index(other)] += (end - start) * per_day


@inlined
def _add_nights(
    epidemic: DiseaseState, playback: Playback, who: int, since: float, until: float, met: int
) -> int:
    rules = epidemic.rules.village[0]
    first, end = room_of(epidemic, who) if rules.room_size > 1 else (who, who)
    for mate in range(first, end):
        for day in range(whole(since), math.ceil(until)):
            start = max(float(day), since)
            both = is_at_large(epidemic.people[who], start) & is_at_large(
                epidemic.people[mate], start
            )
            if both and mate != who:
                nights = (min(day + NIGHT_DAYS, until) - start) / NIGHT_DAYS
                samples = max(nights, 0.0) * rules.night_samples
                met = _note(playback.together, playback.met, met, mate, samples)
    return met


@inlined
def _reach(epidemic: DiseaseState, who: int, start: float, end: float) -> None:
    if not epidemic.rules.village[0].tests_contacts:
        quarantine(epidemic, who, start, end)
        return
    person = epidemic.people[index(who)]
    watch(epidemic, who)
    if epidemic.progress[0].day <= person.tested_until < math.inf:
        start, end = min(start, person.tested_from), max(end, person.tested_until)
    person.tested_from, person.tested_until = start, end
