"""Reports are noisier than the cases behind them: some come late, and some days are busy."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, stats

from village_sim.experiments.infer.series import Series

_MEDIAN_SQUARE = float(stats.chi2.median(1))
_BY_CHANCE = 0.05
_MOST_NOISE = 1.0


def report_noise(series: Series) -> float:
    """Return the relative standard deviation of reports, beyond the chance that a run has itself.

    Each count is set against the mean of its two neighbours. Going by the median of those gaps
    keeps a true peak from passing for noise. It is 0 unless chance alone is an unlikely cause.
    """
    if series.since is None or len(series.counts) < 3:
        return 0.0
    lengths = np.maximum(series.days - np.maximum(series.since, 0), 1)
    rates = series.counts / lengths
    around = lengths[1:-1] * (rates[:-2] + rates[2:]) / 2
    level = (series.counts[1:-1] + 2 * around) / 3
    squares, level = np.square(series.counts[1:-1] - around)[level > 0] / 1.5, level[level > 0]
    large = np.sum(squares > _MEDIAN_SQUARE * level)
    if stats.binom.sf(large - 1, len(level), 0.5) > _BY_CHANCE:
        return 0.0

    def excess(noise: float) -> float:
        return float(np.median(squares / (level + (noise * level) ** 2))) - _MEDIAN_SQUARE

    return _MOST_NOISE if excess(_MOST_NOISE) > 0 else optimize.brentq(excess, 0, _MOST_NOISE)


def as_reported(
    counts: NDArray[np.int64], share: ArrayLike, noise: ArrayLike, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Return counts multiplied by `share` on average, with a relative standard deviation added."""
    variance = np.maximum(np.square(noise), 1e-12)
    factor = np.multiply(share, rng.gamma(1 / variance, variance, counts.shape))
    kept = rng.binomial(counts, np.minimum(factor, 1))
    return kept + rng.poisson(counts * np.maximum(factor - 1, 0))
