"""Small villages to try measures on. Their activity is fixed, so nothing is calibrated."""

import numpy as np
import pandas as pd
import pytest

from village_sim import load_scenario
from village_sim.intervals import Z
from village_sim.model.engines import prepare
from village_sim.model.tables import DAILY_COLUMNS, daily_counts

both_engines = pytest.mark.parametrize("engine", ["walk", "replay"])

PEOPLE = 500
_HAMLET = {
    "population": PEOPLE,
    "days": 10,
    "baseline.activity": 0.8,
    "response.activity": 0.8,
    "response.day": 0,
}
NO_SPREAD = {"disease.beta": 0}
NO_CASES = {"disease.initial_infectious": 0}
NOBODY_OUT = {"baseline.activity": 0, "response.activity": 0}
PERFECT_TEST = {"testing.sensitivity_exposed": 1, "testing.sensitivity_infectious": 1}
# Cases stay in the stage they start in, unless a measure finds them.
LASTING = {
    "disease.incubation_days": 1000,
    "disease.incubation_shape": 100,
    "baseline.removal_rate": 0,
    "response.test_cycle_days": 100_000,
}


def hamlet(*layers):
    """Return 500 people with 20 initial cases, under the response from day 0."""
    return load_scenario("small", _HAMLET | {k: v for layer in layers for k, v in layer.items()})


def outbreaks(scenario, engine, replicates, generations=None):
    prepared = prepare(scenario, engine, generations=generations)
    return [prepared.run(replicate) for replicate in range(replicates)]


def one_run(engine, *layers):
    return outbreaks(hamlet(*layers), engine, 1)[0]


def daily(replicate):
    return pd.DataFrame(daily_counts(replicate), columns=DAILY_COLUMNS)


def spread(replicate):
    """Return the cases that were infected in the village."""
    return replicate.cases[replicate.cases["source"] >= 0]


def assert_same_epidemic(first, second):
    assert len(spread(first)) > 10
    for field in ("person", "source", "infected_at", "removed_at"):
        np.testing.assert_allclose(first.cases[field], second.cases[field])


def assert_mean(samples, expected, sharp=0.1):
    """Allow 4 standard errors (1 false alarm in 16,000), if they are under `sharp` of the mean."""
    samples = np.asarray(samples, dtype=float)
    margin = 4 * samples.std(ddof=1) / np.sqrt(len(samples))
    assert margin < sharp * expected, "too few samples to tell"
    assert samples.mean() == pytest.approx(expected, abs=margin)


def assert_estimate(estimate, expected, sharp=0.1):
    """As `assert_mean`, for a value with a 95% interval."""
    margin = 4 * (estimate.high - estimate.value) / Z
    assert margin < sharp * expected, "too few samples to tell"
    assert estimate.value == pytest.approx(expected, abs=margin)
