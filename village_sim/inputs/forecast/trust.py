"""How far the forecast leans on the LSTM: as far as it had earned on days that it had not seen."""

import numpy as np

from village_sim.inputs.forecast.intervals import BANDS, in_band
from village_sim.inputs.forecast.series import CENTRE_LAG_DAYS

_WEIGHTS = np.linspace(0, 1, 21)


def earned(predicted: np.ndarray, actual: np.ndarray) -> tuple[float, ...]:
    """Return, for each band, the weight on the predicted change that has the least error.

    Both arrays hold changes from the last known level, by forecast and day. A band that the days do
    not reach earns nothing, and none earns more than a nearer one.
    """
    weights = []
    for first, last in BANDS:
        errors = [in_band(np.abs(weight * predicted - actual), first, last) for weight in _WEIGHTS]
        weights.append(_WEIGHTS[np.argmin([error.sum() for error in errors])])
    return tuple(np.minimum.accumulate(weights).round(2).tolist())


def by_day(trust: tuple[float, ...], days: int) -> np.ndarray:
    """Return the weight on each day ahead, without jumps between the bands."""
    days_ahead = np.arange(1, days + 1) - CENTRE_LAG_DAYS
    return np.interp(days_ahead, [np.mean(band) for band in BANDS], trust)
