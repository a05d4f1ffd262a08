"""The morning of a day, when the measures act, and its end, when everyone is counted."""

import math

import numpy as np

from village_sim.kernels.compiling import called, index, inlined, kernel
from village_sim.kernels.disease import progress_cases
from village_sim.kernels.disease_state import (
    DiseaseState,
    cohort_of,
    is_expected,
    status_of,
    watched_at,
)
from village_sim.kernels.measures.host_region import come_to_work
from village_sim.kernels.measures.roommates import spend_night
from village_sim.kernels.measures.symptoms import report_symptoms
from village_sim.kernels.measures.testing import test_everyone_due
from village_sim.kernels.measures.tracing import trace
from village_sim.kernels.measures.travel import screen_leavers, travel
from village_sim.kernels.movement_state import Row
from village_sim.kernels.random import uniform
from village_sim.kernels.recording import Playback
from village_sim.kernels.states import Purpose, Status


@called
def morning(epidemic: DiseaseState, playback: Playback, day: int) -> None:
    """Move to a new day under the present rules. To add a measure, call it here."""
    rules = epidemic.rules.village[0]
    epidemic.progress[0].day = day
    progress_cases(epidemic)
    if rules.travel:
        travel(epidemic, day)
    come_to_work(epidemic, day)
    if rules.scheduled or rules.tests_contacts:
        test_everyone_due(epidemic, day)
    if rules.viral_load:
        report_symptoms(epidemic, day)
    if rules.tracing_coverage > 0:
        trace(epidemic, playback, day)
    if rules.room_size > 1:
        spend_night(epidemic, day)


@called
def evening(epidemic: DiseaseState) -> None:
    """End today. On the last day everyone leaves, so those who are still here are screened."""
    day = epidemic.progress[0].day
    just_before = np.nextafter(float(day + 1), 0.0)
    if day + 2 == len(epidemic.ledger) and epidemic.rules.village[0].exit_screening:
        for cohort in epidemic.cohorts:
            if (
                epidemic.rules.groups[cohort.group].travels
                and cohort.arrives <= day < cohort.leaves
            ):
                screen_leavers(epidemic, cohort, just_before)
    _take_census(epidemic, day, just_before)


@inlined
def _take_census(epidemic: DiseaseState, day: int, time: float) -> None:
    """Count the cohorts as planned, and then each person who is off the plan by their status."""
    progress, rows, groups = epidemic.progress[0], epidemic.ledger[day + 1], epidemic.rules.groups
    for cohort in epidemic.cohorts:
        if cohort.arrives <= day < cohort.leaves:
            rows[cohort.group].present += cohort.end - cohort.first
    remaining = 0
    for slot in range(progress.watched):
        who = watched_at(epidemic, slot)
        person = epidemic.people[index(who)]
        if _count_person(epidemic, who, rows[index(person.group)], day, time):
            epidemic.watched[index(remaining)] = who
            remaining += 1
        else:
            person.watched = False
    progress.watched = remaining
    for number in range(len(groups)):
        row, group = rows[number], groups[number]
        free = row.present - row.isolated - row.quarantined
        row.tests_by_rule += group.test_rate * (row.present - row.isolated)
        row.outings_lost += free * group.outings_lost
        row.minutes_waited += free * group.minutes_waited
        row.masked = free * group.mask_share


@inlined
def _count_person(epidemic: DiseaseState, who: int, row: Row, day: int, time: float) -> bool:
    """Enter a person in their group's row, and return whether they must be watched further."""
    rules, person = epidemic.rules.village[0], epidemic.people[index(who)]
    status = status_of(person, time)
    row.isolated += status == Status.ISOLATED.value
    row.quarantined += status == Status.QUARANTINED.value
    row.held += status == Status.HELD.value
    stayed = person.isolated_from <= min(person.leaves, time)
    row.detected += stayed and person.isolated_from >= day
    if rules.release_by_test and stayed:
        nth = math.ceil(day - person.isolated_from)  # the day of their stay that begins today
        length = person.isolated_until - person.isolated_from
        row.tests_by_rule += rules.release_from_day <= nth <= length + 1e-6
    left_early = time >= person.leaves and is_expected(epidemic, who, day)
    row.present -= left_early
    share = epidemic.rules.competes[index(person.group), index(day)]
    if share > 0 and is_expected(epidemic, who, day):
        competes = uniform(epidemic.progress[0].traits_key, who, Purpose.COMPETES, day) < share
        row.missed_events += competes and status_of(person, day + 0.5) != Status.FREE.value

    # Tracing looks at a case again on the morning after.
    further = day <= person.isolated_from < math.inf
    for end in (person.isolated_until, person.quarantined_until, np.float64(person.tested_until)):
        further = further or day + 1 <= end < math.inf
    return further or (
        person.leaves < math.inf and max(person.leaves, day) < cohort_of(epidemic, who).leaves
    )


@kernel
def start_day(epidemic: DiseaseState, playback: Playback, day: int) -> None:
    """Run a morning."""
    morning(epidemic, playback, day)


@kernel
def end_day(epidemic: DiseaseState) -> None:
    """Run an evening."""
    evening(epidemic)
