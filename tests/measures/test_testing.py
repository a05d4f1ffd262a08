import numpy as np
import pytest
from scipy.linalg import expm

from tests.measures.runs import (
    LASTING,
    NO_CASES,
    NO_SPREAD,
    PEOPLE,
    PERFECT_TEST,
    assert_estimate,
    assert_mean,
    assert_same_epidemic,
    both_engines,
    daily,
    hamlet,
    one_run,
    outbreaks,
)
from village_sim import load_scenario
from village_sim.experiments.counting import count_r0
from village_sim.meanfield.reproduction import response_r0
from village_sim.model.outcomes import outcomes
from village_sim.model.tables import daily_counts


def every(days):
    return {"testing.scheduled": True, "response.test_cycle_days": days}


@both_engines
def test_a_useless_test_changes_nothing(engine):
    useless = {"testing.sensitivity_exposed": 0, "testing.sensitivity_infectious": 0}
    tested = one_run(engine, every(1), useless, {"testing.isolation_days": 100})
    assert_same_epidemic(tested, one_run(engine, {"response.day": 100}))
    assert daily(tested)["tests"].sum() > 9 * PEOPLE


@both_engines
def test_everyone_is_tested_once_a_cycle_from_the_response_on(engine):
    tests = daily(one_run(engine, NO_CASES, every(4), {"response.day": 2}))["tests"].to_numpy()
    assert not tests[:3].any()
    assert tests[3:7].sum() == PEOPLE
    assert tests[3:7].max() < 0.35 * PEOPLE
    np.testing.assert_array_equal(tests[3:7], tests[7:])


@both_engines
def test_a_perfect_daily_test_finds_exposed_people_after_the_delay(engine):
    exposed = {"disease.initial_exposed": 30, "testing.delay_hours": 36}
    replicate = one_run(engine, LASTING, NO_CASES, NO_SPREAD, every(1), PERFECT_TEST, exposed)
    np.testing.assert_allclose(replicate.cases["removed_at"], [1.5] * 30, atol=1e-5)
    assert daily(replicate)["cumulative_detected"].tolist() == [0, 0] + [30] * 9


@pytest.mark.parametrize(
    ("cycle", "sensitivity", "delay_days"), [(4, 1, 0), (7, 1, 1), (2, 0.6, 0.5)]
)
def test_the_wait_is_half_a_cycle_and_a_cycle_for_each_miss(cycle, sensitivity, delay_days):
    settings = {
        "days": 80,
        "disease.initial_exposed": PEOPLE,
        "baseline.removal_rate": 0,
        "testing.sensitivity_exposed": 0,
        "testing.sensitivity_infectious": sensitivity,
        "testing.delay_hours": 24 * delay_days,
    }
    runs = outbreaks(hamlet(NO_CASES, every(cycle), settings), "replay", 20)
    waits = np.concatenate([run.cases["removed_at"] - run.cases["onset_at"] for run in runs])
    # Onsets thin out by 20% a day, so they come 0.017 days before noon on average.
    assert_mean(waits, cycle * (1 / sensitivity - 0.5) + delay_days + 0.017, sharp=0.04)


@both_engines
def test_false_positives_are_isolated_and_released(engine):
    once = {
        "testing.specificity": 0,
        "testing.isolation_days": 3,
        "changes": [{"day": 1, "test_cycle_days": 100_000}],
    }
    replicate = one_run(engine, NO_CASES, every(1), once)
    assert daily(replicate)["isolated"].tolist() == [0] + [PEOPLE] * 3 + [0] * 7
    assert outcomes(daily_counts(replicate))["isolation_days"] == 3 * PEOPLE
    assert (daily(replicate)["susceptible"] == PEOPLE).all()


def test_false_positives_come_at_one_minus_the_specificity():
    runs = outbreaks(hamlet(NO_CASES, every(1), {"testing.specificity": 0.98}), "replay", 50)
    totals = outcomes(np.array([daily_counts(run) for run in runs]))
    assert_mean(totals["detected"] / totals["tests"], 0.02)


def derived_r0(scenario):
    """Return ℜ₀ from the mean days spent free in E and in I under a schedule.

    Between tests, the chances of being free in (E, I) evolve by the matrix `flow`. A test keeps
    the share that it misses; the others stay free for the delay. People are infected around
    midday and tested at midnight, so the first test is 0.5, 1.5, ... days away.
    """
    disease, testing = scenario.disease, scenario.testing
    cycle, onset = int(scenario.response.test_cycle_days), 1 / disease.incubation_days
    flow = np.array([[-onset, onset], [0, -scenario.baseline.removal_rate]])
    found = np.diag([testing.sensitivity_exposed, testing.sensitivity_infectious])
    missed = np.eye(2) - found

    def days_within(days):
        return np.linalg.solve(flow, expm(flow * days) - np.eye(2))

    over_all_tests = np.linalg.inv(np.eye(2) - missed @ expm(flow * cycle))
    after_a_test = missed @ days_within(cycle) + found @ days_within(testing.delay_hours / 24)
    days = np.mean(
        [
            (days_within(first) + expm(flow * first) @ over_all_tests @ after_a_test)[0]
            for first in np.arange(cycle) + 0.5
        ],
        axis=0,
    )
    return scenario.response.contacts * days @ [disease.exposed_hazard, disease.infectious_hazard]


@pytest.mark.parametrize(
    "settings",
    [
        every(5) | {"testing.sensitivity_exposed": 0, "testing.sensitivity_infectious": 1},
        every(3) | {"disease.beta": 0.45, "testing.delay_hours": 24},
    ],
)
def test_scheduled_tests_give_the_derived_r0(settings):
    scenario = load_scenario("small", settings)
    counted = count_r0(scenario, replicates=500).r0
    assert_estimate(counted, derived_r0(scenario), sharp=0.07)
    assert counted.high < 0.9 * response_r0(scenario)
