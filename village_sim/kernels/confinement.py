"""Tests, isolation, quarantine and leaving early: whatever takes a person off their plan."""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, index, inlined, kernel, whole
from village_sim.kernels.disease_state import DiseaseState
from village_sim.kernels.movement_state import Row
from village_sim.kernels.random import uniform
from village_sim.kernels.states import Purpose
from village_sim.kernels.viral_load import above

_LONGEST_STAY_DAYS = 90  # under release by test


@inlined
def sensitivity(rules: Row, case: Row, time: float, limit: float) -> float:
    """Return the chance that a test finds a case, or −1 if there is nothing to find."""
    if rules.viral_load:
        start, end = above(case, rules, limit)
        return rules.swab if start <= time < end else -1.0
    if not case.infected_at <= time < case.removed_at:
        return -1.0
    return rules.sensitivity_exposed if time < case.onset_at else rules.sensitivity_infectious


@called
def is_positive(
    epidemic: DiseaseState, who: int, time: float, limit: float, purpose: Purpose, counter: int
) -> bool:
    """Test a person. They may be positive rightly or not."""
    rules, person = epidemic.rules.village[0], epidemic.people[index(who)]
    chance = -1.0
    if person.case >= 0:
        chance = sensitivity(rules, epidemic.cases[index(person.case)], time, limit)
    chance = chance if chance >= 0 else 1 - rules.specificity
    return chance > 0 and uniform(epidemic.progress[0].key, who, purpose, counter) < chance


@inlined
def is_known_case(epidemic: DiseaseState, who: int) -> bool:
    """Return whether a person has been found already, so that a lingering positive is ignored."""
    number = epidemic.people[index(who)].case
    return number >= 0 and epidemic.cases[index(number)].found


@inlined
def watch(epidemic: DiseaseState, who: int) -> None:
    """Have the census look at a person."""
    person, progress = epidemic.people[index(who)], epidemic.progress[0]
    if not person.watched:
        person.watched, epidemic.watched[index(progress.watched)] = True, who
        progress.watched += 1


@called
def isolate(epidemic: DiseaseState, who: int, time: float, swabbed_at: float) -> None:
    """Have a person detected and isolated, now or later, unless that comes sooner anyway.

    Without viral load, a case is removed from that moment for good.
    """
    rules, person = epidemic.rules.village[0], epidemic.people[index(who)]
    if time > person.leaves or person.isolated_from <= time < person.isolated_until:
        return
    if swabbed_at <= person.isolated_from <= time:  # another result was on its way
        return
    watch(epidemic, who)
    if person.case >= 0:
        case = epidemic.cases[index(person.case)]
        case.found = case.found or case.rises_at <= swabbed_at
        if not rules.viral_load:
            case.removed_at = min(case.removed_at, time)
    person.isolated_from, person.swab_days = time, time - swabbed_at
    days = (
        _days_to_negatives(epidemic, who, time) if rules.release_by_test else rules.isolation_days
    )
    person.isolated_until = time + days


@inlined
def _days_to_negatives(epidemic: DiseaseState, who: int, start: float) -> float:
    rules, negatives = epidemic.rules.village[0], 0
    for day in range(rules.release_from_day, _LONGEST_STAY_DAYS):
        time = start + day
        positive = is_positive(
            epidemic, who, time, rules.release_limit, Purpose.RELEASE, whole(time)
        )
        negatives = 0 if positive else negatives + 1
        if negatives == rules.release_negatives:
            return float(day)
    return float(_LONGEST_STAY_DAYS)


@inlined
def quarantine(epidemic: DiseaseState, who: int, start: float, end: float) -> None:
    """Keep a person in their room for a span, which joins any that has not ended."""
    person = epidemic.people[index(who)]
    if end <= start:
        return
    watch(epidemic, who)
    if epidemic.progress[0].day <= person.quarantined_until < math.inf:
        start, end = min(start, person.quarantined_from), max(end, person.quarantined_until)
    person.quarantined_from, person.quarantined_until = start, end


@inlined
def send_home(epidemic: DiseaseState, who: int, time: float) -> None:
    """Let a person leave before their cohort does, or never come."""
    person = epidemic.people[index(who)]
    watch(epidemic, who)
    person.leaves = min(person.leaves, time)


@kernel
def isolate_all(epidemic: DiseaseState, people: NDArray[np.int64], time: float) -> None:
    """Detect and isolate people at a time."""
    for who in people:
        isolate(epidemic, who, time, time)


@kernel
def quarantine_all(
    epidemic: DiseaseState, people: NDArray[np.int64], start: float, end: float
) -> None:
    """Keep people in their rooms for a span."""
    for who in people:
        quarantine(epidemic, who, start, end)


@kernel
def send_all_home(epidemic: DiseaseState, people: NDArray[np.int64], time: float) -> None:
    """Let people leave at a time, even from isolation."""
    for who in people:
        send_home(epidemic, who, time)
        person = epidemic.people[who]
        if person.isolated_from <= time:
            person.isolated_until = min(person.isolated_until, time)
