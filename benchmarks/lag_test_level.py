"""How often the news lag test calls independent series related, and how often it finds a link.

Run: python benchmarks/lag_test_level.py [PAIRS]
"""

import sys

import numpy as np
from scipy import stats

from village_sim.analysis.news.lags import lag_test
from village_sim.errors import InputError

LEVEL = 0.05


def random_walk(random: np.random.Generator, days: int) -> np.ndarray:
    """Drift upward."""
    return 100 + np.cumsum(random.normal(0.5, 2, days))


def growth(random: np.random.Generator, days: int) -> np.ndarray:
    """Grow exponentially, with Poisson noise."""
    return random.poisson(3 * np.exp(np.linspace(0, random.uniform(2, 6), days)))


def waves(random: np.random.Generator, days: int) -> np.ndarray:
    """Rise in smooth waves, with low weekends."""
    day = np.arange(days)
    wave = np.sin(day / random.uniform(10, 40) + random.uniform(0, 6))
    return random.poisson(np.exp(3 + 2 * day / days + wave) * np.where(day % 7 < 2, 0.4, 1))


def bursts(random: np.random.Generator, days: int) -> np.ndarray:
    """Rise slowly, with rare large bursts that fade."""
    shocks = random.pareto(1.5, days) * (random.random(days) < 0.05) * 30
    fading = np.convolve(shocks, 0.6 ** np.arange(15))[:days]
    return random.poisson(np.linspace(2, 20, days) + fading)


def sparse(random: np.random.Generator, days: int) -> np.ndarray:
    """Be zero on most days, and less often so later."""
    return random.poisson(np.linspace(0.05, 1, days))


def weekends_stop(random: np.random.Generator, days: int) -> np.ndarray:
    """Grow, with nothing reported at weekends from some day on."""
    day = np.arange(days)
    return growth(random, days) * ((day < random.integers(days)) | (day % 7 > 1))


def shared_stop(random: np.random.Generator, days: int) -> np.ndarray:
    """Do the same, but from the same day in both series."""
    day = np.arange(days)
    return growth(random, days) * ((day < days // 2) | (day % 7 > 1))


def main(pairs: int) -> None:
    """Print the rates for each kind of series."""
    random = np.random.default_rng(0)
    # More than this would happen under one time in a hundred to a test of exactly that level.
    most = stats.binom.ppf(0.99, pairs, LEVEL) / pairs
    print(f"Share of {pairs} independent pairs called related; target {LEVEL} (noise: {most:.3f})")
    for kind in (random_walk, growth, waves, bursts, sparse, weekends_stop, shared_stop):
        for days in (60, 482):
            called, usual = [], []
            while len(called) < pairs:
                try:
                    test = lag_test(
                        kind(random, days), kind(random, days), seed=len(called), surrogates=199
                    )
                except InputError:
                    continue
                called.append(test.related)
                compared = days - test.best_lag_days
                usual.append(test.best_r > np.tanh(1.96 / np.sqrt(compared - 3)))
            print(
                f"{kind.__name__:13} {days:3} days: {np.mean(called):.3f} "
                f"{'met' if np.mean(called) <= most else 'missed'} "
                f"(Pearson's test at the best lag: {np.mean(usual):.3f})"
            )
    found = 0
    for seed in range(pairs):
        cases = waves(random, 492) * random.lognormal(0, 0.3, 492)
        test = lag_test(random.poisson(2 * cases[:-10] ** 0.5), cases[10:], None, LEVEL, seed, 199)
        found += test.related and test.tested_lag_days == 10
    print(f"A true link at 10 days is found, at that lag, in {found / pairs:.3f} of pairs")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
