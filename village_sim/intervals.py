"""Monte Carlo estimates with their 95% intervals.

Samples lie along the first axis. With more axes, each field of the result is an array.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special  # scipy.stats takes half a second longer to import

CONFIDENCE = 0.95
_UPPER = (1 + CONFIDENCE) / 2
Z = float(special.ndtri(_UPPER))


class Estimate(NamedTuple):
    """A value and the ends of its interval, which are NaN if the samples are too few for one."""

    value: Any
    low: Any
    high: Any


def mean_interval(samples: ArrayLike) -> Estimate:
    """Return the mean with Student's interval. For paired runs, pass their differences."""
    values = np.asarray(samples, dtype=np.float64)
    count, mean = len(values), values.mean(axis=0)
    if count < 2:
        return Estimate(mean, mean * np.nan, mean * np.nan)
    margin = t_quantile(count - 1) * values.std(axis=0, ddof=1) / np.sqrt(count)
    return Estimate(mean, mean - margin, mean + margin)


def proportion_interval(happened: ArrayLike) -> Estimate:
    """Return the share of true samples with Wilson's interval, which holds near 0 and 1 too."""
    values = np.asarray(happened, dtype=np.bool_)
    count, share = len(values), values.mean(axis=0)
    centre = (count * share + Z**2 / 2) / (count + Z**2)
    margin = Z * np.sqrt(count * share * (1 - share) + Z**2 / 4) / (count + Z**2)
    return Estimate(share, np.clip(centre - margin, 0, share), np.clip(centre + margin, share, 1))


def quantile_interval(samples: ArrayLike, quantile: float) -> Estimate:
    """Return a quantile between two order statistics, which assumes no distribution."""
    values = np.sort(np.asarray(samples, dtype=np.float64), axis=0)
    count, value = len(values), np.quantile(values, quantile, axis=0)
    chance_below = special.bdtr(np.arange(count + 1), count, quantile)
    first, last = np.searchsorted(chance_below, [1 - _UPPER, _UPPER]) - [1, 0]
    low = values[first] if first >= 0 else value * np.nan
    return Estimate(value, low, values[last] if last < count else value * np.nan)


def ratio_interval(numerators: ArrayLike, denominators: ArrayLike) -> Estimate:
    """Return one total over another, by the delta method, where each sample adds to both."""
    above, below = np.asarray(numerators, np.float64), np.asarray(denominators, np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = above.sum(axis=0) / below.sum(axis=0)
        residual = mean_interval((above - ratio * below) / below.mean(axis=0))
    margin = residual.high - residual.value
    return Estimate(ratio, ratio - margin, ratio + margin)


def t_quantile(degrees_of_freedom: int) -> float:
    """Return how many standard errors an interval reaches to each side."""
    return float(special.stdtrit(degrees_of_freedom, _UPPER))


def widened(estimate: Estimate, error: Any) -> Estimate:
    """Return an estimate whose interval also allows for an independent standard error."""
    if not np.any(error):
        return estimate
    margin = np.hypot(estimate.high - estimate.value, Z * error)
    return Estimate(estimate.value, estimate.value - margin, estimate.value + margin)
