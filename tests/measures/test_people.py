"""Immunity, masks and the course of the disease."""

import numpy as np
import pytest
from scipy import stats

from tests.measures.runs import (
    LASTING,
    NO_CASES,
    NO_SPREAD,
    PEOPLE,
    PERFECT_TEST,
    assert_mean,
    assert_same_epidemic,
    both_engines,
    daily,
    one_run,
    outbreaks,
    spread,
)
from village_sim import load_scenario
from village_sim.kernels.states import Place

CATCHING = {"disease.beta": 3}
EVERYONE_VACCINATED = {"immunity.vaccinated_share": 1}
PERFECT_MASKS = {"masks.coverage": 1, "masks.efficacy": 1}


@both_engines
@pytest.mark.parametrize(
    "shield",
    [
        {"immunity.prior_share": 1},
        EVERYONE_VACCINATED | {"immunity.efficacy_susceptibility": 1},
        EVERYONE_VACCINATED | {"immunity.efficacy_transmission": 1},
        PERFECT_MASKS,
        {"disease.asymptomatic_share": 1, "disease.asymptomatic_infectiousness": 0},
    ],
)
def test_full_protection_stops_all_spread(engine, shield):
    assert len(one_run(engine, CATCHING, shield).cases) == 20


@both_engines
def test_prior_immunity_counts_as_removed_and_never_as_infected(engine):
    counts = daily(one_run(engine, {"disease.beta": 20, "immunity.prior_share": 0.25}))
    assert counts["removed"][0] == 120
    assert counts["cumulative_infections"].iloc[-1] == PEOPLE - 120


@both_engines
def test_a_vaccine_that_halves_transmission_is_half_the_beta(engine):
    halves = {"immunity.efficacy_susceptibility": 0, "immunity.efficacy_transmission": 0.5}
    assert_same_epidemic(
        one_run(engine, {"disease.beta": 1}, EVERYONE_VACCINATED, halves),
        one_run(engine, {"disease.beta": 0.5}),
    )


@both_engines
def test_masks_off_at_meals_leave_only_the_dining_hall(engine):
    assert set(spread(one_run(engine, CATCHING))["place"]) > {Place.DINING}
    masked = one_run(engine, CATCHING, PERFECT_MASKS, {"masks.off_at_meals": True})
    assert set(spread(masked)["place"]) == {Place.DINING}


@both_engines
def test_masks_can_start_with_the_response(engine):
    late = {"masks.start": "response", "response.day": 3}
    assert 2.5 < spread(one_run(engine, CATCHING, PERFECT_MASKS, late))["infected_at"].max() < 3


def offspring(settings, replicates=600):
    """Return how many each of 10 cases infects in 5 days of E, at 8 contacts and β₁ = 0.02."""
    start = {"days": 5, "response.day": 0, "disease.beta": 0.24, "disease.initial_exposed": 10}
    scenario = load_scenario("small", LASTING | NO_CASES | start | settings)
    runs = outbreaks(scenario, "replay", replicates, generations=1)
    return np.concatenate(
        [
            np.bincount(spread(run)["source"], minlength=2000)[run.cases["person"][:10]]
            for run in runs
        ]
    )


@pytest.mark.parametrize(
    ("settings", "factor"),
    [
        ({}, 1),
        ({"immunity.prior_share": 0.4}, 0.6),
        ({"immunity.vaccinated_share": 0.5}, (1 - 0.5 * 0.6) * (1 - 0.5 * 0.3)),
        ({"masks.coverage": 1}, 0.7**2),
        ({"masks.coverage": 0.5, "masks.efficacy": 0.6}, 0.7**2),
        ({"disease.asymptomatic_share": 0.5, "disease.asymptomatic_infectiousness": 0.2}, 0.6),
    ],
)
def test_protection_scales_the_number_infected(settings, factor):
    assert_mean(offspring(settings), 5 * 8 * 0.02 * factor)


def test_dispersion_makes_offspring_negative_binomial():
    even, varied = offspring({}), offspring({"disease.dispersion": 0.3})
    assert_mean(varied, 0.8, sharp=0.12)
    assert_mean(varied == 0, stats.nbinom.pmf(0, 0.3, 0.3 / (0.3 + 0.8)), sharp=0.04)
    assert np.mean(even == 0) < 0.5


@both_engines
@pytest.mark.parametrize("shape", [0.5, 1, 4])
def test_stage_lengths_are_gamma_distributed(engine, shape):
    stages = {
        "days": 20,
        "disease.initial_exposed": PEOPLE,
        "disease.incubation_days": 1,
        "disease.incubation_shape": shape,
        "disease.infectious_shape": 2 * shape,
        "response.test_cycle_days": 0.5,
    }
    cases = one_run(engine, NO_CASES, stages).cases
    for lengths, form, mean in (
        (cases["onset_at"], shape, 1),
        (cases["removed_at"] - cases["onset_at"], 2 * shape, 0.5),
    ):
        assert stats.kstest(lengths, stats.gamma(form, scale=mean / form).cdf).pvalue > 1e-4


@both_engines
def test_only_a_test_finds_asymptomatic_cases(engine):
    silent = NO_SPREAD | {"disease.asymptomatic_share": 1, "response.test_cycle_days": 1}
    unseen = daily(one_run(engine, silent, {"response.test_cycle_days": "never"})).iloc[-1]
    assert unseen["cumulative_detected"] == unseen["cumulative_onsets"] == 0
    assert 0 < unseen["removed"] < 20
    tested = daily(one_run(engine, silent, PERFECT_TEST, {"testing.scheduled": True}))
    assert tested["cumulative_detected"][1] == 20
