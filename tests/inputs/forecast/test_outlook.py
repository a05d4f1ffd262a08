from dataclasses import replace
from datetime import date

import equinox as eqx
import jax.numpy as jnp
import numpy as np
import pytest

from village_sim.errors import InputError
from village_sim.inputs.cases import read_cases
from village_sim.inputs.forecast.outlook import current_places, damped_trend, look_ahead
from village_sim.inputs.forecast.tiers import PER_MILLION_LIMITS, rank_countries, tier

END = date(2021, 8, 28)


def growing_by(forecaster, daily_growth):
    """Return the forecaster with its network forced to one growth rate."""
    network = eqx.tree_at(
        lambda network: (network.growth.weight, network.growth.bias),
        forecaster.networks[0],
        (0 * forecaster.networks[0].growth.weight, jnp.full(6, 10.0 * daily_growth, "float32")),
    )
    return replace(forecaster, networks=(network,))


@pytest.mark.parametrize("daily_growth", [-1, 1])
def test_even_a_runaway_network_stays_between_zero_and_two_percent(stored, cases, daily_growth):
    outlook = look_ahead(growing_by(stored, daily_growth), cases, END, 180, cases.places)
    assert (outlook.low >= 0).all(axis=None)
    assert (outlook.low <= outlook.new_cases).all(axis=None)
    assert (outlook.new_cases <= outlook.high).all(axis=None)
    assert (outlook.high <= 0.02001 * cases.population).all(axis=None)


def test_dates_line_up_across_rounds_and_for_a_late_country(stored, waves, save):
    late = (waves["country"] == "India") & (waves["date"] > "2021-08-23")
    cases = read_cases(save(waves[~late]))
    outlook = look_ahead(growing_by(stored, 0.01), cases, END, 100, ["Kenya", "India"])
    growth = np.log1p(outlook.lstm) - np.log1p(outlook.constant)
    # The last known week is centred three days before a country's last report.
    assert growth["Kenya"].to_numpy() == pytest.approx(0.01 * np.arange(4, 104), abs=1e-4)
    assert growth["India"].to_numpy() == pytest.approx(0.01 * np.arange(9, 109), abs=1e-4)
    assert outlook.new_cases.index[0].date() == date(2021, 8, 29)


def test_counts_that_ended_long_ago_are_not_forecast(waves, save):
    cases = read_cases(save(waves[(waves["country"] != "India") | (waves["date"] < "2021-08")]))
    assert set(cases.places) - set(current_places(cases, END)) == {"India"}
    with pytest.raises(InputError, match=r"India.*Use `until` 2021-07-31"):
        current_places(cases, END, ["India"])


def test_weights_that_saw_later_data_are_refused(stored, cases):
    with pytest.raises(InputError, match="trained on data up to 2021-08-29"):
        look_ahead(replace(stored, trained_until=date(2021, 8, 29)), cases, END, 30, cases.places)


def test_a_damped_trend_levels_off():
    trend = damped_trend(0.1 * np.arange(90)[None])[0]
    assert trend[[0, -1]] == pytest.approx([8.9 + 0.08, 8.9 + 0.1 * 0.8 / 0.2])


def test_tier_limits():
    values = np.array([99.9, 100, 1000, 1000.1, np.nan])
    assert list(tier(values)) == ["low", "medium", "medium", "high", ""]
    assert list(tier(values / 10, PER_MILLION_LIMITS)) == list(tier(values))


def test_countries_rank_by_cases_and_per_million(stored, waves, save):
    flat = waves[waves["country"].isin(["India", "Iceland"])].copy()
    is_india = flat["country"] == "India"
    flat["new_cases"] = np.where(is_india, 5000, 60)
    flat["population"] = np.where(is_india, 10**9, 300_000)
    cases = read_cases(save(flat))
    rows = rank_countries(look_ahead(growing_by(stored, 0), cases, END, 30, cases.places), cases)
    columns = ["iso3", "tier", "per_million_now", "tier_per_million", "rank_per_million"]
    assert rows[columns].to_numpy().tolist() == [
        ["IND", "high", 5, "low", 2],
        ["ISL", "low", 200, "high", 1],
    ]
