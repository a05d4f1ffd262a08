"""Restrictions, and the one status that they leave each person with.

A person has one restriction for each `Reason`: a span of time, and whether they keep to it. Their
own row remembers their status until its next change, so hot loops seldom read the restrictions.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, kernel, u64
from village_sim.kernels.epidemic.state import DiseaseState
from village_sim.kernels.movement.state import Row, Rows
from village_sim.kernels.prefetching import prefetch
from village_sim.kernels.states import STATUS_UNDER, Reason, Status

_WATCHED_AHEAD = 12


@inlined
def restriction_of(disease: DiseaseState, who: int, reason: Reason) -> Row:
    """Return a person's latest restriction for a reason.

    If they have had none, it is a row that others share, whose times are infinite.
    """
    return disease.restrictions[u64(disease.people[u64(who)].restricted), u64(reason.value)]


@inlined
def applies(restriction: Row, time: float) -> bool:
    """Return whether a person is keeping to a restriction at a time."""
    return (restriction.start <= time) & (time < restriction.end) & restriction.kept


@called
def _work_out_status(person: Row, restrictions: Rows, time: float) -> int:
    if time >= person.leaves:
        stay = restrictions[Reason.ISOLATION.value]
        is_held = applies(stay, time) and stay.start <= person.leaves
        return Status.HELD.value if is_held else Status.GONE.value
    if time < person.arrives:
        return Status.EXPECTED.value
    for reason in range(len(restrictions)):
        if applies(restrictions[reason], time):
            return STATUS_UNDER[reason]
    return Status.FREE.value


@inlined
def status_of(disease: DiseaseState, who: int, time: float) -> int:
    """Return a person's Status. Only isolation holds them past their departure."""
    person = disease.people[u64(who)]
    if (person.status_from <= time) & (time < person.status_until):
        return i64(person.status)
    return _work_out_status(person, disease.restrictions[u64(person.restricted)], time)


@inlined
def _narrowed(
    since: float, until: float, start: float, end: float, time: float
) -> tuple[float, float]:
    """Return the span around a time that also holds neither of two more changes."""
    for change in (start, end):
        since = max(since, change if change <= time else -math.inf)
        until = min(until, change if change > time else math.inf)
    return since, until


@inlined
def remember_status(person: Row, restrictions: Rows, time: float) -> None:
    """Store in a person's row their status at a time, with the span over which it holds."""
    since, until = _narrowed(-math.inf, math.inf, np.float64(person.arrives), person.leaves, time)
    for reason in range(len(STATUS_UNDER)):
        span = restrictions[reason]
        since, until = _narrowed(since, until, span.start, span.end, time)
    person.status = _work_out_status(person, restrictions, time)
    person.status_from, person.status_until = since, until


@inlined
def is_free(disease: DiseaseState, who: int, time: float) -> bool:
    """Return whether a person may go about the village."""
    return status_of(disease, who, time) == Status.FREE.value


@inlined
def is_away_all_day(disease: DiseaseState, who: int, day: int) -> bool:
    """Return whether a person's own row shows that they are free at no time of a day."""
    person = disease.people[u64(who)]
    holds_all_day = (person.status_from <= day) & (day + 1 <= person.status_until)
    return holds_all_day & (person.status != Status.FREE.value)


@inlined
def is_free_or_kept_in(disease: DiseaseState, who: int, time: float) -> bool:
    """Return whether a person is in the village and not isolated, and so takes routine tests."""
    status = status_of(disease, who, time)
    kept_in = (status == Status.QUARANTINED.value) | (status == Status.ILL.value)
    return (status == Status.FREE.value) | kept_in


@inlined
def uses_own_room(disease: DiseaseState, who: int, time: float) -> bool:
    """Return whether a person is in the village, and not in an isolation bed."""
    if status_of(disease, who, time) == Status.ISOLATED.value:
        return restriction_of(disease, who, Reason.ISOLATION).in_room
    return is_free_or_kept_in(disease, who, time)


@inlined
def _changed(disease: DiseaseState, who: int) -> None:
    """Forget a person's status, and add them to those whom the census counts one by one."""
    person, progress = disease.people[u64(who)], disease.progress[0]
    person.status_until = -math.inf
    if not person.watched:
        person.watched, disease.watched[u64(progress.watched)] = True, who
        progress.watched += 1


@inlined
def watched_at(disease: DiseaseState, slot: int) -> int:
    """Return one of the watched people, and start loading those whom a loop will reach soon."""
    soon = min(slot + _WATCHED_AHEAD, disease.progress[0].watched - 1)
    prefetch(disease.people, i64(disease.watched[u64(soon)]))
    return i64(disease.watched[u64(slot)])


@inlined
def prefetch_restrictions(disease: DiseaseState, who: int) -> None:
    """Start loading a person's restrictions."""
    spans = disease.restrictions[u64(disease.people[u64(who)].restricted)]
    prefetch(spans, 0)
    prefetch(spans, len(STATUS_UNDER) - 1)


@inlined
def restrict(
    disease: DiseaseState, who: int, reason: Reason, start: float, end: float, kept: bool
) -> Row:
    """Give a person a restriction in place of their last one for that reason, and return it."""
    person, progress = disease.people[u64(who)], disease.progress[0]
    if person.restricted == 0:
        person.restricted = progress.restrictions
        progress.restrictions += 1
        for each in range(len(STATUS_UNDER)):
            disease.restrictions[person.restricted, each] = disease.restrictions[0, each]
    restriction = restriction_of(disease, who, reason)
    restriction.start, restriction.end, restriction.kept = start, end, kept
    _changed(disease, who)
    return restriction


@inlined
def extend(
    disease: DiseaseState, who: int, reason: Reason, start: float, end: float, kept: bool
) -> None:
    """Restrict a person for a span, joined to their last one for that reason unless it is over."""
    last = restriction_of(disease, who, reason)
    if end <= start:
        return
    if disease.progress[0].day <= last.end < math.inf:
        if last.start <= start and end <= last.end and last.kept == kept:
            return
        start, end = min(start, last.start), max(end, last.end)
    restrict(disease, who, reason, start, end, kept)


@inlined
def send_home(disease: DiseaseState, who: int, time: float) -> None:
    """Let a person leave before their cohort does, even from isolation, or never come."""
    person, stay = disease.people[u64(who)], restriction_of(disease, who, Reason.ISOLATION)
    person.leaves = min(person.leaves, time)
    if stay.start <= time:
        stay.end = min(stay.end, time)
    _changed(disease, who)


@kernel
def quarantine_all(
    disease: DiseaseState, people: NDArray[np.int64], start: float, end: float
) -> None:
    """Keep people in their rooms for a span."""
    for who in people:
        extend(disease, who, Reason.QUARANTINE, start, end, True)


@kernel
def send_all_home(disease: DiseaseState, people: NDArray[np.int64], time: float) -> None:
    """Let people leave at a time."""
    for who in people:
        send_home(disease, who, time)


@kernel
def statuses_at(disease: DiseaseState, time: float) -> NDArray[np.uint8]:
    """Return everyone's Status."""
    statuses = np.empty(len(disease.people), np.uint8)
    for who in range(len(statuses)):
        statuses[who] = status_of(disease, who, time)
    return statuses
