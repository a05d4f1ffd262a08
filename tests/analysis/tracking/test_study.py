import tomllib

import numpy as np
import pandas as pd
import pytest

from village_sim.analysis.tracking import TrackSettings, track
from village_sim.analysis.undetected import CaseTypes
from village_sim.errors import InputError

FIRST_DAY = pd.Timestamp("2021-01-01")


def day(number):
    return FIRST_DAY + pd.Timedelta(days=number)


def outbreak(beta, gamma=0.1, days=40, population=np.inf):
    """Exact counts of an outbreak with these daily rates."""
    active, removed = [1000.0], [50.0]
    for b, g in zip(np.broadcast_to(beta, days), np.broadcast_to(gamma, days), strict=True):
        susceptible = 1 - (active[-1] + removed[-1]) / population
        removed.append(removed[-1] + g * active[-1])
        active.append(active[-1] * (1 + b * susceptible - g))
    return pd.DataFrame(
        {
            "date": pd.date_range(FIRST_DAY, periods=days + 1),
            "confirmed": np.add(active, removed),
            "recovered": np.multiply(removed, 0.9),
            "deaths": np.multiply(removed, 0.1),
        }
    )


def noted(tracking, text):
    return any(text in note for note in tracking.notes)


FALLING = 0.4 * 0.95 ** np.arange(200)


def test_rates_carry_the_earlier_date():
    tracking = track(outbreak(FALLING[:40]))
    assert tracking.rates["beta"].iloc[:-1].tolist() == pytest.approx(FALLING[:40])
    assert tracking.rates["gamma"].iloc[:-1].tolist() == pytest.approx([0.1] * 40)
    assert tracking.turning_point == day(int(np.argmax(FALLING < 0.1)))
    assert tracking.notes == []


def test_the_forecast_continues_an_exact_trend_to_its_final_size():
    whole = outbreak(FALLING, days=200)
    tracking = track(whole, TrackSettings(until=day(22), beta_ridge=0, horizon=178))
    assert tracking.turning_point is None
    assert tracking.forecast.turning_point == day(28)
    assert tracking.forecast.final_size == pytest.approx(whole["confirmed"].iloc[-1], rel=1e-3)
    ahead = tracking.tables()["forecast"].iloc[10]
    assert ahead["active"] == pytest.approx(ahead["observed_active"], rel=1e-3)


def test_a_short_horizon_gives_no_final_size():
    assert track(outbreak(FALLING[:40]), TrackSettings(horizon=3)).forecast.final_size is None


def test_a_population_corrects_beta_and_bounds_the_forecast():
    whole = outbreak(0.3, days=200, population=100_000)
    settings = TrackSettings(until=day(20), population=100_000, beta_ridge=0, horizon=180)
    tracking = track(whole, settings)
    assert tracking.rates["beta"].dropna().tolist() == pytest.approx([0.3] * 20)
    assert tracking.forecast.final_size == pytest.approx(whole["confirmed"].iloc[-1], rel=1e-3)


def test_the_backtest_and_the_forecast_see_only_the_past():
    counts = outbreak(np.random.default_rng(0).uniform(0.05, 0.3, 40))
    whole, cut = track(counts), track(counts.iloc[:21])
    until = track(counts, TrackSettings(until=day(20)))
    pd.testing.assert_frame_equal(until.forecast.days, cut.forecast.days)
    predicted = cut.forecast.days.loc[day(21), "active"]
    assert whole.backtest.loc[day(21), "active_forecast"] == pytest.approx(predicted)


def test_a_jump_is_pointed_out_and_masking_removes_its_rates():
    spiked = FALLING[:40].copy()
    spiked[24] = 1.5
    assert noted(track(outbreak(spiked)), "`mask` 2021-01-26")
    masked = track(outbreak(spiked), TrackSettings(mask=["2021-01-26"], beta_ridge=0))
    assert masked.rates.index[masked.rates["masked"]].tolist() == [day(24)]
    assert masked.forecast.days["beta"].iloc[0] == pytest.approx(FALLING[40])
    assert day(25) not in masked.backtest.index
    assert not noted(masked, "`mask`")


def test_a_falling_count_and_a_missing_day_are_masked():
    counts = outbreak(FALLING[:40])
    counts.loc[20:, "recovered"] -= 2000
    tracking = track(counts.drop(30))
    assert tracking.rates.index[tracking.rates["masked"]].tolist() == [day(19), day(29), day(30)]
    assert noted(tracking, "falls on 1 of")
    assert noted(tracking, "missing on 1 of")


@pytest.mark.parametrize("ending", ["frozen", 0, -1, np.nan])
def test_recoveries_that_stop_are_replaced_by_a_fixed_rate(ending):
    counts = outbreak(0.12)
    counts.loc[21:, "recovered"] = counts.loc[20, "recovered"] if ending == "frozen" else ending
    tracking = track(counts)
    assert noted(tracking, "Recoveries stop after 2021-01-21")
    assert tracking.rates["gamma"].iloc[19:21].tolist() == pytest.approx([0.1, 1 / 30])
    assert tracking.forecast.days["gamma"].iloc[0] == 1 / 30
    assert tracking.backtest.loc[day(21) :, "removed_error"].isna().all()


def test_recoveries_that_vanish_in_the_last_days_are_noticed():
    counts = outbreak(0.12)
    counts.loc[38:, "recovered"] = 0
    tracking = track(counts)
    assert noted(tracking, "Recoveries stop after 2021-02-07")
    assert tracking.rates["active"].iloc[-1] < counts["confirmed"].iloc[-1] / 2


def test_confirmed_cases_alone_are_enough():
    tracking = track(outbreak(0.2)[["date", "confirmed"]], TrackSettings(recovery_days=10))
    assert noted(tracking, "No recoveries are reported")
    assert tracking.current["re"] == pytest.approx(2, rel=1e-3)


def test_an_outbreak_that_is_over_has_its_final_size():
    counts = outbreak(np.r_[FALLING[:19], [0] * 21], np.r_[[0.1] * 19, [1] * 21])
    counts = counts.round(dict.fromkeys(["confirmed", "recovered", "deaths"], 0))
    counts["recovered"], counts["deaths"] = counts["recovered"] + counts["deaths"], 0
    counts.loc[20:, "recovered"] = counts["confirmed"]
    tracking = track(counts)
    assert tracking.forecast.final_size == counts["confirmed"].iloc[-1]
    assert not noted(tracking, "Recoveries stop")


def test_a_runaway_beta_is_called_diverging():
    tracking = track(outbreak(0.1 * 1.05 ** np.arange(40)))
    assert noted(tracking, "The forecast diverges")
    assert tracking.forecast.final_size is None
    assert np.isfinite(tracking.forecast.days["confirmed"]).all()


def test_a_runaway_gamma_is_called_an_artefact():
    tracking = track(outbreak(FALLING[:40], 0.02 * 1.05 ** np.arange(40)))
    assert noted(tracking, "artefact")
    assert tracking.forecast.days["active"].iloc[-1] == 0


def test_a_fall_that_only_the_penalty_makes_is_called_optimistic():
    assert noted(track(outbreak(0.05, 0.03)), "optimistic")


def test_five_days_are_the_fewest():
    assert noted(track(outbreak(0.2, days=4)), "few days")
    with pytest.raises(InputError, match=r"too short.*need 5 days.*there are 4"):
        track(outbreak(0.2, days=3))


def two_type_outbreak(share):
    types = CaseTypes(0.5, share, 0.02, 0.1, 0.1)
    active, removed, rows = 1000 * types.shares, 10.0, []
    for number in range(30):
        rows.append((day(number), active.sum() + removed, removed, 0))
        active, removed = types.daily_matrix @ active, removed + 0.1 * active.sum()
    return pd.DataFrame(rows, columns=["date", "confirmed", "recovered", "deaths"])


def test_the_detected_share_is_recovered_and_reaches_the_fragment():
    rates = {"undetected_beta": 0.5, "detected_beta": 0.02, "detected_gamma": 0.1}
    tracking = track(two_type_outbreak(0.3), **rates)
    assert tracking.detected_share["detected_share"].tolist() == pytest.approx([0.7] * 5)
    disease = tomllib.loads(tracking.fragment("here"))["disease"]
    assert disease == pytest.approx(
        {"growth_rate": 0.7 * 0.02 + 0.3 * 0.5 - 0.1, "asymptomatic_share": 0.3}
    )


def test_unequal_removal_rates_leave_the_share_as_assumed():
    tracking = track(two_type_outbreak(0.3), undetected_gamma=0.05)
    assert tracking.detected_share.empty
    assert tomllib.loads(tracking.fragment("here"))["disease"]["asymptomatic_share"] == 0.121


def test_the_undetected_rate_defaults_to_early_growth():
    tracking = track(outbreak(np.r_[[0.35] * 7, [0.1] * 33]))
    assert tracking.types.undetected_beta == pytest.approx(0.35)
