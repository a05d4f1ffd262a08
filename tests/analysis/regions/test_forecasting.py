import numpy as np
import pandas as pd
import pytest

from village_sim.analysis.regions import Phase, SeirModel, forecast_region, prevalence
from village_sim.analysis.regions.arima import fit_arima
from village_sim.analysis.regions.seir import fit_seir
from village_sim.errors import InputError

pytest.importorskip("statsmodels")


def dated(counts):
    return pd.Series(counts, pd.date_range("2022-01-01", periods=len(counts)), dtype=float)


def test_seir_conserves_people_even_at_absurd_rates():
    days = SeirModel(population=1000, phases=(Phase(1, 50, 50),)).run(40)
    people = days[["susceptible", "exposed", "infectious", "removed"]]
    assert people.sum(axis=1).to_numpy() == pytest.approx(1000)
    assert people.min().min() >= 0


def test_the_seir_fit_recovers_a_known_model():
    truth = SeirModel(1e6, (Phase(1, 0.318, 0.6), Phase(18, 0.0636, 0.12)), exposed=50)
    fitted = fit_seir(truth.run(35)["cumulative_cases"], 1e6)
    assert fitted.phases[1].first_day == 18
    assert [phase.exposed_transmission for phase in fitted.phases] == pytest.approx(
        [0.6, 0.12], rel=1e-3
    )


def test_arima_agrees_with_a_fit_of_the_levels_and_ignores_the_unit():
    from statsmodels.tsa.arima.model import ARIMA

    noise = np.random.default_rng(1).normal(size=81)
    counts = np.cumsum(20 + noise[1:] + 0.7 * noise[:-1])
    fit = fit_arima(counts, 5, 0, 1)
    direct = ARIMA(counts, order=(0, 1, 1), trend="t").fit()
    assert fit.bic == pytest.approx(direct.bic, abs=0.01)
    interval = direct.get_forecast(5).conf_int()
    assert np.column_stack([fit.low, fit.high]) == pytest.approx(interval, abs=0.01)
    assert fit_arima(1e6 * counts, 5, 0, 1).forecast == pytest.approx(1e6 * fit.forecast)


@pytest.mark.parametrize("total", [0, 40])
def test_a_flat_series_stays_flat(total):
    forecast = forecast_region(dated([total] * 15), 1000)
    assert forecast.table[["arima", "seir"]].to_numpy() == pytest.approx(total, abs=0.01)
    assert set(forecast.diagnostics["reading"]) == {"cannot be tested"}


def test_a_diverging_forecast_is_flagged():
    forecast = forecast_region(dated(np.round(5 * 1.3 ** np.arange(19))), 1e8)
    assert any("SEIR" in note and "diverges" in note for note in forecast.notes)


def test_the_backtest_does_not_see_the_days_it_predicts():
    counts = 10.0 * np.arange(28)
    counts[-7:] += 500
    errors = forecast_region(dated(counts)).backtest
    assert errors["mean_absolute_error"].tolist() == pytest.approx([500])


def test_prevalence_is_a_share_and_survives_a_correction():
    counts = 1000 + 10.0 * np.arange(20)
    assert prevalence(dated(counts), 10_000) == pytest.approx(0.008)
    assert prevalence(dated(counts), 10) == 1
    counts[-3:] -= 500
    assert prevalence(dated(counts), 10_000) == pytest.approx(0.008 * 6 / 7)


def test_a_short_series_is_refused():
    with pytest.raises(InputError, match="too short"):
        forecast_region(dated(range(14)))
