"""Arrivals and departures by cohort, with the infections they carry and screening for them."""

import math

from village_sim.kernels.compiling import called, index, inlined, whole
from village_sim.kernels.confinement import is_known_case, is_positive, isolate, send_home
from village_sim.kernels.disease import admit_case, draw_course
from village_sim.kernels.disease_state import (
    SUSCEPTIBLE,
    DiseaseState,
    is_at_large,
    today_of,
)
from village_sim.kernels.movement_state import NOBODY, Row
from village_sim.kernels.random import uniform
from village_sim.kernels.states import Place, Purpose, Route
from village_sim.kernels.viral_load import above

OLDEST_INFECTION_DAYS = 60.0


@called
def travel(epidemic: DiseaseState, day: int) -> None:
    """Screen those who leave today, and let in those who come."""
    rules = epidemic.rules.village[0]
    for cohort in epidemic.cohorts:
        if epidemic.rules.groups[cohort.group].travels:
            if cohort.leaves == day and rules.exit_screening:
                screen_leavers(epidemic, cohort, float(day))
            if cohort.arrives == day and (cohort.prevalence > 0 or rules.screens_arrivals):
                for who in range(cohort.first, cohort.end):
                    _arrive(epidemic, who, float(day), cohort.prevalence)


@called
def screen_leavers(epidemic: DiseaseState, cohort: Row, time: float) -> None:
    """Test a cohort as it leaves, and hold back the positives."""
    just_before = time - 1e-9
    for who in range(cohort.first, cohort.end):
        if is_at_large(epidemic.people[who], just_before):
            _screen(epidemic, who, time, Purpose.EXIT_TEST)


@inlined
def _screen(epidemic: DiseaseState, who: int, time: float, purpose: Purpose) -> None:
    today_of(epidemic, who).tests += 1
    limit = epidemic.rules.village[0].screening_limit
    if is_positive(epidemic, who, time, limit, purpose, whole(0)) and not is_known_case(
        epidemic, who
    ):
        isolate(epidemic, who, time, time)


@inlined
def _arrive(epidemic: DiseaseState, who: int, now: float, prevalence: float) -> None:
    rules, key = epidemic.rules.village[0], epidemic.progress[0].key
    if epidemic.people[who].leaves <= now:
        return
    infected = carries_infection(epidemic, who, now, prevalence)
    if rules.test_days_before < math.inf:
        today_of(epidemic, who).tests += 1
        chance = _shown_before(epidemic, now) if infected else -1.0
        chance = chance if chance >= 0 else 1 - rules.specificity
        if uniform(key, who, Purpose.TEST_AT_HOME, whole(0)) < chance:
            today_of(epidemic, who).kept_home += 1
            send_home(epidemic, who, now)
            return
    if infected:
        nobody, abroad = whole(NOBODY), whole(Place.ABROAD.value)
        admit_case(epidemic, nobody, nobody, abroad, whole(Route.NEAR.value))
    if rules.entry_screening:
        _screen(epidemic, who, now, Purpose.ENTRY_TEST)


@inlined
def carries_infection(epidemic: DiseaseState, who: int, now: float, prevalence: float) -> bool:
    """Decide whether someone from a population comes infected. If so, their course is drawn.

    Without viral load they are in E, since someone with symptoms would not have come. With it,
    `prevalence` is the share that PCR would find, at every age of infection alike, and those who
    are isolating with symptoms are replaced by someone healthy.
    """
    rules = epidemic.rules.village[0]
    draw = uniform(epidemic.progress[0].key, who, Purpose.IMPORTED, whole(0))
    share = prevalence * (OLDEST_INFECTION_DAYS / rules.positive_days if rules.viral_load else 1)
    if draw >= share or epidemic.people[who].case != SUSCEPTIBLE:
        return False
    if not rules.viral_load:
        draw_course(epidemic, who, now, 0.0)
        return True
    # Past a share of 1, the oldest infections give way.
    case = draw_course(epidemic, who, now, OLDEST_INFECTION_DAYS * draw / share)
    isolating = case.reports and now - rules.isolation_days < case.symptoms_at <= now
    return above(case, rules, min(rules.pcr_limit, rules.limit))[1] > now and not isolating


@inlined
def _shown_before(epidemic: DiseaseState, now: float) -> float:
    """Return the chance that the test at home found the case being drawn, or −1 if it could not."""
    rules, case = epidemic.rules.village[0], epidemic.cases[index(epidemic.progress[0].cases)]
    if rules.viral_load:
        start, end = above(case, rules, rules.screening_limit)
        return rules.swab if start <= now - rules.test_days_before < end else -1.0
    infected_by_then = math.exp(-rules.test_days_before / rules.incubation_days)
    return infected_by_then * rules.sensitivity_exposed
