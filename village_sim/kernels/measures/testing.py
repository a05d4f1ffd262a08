"""Tests each morning, before people leave their rooms: by the rota, and of traced contacts.

Only the cases are tested one by one. The false positives are drawn directly, and the tests are
counted by arithmetic.
"""

import numpy as np

from village_sim.kernels.compiling import called, index, inlined, whole
from village_sim.kernels.confinement import is_known_case, isolate, sensitivity
from village_sim.kernels.disease_state import (
    DiseaseState,
    group_of,
    is_at_large,
    is_expected,
    today_of,
    watched_at,
)
from village_sim.kernels.random import below, skip, uniform
from village_sim.kernels.states import Purpose

_ROTA_SHIFTS = 720_720  # any cycle up to 16 days divides it


@called
def test_everyone_due(epidemic: DiseaseState, day: int) -> None:
    """Take today's swabs, and have the positives isolated when their results come."""
    rules, progress, now = epidemic.rules.village[0], epidemic.progress[0], float(day)
    turn = day + below(progress.traits_key, whole(0), Purpose.TEST_DAY, whole(0), _ROTA_SHIFTS)
    _count_tests(epidemic, day, turn)
    result_at = now + rules.delay_days
    for slot in range(progress.ongoing):
        case = epidemic.cases[index(epidemic.ongoing[index(slot)])]
        who = whole(case.person)
        if not case.found and _is_tested(epidemic, who, now, turn):
            chance = sensitivity(rules, case, now, rules.limit)
            if uniform(progress.key, who, Purpose.TEST, day) < chance:
                isolate(epidemic, who, result_at, now)

    wrong = 1 - rules.specificity
    who = skip(progress.key, whole(0), Purpose.FALSE_POSITIVE, day, wrong)
    while who < len(epidemic.people):
        number = epidemic.people[who].case
        is_clear = number < 0 or sensitivity(rules, epidemic.cases[number], now, rules.limit) < 0
        if is_clear and _is_tested(epidemic, who, now, turn) and not is_known_case(epidemic, who):
            isolate(epidemic, who, result_at, now)
        who = skip(progress.key, who + 1, Purpose.FALSE_POSITIVE, day, wrong)


@inlined
def _is_on_rota(epidemic: DiseaseState, who: int, turn: int) -> bool:
    cycle = group_of(epidemic, who).cycle
    return cycle > 0 and np.uint32(who + turn) % np.uint32(cycle) == 0


@inlined
def _is_tested(epidemic: DiseaseState, who: int, now: float, turn: int) -> bool:
    person = epidemic.people[index(who)]
    is_contact = person.tested_from <= now < person.tested_until
    return (is_contact | _is_on_rota(epidemic, who, turn)) & is_at_large(person, now)


@inlined
def _count_tests(epidemic: DiseaseState, day: int, turn: int) -> None:
    """Count the rota of each cohort present, then correct for those who are off its plan."""
    for cohort in epidemic.cohorts:
        cycle = epidemic.rules.groups[cohort.group].cycle
        if cycle > 0 and cohort.arrives <= day < cohort.leaves:
            due = (cohort.end - 1 + turn) // cycle - (cohort.first - 1 + turn) // cycle
            epidemic.ledger[day + 1, cohort.group].tests += due
    for slot in range(epidemic.progress[0].watched):
        who = watched_at(epidemic, slot)
        tested = _is_tested(epidemic, who, float(day), turn)
        counted = _is_on_rota(epidemic, who, turn) & is_expected(epidemic, who, day)
        today_of(epidemic, who).tests += whole(tested) - whole(counted)
