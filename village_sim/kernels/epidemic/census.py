"""Filling the ledger: with everyone's status each midnight, and with what follows from the cases.

`model/counts.py` names the ledger's fields.
"""

import math

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.compiling import i64, inlined, kernel, u64
from village_sim.kernels.epidemic.detection import is_known_case
from village_sim.kernels.epidemic.lab import read_tests, take_tests
from village_sim.kernels.epidemic.restrictions import (
    applies,
    prefetch_restrictions,
    remember_status,
    restriction_of,
    status_of,
    watched_at,
)
from village_sim.kernels.epidemic.state import IMMUNE, DiseaseState, cohort_of, is_expected
from village_sim.kernels.movement.state import NOBODY, Row, Rows
from village_sim.kernels.random import uniform
from village_sim.kernels.states import Health, Place, Purpose, Reason, Status

_RESTRICTIONS_AHEAD = 5


@inlined
def take_census(disease: DiseaseState, day: int, time: float) -> None:
    """Count the cohorts as planned, and then each person who is off the plan by their status."""
    progress, rows, groups = disease.progress[0], disease.ledger[day + 1], disease.rules.groups
    for cohort in disease.cohorts:
        if cohort.arrives <= day < cohort.leaves:
            rows[cohort.group].present += cohort.end - cohort.first
    remaining = 0
    for slot in range(progress.watched):
        who = watched_at(disease, slot)
        soon = i64(disease.watched[u64(min(slot + _RESTRICTIONS_AHEAD, progress.watched - 1))])
        prefetch_restrictions(disease, soon * (disease.people[u64(soon)].status_until <= time))
        person = disease.people[u64(who)]
        row = rows[u64(person.group)]
        if not person.status_from <= time < person.status_until:
            # Only on the day of a change need their restrictions be read.
            remember_status(person, disease.restrictions[u64(person.restricted)], time)
            start = restriction_of(disease, who, Reason.ISOLATION).start
            if day <= start <= min(person.leaves, time):
                row.detected += 1
                row.false_positives += not is_known_case(disease, who, time)
            person.watched = _is_off_plan_after(disease, who, day)
        _count_person(disease, who, row, day, time)
        disease.watched[u64(remaining)] = who
        remaining += person.watched
    progress.watched = remaining
    params = disease.rules.params[0]
    for number in range(len(groups)):
        row, group = rows[number], groups[number]
        row.absent = row.isolated + row.quarantined + row.ill
        free = row.present - row.absent
        # While a group is still arriving or has begun to leave, fewer of it are needed.
        needed = math.floor(group.needed * row.present / max(group.end - group.first, 1))
        row.short_staffed = max(needed - free, 0)
        at_a_rate = group.test_rate * params.test_adherence * (row.present - row.isolated)
        take_tests(disease, row, params.is_antigen, at_a_rate)
        row.outings_lost += free * group.outings_lost
        row.washing = row.present * params.washing_share
        row.masked = free * group.mask_share
    rows[0].seats_cleaned, rows[0].tests_queued = params.seats_cleaned, read_tests(disease)


@inlined
def _count_person(disease: DiseaseState, who: int, row: Row, day: int, time: float) -> None:
    """Enter a watched person in their group's row of the day that ends at `time`."""
    params, person = disease.rules.params[0], disease.people[u64(who)]
    status, stay = i64(person.status), restriction_of(disease, who, Reason.ISOLATION)
    row.isolated += status == Status.ISOLATED.value
    row.quarantined += status == Status.QUARANTINED.value
    row.ill += status == Status.ILL.value
    row.held += status == Status.HELD.value
    if params.isolation_beds < math.inf:
        row.without_bed += status in (Status.ISOLATED.value, Status.HELD.value) and stay.in_room
    if params.release_by_test and stay.kept and stay.start <= min(person.leaves, time):
        nth = math.ceil(day - stay.start)  # the day of their stay that begins today
        if params.release_from_day <= nth <= stay.end - stay.start + 1e-6:
            take_tests(disease, row, params.release_is_antigen, 1.0)
    row.present -= time >= person.leaves and is_expected(disease, who, day)
    share = disease.rules.competes[u64(person.group), u64(day)]
    if share > 0 and is_expected(disease, who, day):
        competes = uniform(disease.progress[0].traits_key, who, Purpose.COMPETES, day) < share
        row.missed_events += competes and status_of(disease, who, day + 0.5) != Status.FREE.value
    if day + 2 == len(disease.ledger):
        in_room = restriction_of(disease, who, Reason.QUARANTINE)
        if status in (Status.ISOLATED.value, Status.HELD.value):
            row.isolation_days_left += math.floor(stay.end) - (day + 1)
        elif status == Status.QUARANTINED.value:
            row.quarantine_days_left += math.floor(in_room.end) - (day + 1)


@inlined
def _is_off_plan_after(disease: DiseaseState, who: int, day: int) -> bool:
    """Return whether a later day must look at a person: to trace them, or to count them."""
    further = day <= restriction_of(disease, who, Reason.ISOLATION).start < math.inf
    for restriction in disease.restrictions[u64(disease.people[u64(who)].restricted)]:
        further |= (day + 1 <= restriction.end) & (restriction.end < math.inf)
    leaves = disease.people[u64(who)].leaves
    return further or (leaves < math.inf and max(leaves, day) < cohort_of(disease, who).leaves)


@inlined
def _row_at(rows: Rows, case: Row, time: float) -> Row:
    """Return the first row that shows an event in a case's course. The last is after closing."""
    if time <= case.infected_at and case.place == Place.INITIAL:
        return rows[0, u64(case.group)]
    day = i64(min(max(time, case.infected_at), len(rows) - 2))
    return rows[u64(day + 1), u64(case.group)]


@kernel
def enter_cases(disease: DiseaseState, rows: Rows) -> NDArray[np.bool_]:
    """Add the cases' courses to a copy of the ledger, which has one more row, for after closing.

    Returns:
        For each case, whether they took the infection home.
    """
    days, exported = len(rows) - 2, np.zeros(disease.progress[0].cases, np.bool_)
    for number in range(len(exported)):
        case = disease.cases[number]
        infected = _row_at(rows, case, case.infected_at)
        infected.infections += 1
        infected.imported += case.source == NOBODY
        infected.susceptible -= 1
        infected.exposed += 1
        onset = _row_at(rows, case, min(case.onset_at, case.removed_at))
        onset.exposed -= 1
        onset.infectious += 1
        removed = _row_at(rows, case, case.removed_at)
        removed.infectious -= 1
        removed.removed += 1
        has_symptoms = (not case.asymptomatic) & (case.symptoms_at >= case.infected_at)
        _row_at(rows, case, case.symptoms_at).onsets += has_symptoms

        leaves = min(disease.people[u64(case.person)].leaves, days)
        if disease.rules.groups[u64(case.group)].travels and leaves < case.removed_at:
            stay = restriction_of(disease, i64(case.person), Reason.ISOLATION)
            leaves = stay.end if applies(stay, leaves) else leaves
            exported[number] = case.infected_at <= leaves < case.removed_at
            rows[i64(min(leaves + 1, days)), case.group].went_home_infected += exported[number]
    for day in range(len(rows)):
        for group in range(rows.shape[1]):
            row = rows[day, group]
            if not disease.rules.groups[group].commutes:
                row.isolation_beds = row.isolated + row.held
    return exported


@kernel
def health_at(people: Rows, cases: Rows, time: float) -> NDArray[np.uint8]:
    """Return everyone's Health at a time of today or before."""
    health = np.empty(len(people), dtype=np.uint8)
    for who in range(len(health)):
        immune = people[who].case == IMMUNE
        health[who] = Health.REMOVED.value if immune else Health.SUSCEPTIBLE.value
    for case in cases:
        if time >= case.removed_at:
            health[case.person] = Health.REMOVED.value
        elif time >= case.onset_at:
            health[case.person] = Health.INFECTIOUS.value
        elif time >= case.infected_at:
            health[case.person] = Health.EXPOSED.value
    return health
