"""Contact tracing: quarantine, or daily tests, for those who spent long enough beside a case.

It begins at the moment of detection. Each case is traced on that day's morning, from the days
before, and again on the next, when that day's meetings are known too. The second pass only adds.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, u64
from village_sim.kernels.contacts.recording import (
    SUMS,
    TRACED_AT_ONCE,
    Playback,
    Recording,
    length_of,
    other_of,
    prefetch_meetings,
    start_of,
    took_place,
)
from village_sim.kernels.epidemic.restrictions import (
    extend,
    is_free,
    prefetch_restrictions,
    restriction_of,
    uses_own_room,
    watched_at,
)
from village_sim.kernels.epidemic.state import DiseaseState, has_trait
from village_sim.kernels.measures.roommates import NIGHT_DAYS, room_of
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.random import uniform
from village_sim.kernels.states import Purpose, Reason

_LISTED = 2.0**-20  # in place of no time together; it is NaN for those whom tracing cannot find


@called
def trace(disease: DiseaseState, playback: Playback, day: int) -> None:
    """Trace the contacts of those detected yesterday or today."""
    watched, count = disease.progress[0].watched, 0
    for slot in range(watched):
        who = playback.scratch.cases[count] = watched_at(disease, slot)
        count += _is_due(disease, who, day)
        if count == TRACED_AT_ONCE or slot + 1 == watched:
            cases, count = playback.scratch.cases[:count], 0
            _prefetch_days(disease, playback, cases, day)
            for case in cases:
                _trace_case(disease, playback, i64(case), day)


@inlined
def _is_due(disease: DiseaseState, who: int, day: int) -> bool:
    person = disease.people[u64(who)]
    if (person.status_from < day - 1) & (person.status_until >= day + 1):
        return False  # none of their restrictions begins yesterday or today
    stay = restriction_of(disease, who, Reason.ISOLATION)
    has_more = stay.start > day - 1 or (stay.start == day - 1 and not stay.traced)
    return has_more and stay.start < day + 1 and stay.start <= person.leaves


@inlined
def _window(disease: DiseaseState, who: int) -> tuple[float, float]:
    """Return the times between which a case's contacts count."""
    stay = restriction_of(disease, who, Reason.ISOLATION)
    since = stay.start - stay.delay_days - disease.rules.params[0].lookback_days
    return max(since, 0.0), stay.start


@inlined
def _prefetch_days(
    disease: DiseaseState, playback: Playback, cases: NDArray[np.int32], day: int
) -> None:
    for case in cases:
        for past in range(i64(_window(disease, i64(case))[0]), day):
            played = playback.days[u64(past)]
            if played.number == playback.recording.number:
                prefetch(playback.recording.diaries[u64(played.recorded)], case)
    for case in cases:
        for past in range(i64(_window(disease, i64(case))[0]), day):
            recording, first, end = _meetings_on(playback, i64(case), past)
            prefetch_meetings(recording, first, end)


@inlined
def _trace_case(disease: DiseaseState, playback: Playback, who: int, day: int) -> None:
    params, (since, until) = disease.rules.params[0], _window(disease, who)
    together, met = playback.scratch.together, playback.scratch.met
    restriction_of(disease, who, Reason.ISOLATION).traced = True
    days = range(i64(since), min(day, math.ceil(until)))
    count = _add_nights(disease, playback, who, since, until)
    least = _sum_roughly(disease, playback, who, days, count)
    for past in days:
        count = _add_day(disease, playback, who, past, least, count)

    reason = Reason.DAILY_TESTS if params.tests_contacts else Reason.QUARANTINE
    adherence = 1.0 if params.tests_contacts else params.quarantine_adherence
    start = until + params.tracing_delay_days
    for row in range(count):
        other = i64(met[u64(row)])
        samples, together[u64(other)] = together[u64(other)], 0
        if samples >= _close(disease):
            kept = has_trait(disease, other, Purpose.KEEPS_QUARANTINE, adherence)
            extend(
                disease, other, reason, max(start, float(day)), start + params.quarantine_days, kept
            )


@inlined
def _close(disease: DiseaseState) -> float:
    """Return the samples together that make a close contact."""
    return max(disease.rules.params[0].close_samples, 2 * _LISTED)


@inlined
def _list(disease: DiseaseState, playback: Playback, other: int, case: int, count: int) -> int:
    """Add someone to those whom a case met, and draw whether tracing finds them."""
    draw = uniform(disease.progress[0].key, other, Purpose.TRACED, case)
    is_found = draw < disease.rules.params[0].tracing_coverage
    playback.scratch.together[u64(other)] = _LISTED if is_found else math.nan
    playback.scratch.met[u64(count)] = other
    return count + 1


@inlined
def _sum_roughly(
    disease: DiseaseState, playback: Playback, who: int, days: range, roommates: int
) -> int:
    """Add up a case's meetings in `sums`, and return the sum that a close contact must have.

    Most people are met too briefly to matter. This sum can only be too high, and picks out the
    others. It starts above all that earlier cases left there, so nothing needs to be cleared.
    """
    sums, base = playback.scratch.sums, playback.scratch.sums[-1]
    least = base + math.ceil(_close(disease))
    for mate in playback.scratch.met[:roommates]:
        sums[u64(mate) % u64(SUMS)] = least
    for past in days:
        recording, first, end = _meetings_on(playback, who, past)
        for row in range(first, end):
            meeting = recording.meetings[u64(row)]
            slot = u64(other_of(meeting)) % u64(SUMS)
            sums[slot] = max(sums[slot], base) + length_of(meeting)
    sums[-1] = least + (1 << 20)
    return least


@inlined
def _meetings_on(playback: Playback, who: int, day: int) -> tuple[Recording, int, int]:
    """Return a day's recording, and the span of a person's rows. It is empty if that has gone."""
    played = playback.days[u64(day)]
    is_current = played.number == playback.recording.number
    recording = playback.recording if is_current else playback.earlier
    if played.number != recording.number:
        return recording, i64(0), i64(0)
    diary = recording.diaries[u64(played.recorded), u64(who)]
    return recording, i64(diary.first), i64(diary.first) + i64(diary.count)


@inlined
def _add_day(
    disease: DiseaseState, playback: Playback, who: int, day: int, least: int, count: int
) -> int:
    """Add a day's meetings with likely contacts, but for those that either missed by being away."""
    scratch, per_day = playback.scratch, disease.rules.params[0].samples_per_day
    (since, until), close = _window(disease, who), _close(disease)
    recording, first, last = _meetings_on(playback, who, day)
    likely = u64(0)
    for row in range(first, last):
        other = u64(other_of(recording.meetings[u64(row)]))
        scratch.rows[likely] = row - first
        likely += u64(scratch.sums[other % u64(SUMS)] >= least)
    for row in scratch.rows[:likely]:
        prefetch(disease.people, other_of(recording.meetings[u64(first + row)]))
    for row in scratch.rows[:likely]:
        meeting = recording.meetings[u64(first + row)]
        other, sample = other_of(meeting), start_of(meeting)
        if scratch.together[u64(other)] == 0:
            count = _list(disease, playback, other, who, count)
        if not scratch.together[u64(other)] < close:
            continue
        start = max(day + sample / per_day, since)
        end = min(day + (sample + length_of(meeting)) / per_day, until)
        if end <= start or not took_place(playback, recording, day, who, meeting, sample):
            continue
        if is_free(disease, who, start) and is_free(disease, other, start):
            scratch.together[u64(other)] += (end - start) * per_day
            prefetch_restrictions(disease, other)
    return count


@inlined
def _add_nights(
    disease: DiseaseState, playback: Playback, who: int, since: float, until: float
) -> int:
    """List a case's roommates with their nights together, and count them."""
    params, count = disease.rules.params[0], i64(0)
    first, end = room_of(disease, who) if params.room_size > 1 else (who, who)
    for mate in range(first, end):
        if mate == who:
            continue
        count = _list(disease, playback, mate, who, count)
        for day in range(i64(since), math.ceil(until)):
            start = max(float(day), since)
            if uses_own_room(disease, who, start) & uses_own_room(disease, mate, start):
                nights = (min(day + NIGHT_DAYS, until) - start) / NIGHT_DAYS
                playback.scratch.together[u64(mate)] += max(nights, 0.0) * params.night_samples
    return count
