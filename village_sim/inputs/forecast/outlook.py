"""The forecast itself: each country's daily cases after a date, with an interval."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.inputs.case_data import CaseData
from village_sim.inputs.forecast.forecaster import Forecaster
from village_sim.inputs.forecast.intervals import half_width
from village_sim.inputs.forecast.network import ceiling, predict
from village_sim.inputs.forecast.series import (
    CENTRE_LAG_DAYS,
    MAX_LATE_DAYS,
    ROLLED_DAYS,
    WEEK_DAYS,
    Series,
)
from village_sim.inputs.forecast.trust import by_day

DAMPING = 0.8  # the share of a day's growth that is left the next day
_TREND_DAYS = 14


@dataclass(frozen=True, eq=False)
class Outlook:
    """Daily cases, as the mean of the week around each day. Tables are dates by countries.

    Attributes:
        new_cases: The forecast, a median: `constant`, moved towards `lstm` as far as that earned.
        low: The lower end of its 90% interval.
        high: The upper end.
        lstm: The networks' own forecast.
        lstm_low: The lower end of its interval.
        lstm_high: The upper end.
        constant: For comparison, the mean of the last seven days, held.
        damped_trend: For comparison, the last two weeks' growth, fading.
    """

    new_cases: pd.DataFrame
    low: pd.DataFrame
    high: pd.DataFrame
    lstm: pd.DataFrame
    lstm_low: pd.DataFrame
    lstm_high: pd.DataFrame
    constant: pd.DataFrame
    damped_trend: pd.DataFrame

    def table(self, cases: CaseData) -> pd.DataFrame:
        """Return the rows of forecast.csv."""
        countries, dates = self.new_cases.columns, self.new_cases.index
        rows = pd.DataFrame({"country": countries.repeat(len(dates))})
        return rows.assign(
            iso3=rows["country"].map(cases.iso3),
            date=np.tile(dates, len(countries)),
            **{
                name: getattr(self, name).to_numpy().T.ravel().round(3)
                for name in ("new_cases", "low", "high")
            },
            population=rows["country"].map(cases.population).round().astype("Int64"),
        )


def current_places(cases: CaseData, until: date, wanted: list[str] | None = None) -> list[str]:
    """Return those of the `wanted` places (default: all) that have a recent week of counts."""
    last_week = cases.new.rolling(WEEK_DAYS).mean()[wanted or cases.places].dropna(how="all")
    recent = last_week[last_week.index >= pd.Timestamp(until - timedelta(MAX_LATE_DAYS))]
    subject = f"{cases.source}" + (f", {', '.join(wanted)}" if wanted else "")
    if last_week.empty:
        raise InputError(
            f"{subject}: a forecast needs {WEEK_DAYS} days of new cases up to {until}. "
            "Choose a later `until`, or a longer file."
        )
    if recent.empty:
        end = last_week.index[-1].date()
        raise InputError(
            f"{subject}: the counts end on {end}, more than {MAX_LATE_DAYS} days before {until}. "
            f"Use `until` {end}."
        )
    return list(recent.dropna(how="all", axis=1).columns)


def look_ahead(
    forecaster: Forecaster,
    cases: CaseData,
    until: date,
    horizon_days: int,
    places: list[str],
    raw: bool = False,
) -> Outlook:
    """Forecast `places`, from `current_places`. `cases` must have been read up to `until` only."""
    assert cases.new.index[-1].date() <= until
    if forecaster.trained_until > until:
        raise InputError(
            f"These weights were trained on data up to {forecaster.trained_until}, so a forecast "
            f"from {until} would have seen its own future. Leave out `weights` to train anew, or "
            f"use `until` {forecaster.trained_until} or later."
        )
    series = Series.from_cases(cases)
    country = cases.new.columns.get_indexer(places)
    last_day = series.last_known_day()[country]
    windows = series.windows(country, last_day)
    level, spread = predict(forecaster.networks, windows, ROLLED_DAYS)
    width = half_width(spread, forecaster.interval_factors)

    late_days = (until - cases.new.index[0].date()).days - last_day
    days = late_days[:, None] + CENTRE_LAG_DAYS + np.arange(horizon_days)
    dates = pd.date_range(until + timedelta(1), periods=horizon_days, name="date")

    def as_cases(levels: np.ndarray) -> pd.DataFrame:
        counts = np.expm1(np.maximum(np.take_along_axis(levels, days, axis=1), 0))
        return pd.DataFrame(counts.T, dates, places)

    most = np.maximum(np.asarray(ceiling(windows))[:, None], level)
    held = np.broadcast_to(series.level[country, last_day, None], level.shape)
    leaning = level if raw else held + by_day(forecaster.trust, ROLLED_DAYS) * (level - held)
    return Outlook(
        new_cases=as_cases(leaning),
        low=as_cases(leaning - width),
        high=as_cases(np.minimum(leaning + width, np.maximum(most, leaning))),
        lstm=as_cases(level),
        lstm_low=as_cases(level - width),
        lstm_high=as_cases(np.minimum(level + width, most)),
        constant=as_cases(held),
        damped_trend=as_cases(damped_trend(windows.level)),
    )


def damped_trend(level: np.ndarray) -> np.ndarray:
    """Continue each row of levels at its recent daily growth, times `DAMPING` each day."""
    level = level.astype(float)
    growth = (level[:, -1:] - level[:, -1 - _TREND_DAYS, None]) / _TREND_DAYS
    return level[:, -1:] + growth * np.cumsum(DAMPING ** np.arange(1, ROLLED_DAYS + 1))
