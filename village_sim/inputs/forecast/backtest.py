"""Forecasts made from earlier dates, scored against what followed."""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.inputs.case_data import CaseData
from village_sim.inputs.forecast.forecaster import MIN_TRAINING_DAYS, Forecaster
from village_sim.inputs.forecast.outlook import Outlook, current_places, look_ahead
from village_sim.inputs.forecast.series import CENTRE_LAG_DAYS, WEEK_DAYS
from village_sim.inputs.forecast.tiers import tier

METHODS = {"default": "new_cases"} | {name: name for name in ("lstm", "constant", "damped_trend")}


def rolling_origins(
    cases: CaseData, horizon_days: int, count: int, gap_days: int, saved: Forecaster | None = None
) -> list[date]:
    """Return up to `count` dates, `gap_days` apart, whose whole horizon can be scored."""
    with_cases = cases.new.index[cases.new.sum(axis=1) > 0]
    first, last = (with_cases[0] if len(with_cases) else cases.new.index[-1]), cases.new.index[-1]
    latest = last.date() - timedelta(horizon_days + CENTRE_LAG_DAYS)
    if saved:
        earliest = max(saved.trained_until, first.date() + timedelta(WEEK_DAYS))
        reason = f"the weights have seen data up to {saved.trained_until}"
    else:
        earliest = first.date() + timedelta(MIN_TRAINING_DAYS)
        reason = f"training needs {MIN_TRAINING_DAYS} days from the first case"
    if latest < earliest:
        raise InputError(
            f"`backtest` has no origin: {reason}, and scoring needs the "
            f"{horizon_days + CENTRE_LAG_DAYS} days up to {last.date()}. Shorten `horizon`, "
            + ("leave out `weights` " if saved else "use a longer file ")
            + "or choose a later `until`."
        )
    fitting = min(count, (latest - earliest).days // gap_days + 1)
    return [latest - timedelta(gap_days * back) for back in reversed(range(fitting))]


def backtest(
    read_until: Callable[[date], CaseData],
    forecaster_for: Callable[[CaseData], Forecaster],
    cases: CaseData,
    origins: list[date],
    horizon_days: int,
    places: list[str],
) -> pd.DataFrame:
    """Return the rows of backtest.csv: `score` for each origin.

    The file is read again up to each origin, because filling a gap or cancelling a correction
    uses the days after it. Places with no case by then are not scored.
    """
    actual, scores = centred_week(cases.new), []
    for origin in origins:
        known = read_until(origin)
        started = [p for p in current_places(known, origin) if known.new[p].sum() > 0]
        if scored := [place for place in started if place in places]:
            outlook = look_ahead(forecaster_for(known), known, origin, horizon_days, scored)
            scores.append(score(outlook, actual))
    if all(rows.empty for rows in scores):
        raise InputError(
            f"`backtest` has nothing to score: no country chosen has cases both before and after "
            f"{origins[-1]}. Shorten `horizon`, or choose other countries."
        )
    return pd.concat(scores, ignore_index=True)


def centred_week(new_cases: pd.DataFrame) -> pd.DataFrame:
    """Return what a forecast aims at: the mean of the week around each day."""
    return new_cases.rolling(WEEK_DAYS, center=True).mean().clip(lower=0)


def score(outlook: Outlook, actual: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each method and day ahead, with means over the countries.

    `error` is |log(1 + forecast) − log(1 + actual)|, `right_tier` the share of countries in the
    right tier, and `coverage` the share inside the method's interval.
    """
    actual = actual.reindex_like(outlook.new_cases)
    known, days = actual.notna(), np.arange(1, len(actual) + 1)
    bounds = {"default": (outlook.low, outlook.high), "lstm": (outlook.lstm_low, outlook.lstm_high)}
    coverage = {
        method: ((low.round(6) <= actual.round(6)) & (actual <= high)).sum(axis=1)
        / known.sum(axis=1)
        for method, (low, high) in bounds.items()
    }
    scores = []
    for method, attribute in METHODS.items():
        forecast = getattr(outlook, attribute)
        right = known & (tier(forecast.to_numpy()) == tier(actual.to_numpy()))
        columns = {
            "origin": actual.index[0] - pd.Timedelta(days=1),
            "method": method,
            "days_ahead": days,
            "countries": known.sum(axis=1),
            "error": (np.log1p(forecast) - np.log1p(actual)).abs().mean(axis=1),
            "right_tier": right.sum(axis=1) / known.sum(axis=1),
            "coverage": coverage.get(method, np.nan),
        }
        scores.append(pd.DataFrame(columns).dropna(subset="error"))
    return pd.concat(scores, ignore_index=True)


def by_origin(scores: pd.DataFrame, days: int) -> pd.DataFrame:
    """Return each method's mean error, and the coverage, over the first `days` of each origin."""
    scores = scores[scores["days_ahead"] <= days]
    errors = scores.pivot_table("error", "origin", "method")[list(METHODS)]
    default = scores[scores["method"] == "default"]
    return errors.assign(coverage=default.groupby("origin")["coverage"].mean())
