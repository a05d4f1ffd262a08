"""How a case is found: by a test, at a rate, or by reporting symptoms. Each starts an isolation."""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import called, i64, inlined, kernel, u64
from village_sim.kernels.epidemic.course import above
from village_sim.kernels.epidemic.lab import days_in_queue
from village_sim.kernels.epidemic.restrictions import restrict, restriction_of
from village_sim.kernels.epidemic.state import DiseaseState, group_of, has_trait
from village_sim.kernels.movement.state import Row
from village_sim.kernels.random import uniform
from village_sim.kernels.states import Purpose, Reason

_LONGEST_STAY_DAYS = 90  # under release by test


@inlined
def sensitivity(params: Row, case: Row, time: float, limit: float) -> float:
    """Return the chance that a test finds a case, or −1 if there is nothing to find."""
    start, end = above(case, limit)
    if not start <= time < end:
        return -1.0
    return params.sensitivity_exposed if time < case.peaks_at else params.sensitivity_infectious


@called
def is_positive(
    disease: DiseaseState, who: int, time: float, limit: float, purpose: Purpose, counter: int
) -> bool:
    """Test a person, and return the result. It may be a false positive."""
    params, person = disease.rules.params[0], disease.people[u64(who)]
    probability = -1.0
    if person.case >= 0:
        probability = sensitivity(params, disease.cases[u64(person.case)], time, limit)
    probability = probability if probability >= 0 else 1 - params.specificity
    return probability > 0 and uniform(disease.progress[0].key, who, purpose, counter) < probability


@inlined
def is_known_case(disease: DiseaseState, who: int, time: float) -> bool:
    """Return whether a person's infection was found by a time. Later positives are ignored."""
    number = disease.people[u64(who)].case
    return number >= 0 and disease.cases[u64(number)].found_at <= time


@called
def isolate(disease: DiseaseState, who: int, time: float, swabbed_at: float, kept: bool) -> None:
    """Tell a person to isolate from a time, now or later, unless they are told by then anyway."""
    params, person = disease.rules.params[0], disease.people[u64(who)]
    last = restriction_of(disease, who, Reason.ISOLATION)
    if time > person.leaves or (
        last.start <= time and (time < last.end or swabbed_at <= last.start)
    ):
        return
    if person.case >= 0:
        case = disease.cases[u64(person.case)]
        if min(case.rises_at, case.symptoms_at) <= swabbed_at:
            case.found_at = min(case.found_at, time)
        remove(params, case, time if kept else math.inf)
    days = _days_to_release(disease, who, time) if params.release_by_test else params.isolation_days
    stay = restrict(disease, who, Reason.ISOLATION, time, time + days, kept)
    stay.delay_days, stay.traced = time - swabbed_at, False
    stay.in_room = params.isolation_beds < math.inf and not group_of(disease, who).commutes


@inlined
def would_isolate(disease: DiseaseState, who: int) -> bool:
    """Return whether a person keeps to an isolation that follows a positive test."""
    return has_trait(disease, who, Purpose.ISOLATES, disease.rules.params[0].isolation_adherence)


@inlined
def takes_tests(disease: DiseaseState, who: int) -> bool:
    """Return whether a person takes the routine tests that they are asked to."""
    return has_trait(disease, who, Purpose.TAKES_TESTS, disease.rules.params[0].test_adherence)


@inlined
def remove(params: Row, case: Row, time: float) -> None:
    """Put an isolated case in R for good, if the scenario follows the SEIR model in that."""
    if params.isolation_removes:
        case.removed_at = min(case.removed_at, time)


@inlined
def _days_to_release(disease: DiseaseState, who: int, start: float) -> float:
    """Return the days of isolation until a person has enough negative tests in a row."""
    params, negatives = disease.rules.params[0], 0
    for day in range(params.release_from_day, _LONGEST_STAY_DAYS):
        time = start + day
        positive = is_positive(disease, who, time, params.release_limit, Purpose.RELEASE, i64(time))
        negatives = 0 if positive else negatives + 1
        if negatives == params.release_negatives:
            return float(day)
    return float(_LONGEST_STAY_DAYS)


@inlined
def detect_today(disease: DiseaseState, case: Row) -> None:
    """Have a case isolated if they are found at a rate today, or report their symptoms today."""
    params, day = disease.rules.params[0], float(disease.progress[0].day)
    if params.removal_rate > 0 or params.tests_at_a_rate:
        _find_at_a_rate(disease, case, day)
    time = case.reports_at
    is_today = (day <= time) & (time < day + 1) & (case.infected_at < time)
    if is_today and time < case.found_at and case.removed_at == case.recovers_at:
        isolate(disease, i64(case.person), time, time, True)


@inlined
def _find_at_a_rate(disease: DiseaseState, case: Row, day: float) -> None:
    """Spend a day of a case's exponential hazard, so that the rate may change from day to day.

    The rate acts while a test could find the load, or as the SEIR model's γ throughout I.
    """
    params, who = disease.rules.params[0], i64(case.person)
    start, end = case.onset_at, case.removed_at
    if params.viral_load:
        start, end = above(case, params.limit)
    start = max(start, day, case.infected_at)
    days = max(min(end, day + 1) - start, 0.0)
    complies = params.tests_at_a_rate and takes_tests(disease, who) and would_isolate(disease, who)
    by_tests = disease.rules.groups[u64(case.group)].finding_rate if complies else 0.0
    recovers_unseen = case.asymptomatic & (case.recovers_at < math.inf)
    rate = max(params.removal_rate * (1 - recovers_unseen), by_tests)
    if rate * days <= case.hazard_left:
        case.hazard_left -= rate * days
        return
    time, case.hazard_left = start + case.hazard_left / rate, math.inf
    # Without symptoms, only the tests' part of the rate is detection. The rest is recovery.
    is_tested = uniform(disease.progress[0].key, who, Purpose.DETECTION, i64(1)) * rate < by_tests
    wait = days_in_queue(disease, params.is_antigen, 0.0) if is_tested else 0.0
    remove(params, case, time + wait)
    if time < case.found_at and (is_tested or not case.asymptomatic):
        isolate(disease, who, time + wait + params.rate_delay_days, time, True)


@kernel
def isolate_all(disease: DiseaseState, people: NDArray[np.int64], time: float) -> None:
    """Detect and isolate people at a time."""
    for who in people:
        isolate(disease, who, time, time, True)
