import numpy as np
import pytest

from village_sim.inputs.forecast.intervals import calibrate, half_width


def test_calibrated_intervals_hold_90_percent_of_new_errors():
    rng = np.random.default_rng(0)
    spread = rng.uniform(0.1, 1, (4000, 1)) * np.linspace(1, 3, 183)
    error = 3 * spread * rng.normal(size=spread.shape)
    inside = abs(error[2000:]) <= half_width(spread[2000:], calibrate(error[:2000], spread[:2000]))
    # The standard error is under 0.002; uncalibrated, the coverage would be 0.56.
    assert inside.mean() == pytest.approx(0.9, abs=0.01)


def test_leads_with_no_errors_take_the_factor_before_them():
    error = np.where(np.arange(183) < 10, 1.0, 2.0) * np.ones((50, 1))
    error[:, 33:] = np.nan
    assert calibrate(error, np.ones_like(error)) == (1, 2, 2, 2)
