from itertools import islice

import numpy as np
import pytest

from village_sim.analysis.tracking.filters import RateFilter, fit_filter, training_rows


@pytest.mark.parametrize("intercept", ["penalised", "scaled"])
def test_an_exact_recurrence_is_recovered(intercept):
    rates = [0.9, 0.1]
    for _ in range(12):
        rates.append(0.02 + 0.3 * rates[-1] + 0.6 * rates[-2])
    fitted = fit_filter(np.array(rates), 2, 0, intercept)
    assert [fitted.intercept, *fitted.weights] == pytest.approx([0.02, 0.3, 0.6])


def test_the_penalty_is_set_against_the_sum_of_squared_errors():
    fitted = fit_filter(np.array([1.0, 2.0, 3.0]), 1, 5, "none")
    assert fitted.weights == pytest.approx([(1 * 2 + 2 * 3) / (1 + 4 + 5)])


def test_a_constant_rate_stays_constant_when_scaled():
    history = np.full(10, 0.1)
    assert next(fit_filter(history, 3, 0.03, "scaled").predictions(history)) == pytest.approx(0.1)


def test_rows_that_touch_a_masked_day_are_dropped():
    rows = training_rows(np.array([1, 2, np.nan, 4, 5, 6]), 1)
    assert rows.tolist() == [[2, 1], [5, 4], [6, 5]]


def test_predictions_skip_masked_days_and_are_clipped_before_feeding_back():
    predictions = RateFilter(0, np.array([-1.0, 1.0]), 1).predictions(np.array([1, 3, np.nan]))
    assert list(islice(predictions, 3)) == [0, 3, 0]
