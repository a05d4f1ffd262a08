"""The result of rate tracking, and its headline figures."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from village_sim.analysis.fragment import fragment_text
from village_sim.analysis.tracking.detection import phase_boundary
from village_sim.analysis.tracking.filters import RateFilter
from village_sim.analysis.tracking.forecast import Ending, Forecast
from village_sim.analysis.tracking.rates import WEEK_DAYS, pooled_rates, turning_point, usable
from village_sim.analysis.tracking.settings import TrackSettings
from village_sim.analysis.undetected import CaseTypes

BACKTEST_TOLERANCE = 0.03


@dataclass(frozen=True)
class Tracking:
    """The result of `track`. Its daily tables are indexed by date.

    Attributes:
        settings: The settings, with the defaults that depend on the data filled in.
        rates: See `measure_rates`.
        forecast: See `Forecast`.
        later: The counts reported after the last day used, to judge the forecast by.
        backtest: See `backtest`.
        types: The model with undetected infections.
        detected_share: See `fit_detected_share`.
        notes: Caveats about the data and the forecast.
    """

    settings: TrackSettings
    rates: pd.DataFrame
    forecast: Forecast
    later: pd.DataFrame
    backtest: pd.DataFrame
    types: CaseTypes
    detected_share: pd.DataFrame
    notes: list[str]

    @property
    def trained_rates(self) -> pd.DataFrame:
        """The usable rates from the start of training on."""
        return self.rates[usable(self.rates)].loc[pd.Timestamp(self.settings.start) :]

    @property
    def turning_point(self) -> pd.Timestamp | None:
        """The first of those days with Re below 1."""
        return turning_point(self.trained_rates)

    @property
    def current(self) -> dict[str, Any]:
        """β, γ and Re over the last seven usable days, which evens out weekly reporting."""
        week = self.trained_rates.tail(WEEK_DAYS)
        return {
            "first_day": _day(week.index[0]),
            "last_day": _day(week.index[-1]),
            **pooled_rates(week),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table, under the name of the file that the command writes it to."""
        return {
            "rates": self.rates.reset_index(),
            "forecast": self.forecast.days.join(self.later.add_prefix("observed_")).reset_index(),
            "backtest": self.backtest.reset_index(),
            "detected_share": self.detected_share,
            "phase_boundary": phase_boundary(self.types),
        }

    def fragment(self, source: str, *, fitted_share: bool = True) -> str:
        """Return a scenario fragment with the current transmission rate and undetected share.

        Args:
            source: What the counts are, for the fragment's comment.
            fitted_share: Use the share fitted to the latest block of days, if there is one,
                rather than the assumed share.
        """
        current = self.current
        share, origin = self.types.undetected_share, "assumed, not fitted"
        if fitted_share and len(self.detected_share):
            block = self.detected_share.iloc[-1]
            share = 1 - block["detected_share"]
            held = "" if 0 <= block["fitted"] <= 1 else " and held to the range 0 to 1"
            origin = (
                f"fitted to {_day(block['first_day'])} to {_day(block['last_day'])}{held},\n"
                f"  if detected cases transmit at {self.types.detected_beta:.4g} a day and "
                f"undetected ones at {self.types.undetected_beta:.4g}"
            )
        return fragment_text(
            {
                "disease.growth_rate": current["beta"] - current["gamma"],
                "disease.asymptomatic_share": share,
            },
            f"Made by village-sim track from {source}.\n"
            f"growth_rate: of the active cases, per day, {current['first_day']} to "
            f"{current['last_day']}.\nasymptomatic_share: the undetected share, {origin}.",
        )

    def summary(self) -> dict[str, Any]:
        """Return the headline results."""
        forecast, types, turning = self.forecast, self.types, self.turning_point
        ran_out = forecast.ending is Ending.NO_ACTIVE_CASES
        return {
            "settings": {**vars(self.settings), "mask": [str(day) for day in self.settings.mask]},
            "current": self.current,
            "turning_point": _day(turning),
            "peak": {
                "day": _day(self.rates["active"].idxmax()),
                "active": self.rates["active"].max(),
            },
            "forecast": {
                "first_day": _day(forecast.days.index[0]),
                "last_day": _day(forecast.days.index[-1]),
                "ending": forecast.ending.value,
                "turning_point": _day(forecast.turning_point),
                "final_size": forecast.final_size,
                "days_until_no_active": len(forecast.days) - 1 if ran_out else None,
                "beta_filter": _filter_summary(forecast.beta_filter),
                "gamma_filter": _filter_summary(forecast.gamma_filter),
            },
            "backtest": {
                "tolerance": BACKTEST_TOLERANCE,
                "all": _error_summary(self.backtest),
                "from_turning_point": _error_summary(self.backtest.loc[turning:])
                if turning
                else None,
            },
            "undetected": {
                **vars(types),
                "r0": types.r0,
                "spectral_radius": types.spectral_radius,
                "herd_immunity": types.herd_immunity,
                "critical_contact_share": types.critical_contact_share,
                "critical_beta": (beta := types.critical_beta(types.undetected_share)),
                "critical_beta_over_gamma": beta / types.undetected_gamma,
                "critical_share": types.critical_share,
            },
        }


def _day(day: pd.Timestamp | None) -> str | None:
    return None if day is None else f"{day:%Y-%m-%d}"


def _filter_summary(fitted: RateFilter) -> dict[str, Any]:
    return {**vars(fitted), "weights": fitted.weights.tolist(), "daily_growth": fitted.daily_growth}


def _error_summary(backtest: pd.DataFrame) -> dict[str, Any]:
    errors = {
        name: backtest[f"{name}_error"].abs() for name in ("active", "removed", "active_naive")
    }
    return {
        name: {
            "days": int(error.count()),
            "beyond_tolerance": int((error > BACKTEST_TOLERANCE).sum()),
            "median_error": error.dropna().median(),
            "largest_error": error.max(),
        }
        for name, error in errors.items()
    }
