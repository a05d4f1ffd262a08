"""Scheduled tests: each person every k days, before leaving the room, on a day of their own."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.states import Health, Purpose
from village_sim.model.replicate import Measure, Replicate


def positives(replicate: Replicate, people: NDArray[np.intp], purpose: Purpose) -> NDArray[np.intp]:
    """Test people this morning, and return those found positive, rightly or not."""
    testing = replicate.scenario.testing
    chance = np.full(len(Health), 1 - testing.specificity)
    chance[Health.EXPOSED] = testing.sensitivity_exposed
    chance[Health.INFECTIOUS] = testing.sensitivity_infectious
    replicate.count_tests(len(people))
    draws = replicate.draw(purpose, people, replicate.day)
    return people[draws < chance[replicate.health(replicate.now)[people]]]


def _assign_days(replicate: Replicate) -> None:
    replicate.kept("test_phase", 0)[:] = replicate.draw(
        Purpose.TEST_DAY, np.arange(len(replicate.persons))
    )


def _test(replicate: Replicate) -> None:
    result_at, present = replicate.kept("positive_result_at", np.inf), replicate.persons["present"]
    if cycle := replicate.policy.test_cycle_days:
        due = (replicate.kept("test_phase", 0) * cycle).astype(np.int64) == replicate.day % cycle
        tested = np.flatnonzero(due & present & ~replicate.isolated(replicate.now))
        found = positives(replicate, tested, Purpose.TEST)
        result = replicate.now + replicate.scenario.testing.delay_hours / 24
        result_at[found] = np.minimum(result_at[found], result)
    reported = np.flatnonzero(result_at < replicate.day + 1)
    still_here = reported[present[reported]]
    replicate.isolate(still_here, result_at[still_here])
    result_at[reported] = np.inf


MEASURE = Measure(
    is_on=lambda scenario: scenario.testing.scheduled, at_opening=_assign_days, each_morning=_test
)
