"""Intervals: the network's expected error, widened until enough unseen days fall inside."""

import numpy as np

from village_sim.inputs.forecast.series import CENTRE_LAG_DAYS

COVERAGE = 0.9
BANDS = ((1, 7), (8, 30), (31, 90), (91, 180))  # days ahead, both ends included
_MIN_ERRORS = 20
_LAPLACE_FACTOR = -np.log(1 - COVERAGE)


def calibrate(error: np.ndarray, spread: np.ndarray) -> tuple[float, ...]:
    """Return, for each band, the multiple of `spread` that holds 90% of the absolute errors.

    Both arrays are (forecasts, days). A band with too few errors takes the factor before it.
    """
    ratio, factors = np.abs(error) / spread, [_LAPLACE_FACTOR]
    for first, last in BANDS:
        known = in_band(ratio, first, last)
        enough = len(known) >= _MIN_ERRORS
        factors.append(np.quantile(known, COVERAGE) if enough else factors[-1])
    return tuple(float(factor) for factor in factors[1:])


def half_width(spread: np.ndarray, factors: tuple[float, ...]) -> np.ndarray:
    """Return the interval's half-width on the log scale. It never narrows with the lead."""
    days_ahead = np.arange(1, spread.shape[1] + 1) - CENTRE_LAG_DAYS
    factor = np.interp(days_ahead, [np.mean(band) for band in BANDS], factors)
    return np.maximum.accumulate(spread * factor, axis=1)


def in_band(values: np.ndarray, first: int, last: int) -> np.ndarray:
    """Return the known values that lie `first` to `last` days ahead."""
    chosen = values[:, CENTRE_LAG_DAYS + first - 1 : CENTRE_LAG_DAYS + last]
    return chosen[np.isfinite(chosen)]
