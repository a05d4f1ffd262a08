"""The filter, on outbreaks of its own kind. benchmarks/outlook.py scores it on real ones."""

import numpy as np
import pytest

from village_sim.experiments.infer.series import Series
from village_sim.experiments.outlook import expected
from village_sim.experiments.outlook.expected import Stages, expected_course

AHEAD = np.arange(22, 29)


def forecast(counts, seed=0, days=None):
    days = np.arange(1, 22) if days is None else days
    series = Series("detected", (), days, np.append(-1, days[:-1]), np.asarray(counts, float))
    rng = np.random.default_rng(seed)
    course = expected_course(series, 50_000, 28, Stages(), rng, particles=1_000)
    return course, course.draw_counts(0, AHEAD, AHEAD - 1)


def held_in_unchecked_growth():
    held = []
    for seed in range(20):
        counts = np.random.default_rng(seed).poisson(0.2 * np.exp(0.25 * np.arange(28)))
        low, high = np.quantile(forecast(counts[:21], seed)[1], [0.05, 0.95], axis=1)
        held += list((low <= counts[21:]) & (counts[21:] <= high))
    return np.mean(held)


def test_the_guards_keep_unchecked_growth_in_the_band(monkeypatch):
    assert held_in_unchecked_growth() >= 0.85
    monkeypatch.setattr(expected, "_MOST_UNCHECKED", 0)
    monkeypatch.setattr(expected, "_PULLED_AT_FIRST", 1)
    assert held_in_unchecked_growth() < 0.85


def test_the_stages_give_the_mean_delays():
    spread, counted = Stages(3, 4.5).by_age()
    ages = np.arange(len(spread))
    # Two exponential halves of I transmit on average 3/4 of the way through it.
    assert (spread @ ages, counted @ ages) == pytest.approx((3 + 3.375, 3 + 2.25), rel=0.02)


def test_lumpy_counts_are_learnt_as_noise():
    rng = np.random.default_rng(0)
    steady, lumpy = rng.poisson(20, 21), rng.negative_binomial(0.5, 0.5 / 20.5, 21)
    sizes = [np.median(forecast(counts)[0].draw_sizes(0, rng)) for counts in (steady, lumpy)]
    assert sizes[0] >= 12 and sizes[1] <= 1.5


def test_weekly_rows_give_the_level_of_daily_ones():
    daily, weekly = forecast(np.full(21, 20))[1], forecast([140] * 3, days=np.array([7, 14, 21]))[1]
    assert np.median(weekly[0]) == pytest.approx(np.median(daily[0]), rel=0.35)
