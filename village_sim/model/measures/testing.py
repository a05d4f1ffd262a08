"""Scheduled tests: each person every k days, before leaving the room, on a day of their own."""

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.states import Health, Purpose
from village_sim.model.outbreak import Measure, Outbreak


def positives(outbreak: Outbreak, people: NDArray[np.intp], purpose: Purpose) -> NDArray[np.intp]:
    """Test people this morning, and return those found positive, rightly or not."""
    testing = outbreak.scenario.testing
    chance = np.full(len(Health), 1 - testing.specificity)
    chance[Health.EXPOSED] = testing.sensitivity_exposed
    chance[Health.INFECTIOUS] = testing.sensitivity_infectious
    outbreak.count_tests(len(people))
    draws = outbreak.draw(purpose, people, outbreak.day)
    return people[draws < chance[outbreak.health(outbreak.now)[people]]]


def _assign_days(outbreak: Outbreak) -> None:
    outbreak.kept("test_phase", 0)[:] = outbreak.draw(
        Purpose.TEST_DAY, np.arange(len(outbreak.persons))
    )


def _test(outbreak: Outbreak) -> None:
    result_at, present = outbreak.kept("positive_result_at", np.inf), outbreak.persons["present"]
    if cycle := outbreak.policy.test_cycle_days:
        due = (outbreak.kept("test_phase", 0) * cycle).astype(np.int64) == outbreak.day % cycle
        tested = np.flatnonzero(due & present & ~outbreak.isolated(outbreak.now))
        found = positives(outbreak, tested, Purpose.TEST)
        result = outbreak.now + outbreak.scenario.testing.delay_hours / 24
        result_at[found] = np.minimum(result_at[found], result)
    reported = np.flatnonzero(result_at < outbreak.day + 1)
    still_here = reported[present[reported]]
    outbreak.isolate(still_here, result_at[still_here])
    result_at[reported] = np.inf


MEASURE = Measure(
    is_on=lambda scenario: scenario.testing.scheduled, at_opening=_assign_days, each_morning=_test
)
