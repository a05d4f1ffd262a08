"""Contact tracing: quarantine, or daily tests, for those who spent long enough beside a case.

It begins at the moment of detection. Each case is traced on that day's morning, from the days
before, and again on the next, when that day's meetings are known too. The second pass only adds.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, index, inlined, whole
from village_sim.kernels.confinement import quarantine, watch
from village_sim.kernels.disease_state import DiseaseState, is_at_large, is_free
from village_sim.kernels.measures.roommates import NIGHT_DAYS, room_of
from village_sim.kernels.random import uniform
from village_sim.kernels.recording import (
    Playback,
    Recording,
    length_of,
    other_of,
    start_of,
    took_place,
)
from village_sim.kernels.states import Purpose


@called
def trace(epidemic: DiseaseState, playback: Playback, day: int) -> None:
    """Trace the contacts of those detected yesterday or today."""
    rules = epidemic.rules.village[0]
    for slot in range(epidemic.progress[0].watched):
        who = whole(epidemic.watched[index(slot)])
        person = epidemic.people[index(who)]
        found_at = person.isolated_from
        if not (day - 1 <= found_at < day + 1 and found_at <= person.leaves):
            continue
        since = max(found_at - person.swab_days - rules.lookback_days, 0.0)
        met = 0
        for past in range(whole(since), min(day, math.ceil(found_at))):
            if playback.days[past].number == playback.recording.number:
                met = _add_day(epidemic, playback, playback.recording, who, past, since, met)
            elif playback.days[past].number == playback.earlier.number:
                met = _add_day(epidemic, playback, playback.earlier, who, past, since, met)
        met = _add_nights(epidemic, playback, who, since, found_at, met)
        start = found_at + rules.tracing_delay_days
        for row in range(met):
            other = whole(playback.met[index(row)])
            together, playback.together[index(other)] = playback.together[index(other)], 0
            if together >= rules.close_samples:
                draw = uniform(epidemic.progress[0].key, other, Purpose.TRACED, who)
                if draw < rules.tracing_coverage:
                    _reach(epidemic, other, max(start, float(day)), start + rules.quarantine_days)


@inlined
def _note(
    together: NDArray[np.float32], met: NDArray[np.int32], count: int, other: int, samples: float
) -> int:
    if samples <= 0:
        return count
    if together[index(other)] == 0:
        met[index(count)] = other
        count += 1
    together[index(other)] += samples
    return count


@called
def _add_day(
    epidemic: DiseaseState,
    playback: Playback,
    recording: Recording,
    who: int,
    day: int,
    since: float,
    met: int,
) -> int:
    """Add up a day's meetings. A recording also holds those that people missed by being away."""
    per_day, person = epidemic.rules.village[0].samples_per_day, epidemic.people[index(who)]
    diary = recording.diaries[playback.days[day].recorded, who]
    for row in range(whole(diary.first), whole(diary.first) + whole(diary.count)):
        meeting = recording.meetings[index(row)]
        other, sample = other_of(meeting), start_of(meeting)
        start = max(day + sample / per_day, since)
        end = min(day + (sample + length_of(meeting)) / per_day, person.isolated_from)
        if end <= start or not took_place(playback, recording, day, who, meeting, sample):
            continue
        if is_free(person, start) and is_free(epidemic.people[index(other)], start):
            met = _note(playback.together, playback.met, met, other, (end - start) * per_day)
    return met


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
                met = _note(
                    playback.together, playback.met, met, mate, nights * rules.night_samples
                )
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
