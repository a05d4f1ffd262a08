"""Rate tracking from end to end: measure, forecast, backtest, and fit the undetected share."""

import math
from dataclasses import replace

import pandas as pd

from village_sim.analysis.tracking.cautions import data_cautions, forecast_cautions
from village_sim.analysis.tracking.detection import fit_detected_share
from village_sim.analysis.tracking.forecast import backtest, can_train, forecast
from village_sim.analysis.tracking.rates import (
    ONE_DAY,
    WEEK_DAYS,
    measure_rates,
    pooled_rates,
    usable,
)
from village_sim.analysis.tracking.result import Tracking
from village_sim.analysis.tracking.series import daily_reports, prepare_series
from village_sim.analysis.tracking.settings import Day, TrackSettings
from village_sim.analysis.undetected import MAX_BETA, CaseTypes
from village_sim.errors import InputError

# Below this many cases, single reports swing the rates too much to learn from.
_ESTABLISHED_CASES = 100


def track(
    counts: pd.DataFrame, settings: TrackSettings | None = None, **case_types: float | None
) -> Tracking:
    """Measure and forecast the rates of one place's outbreak.

    Args:
        counts: `date` and cumulative `confirmed`, with `recovered` and `deaths` if known.
        settings: How to measure and forecast.
        **case_types: Fields of `CaseTypes`. `undetected_beta` defaults to the β of the series'
            first week with 100 cases, when little was yet being done about them.
            `detected_gamma` follows a fixed γ, if there is one.
    """
    settings = settings or TrackSettings()
    reports = daily_reports(counts)
    until = _day_within(reports, "`until`", settings.until or reports.index[-1])
    mask = [_day_within(reports, "`mask`", day) for day in settings.mask]
    series = prepare_series(reports.loc[:until], settings.recovery_days)
    if settings.population and settings.population <= (most := series.counts["confirmed"].max()):
        raise InputError(f"`population` must be above the {most:,.0f} confirmed cases.")
    rates = measure_rates(series.counts, settings.population, [*mask, *series.unreported])

    settings = replace(settings, recovery_days=series.recovery_days)
    start = _training_start(rates, settings)
    settings = replace(
        settings,
        start=start.date(),
        until=rates.index[-1].date(),
        mask=[day.date() for day in mask],
    )
    training = rates.loc[start:]
    if rates["active"].iloc[-1] < 0:
        raise InputError(
            f"On {settings.until}, recoveries and deaths exceed confirmed cases. Check that all "
            "three are cumulative and for the same place, or give an earlier `until`."
        )
    predicted = forecast(training, settings)

    if case_types.get("undetected_beta") is None:
        case_types["undetected_beta"] = _early_beta(rates)
    if case_types.get("detected_gamma") is None and settings.recovery_days:
        case_types["detected_gamma"] = 1 / settings.recovery_days
    types = CaseTypes.given(**case_types)

    errors = backtest(training, settings)
    later = reports.loc[rates.index[-1] + ONE_DAY :]
    removed = later["recovered"].where(later["recovered"] > 0) + later["deaths"].fillna(0)
    if series.modelled_from is not None:
        # Removals that follow the assumed γ are no test of a forecast made with it.
        errors.loc[errors.index > series.modelled_from, "removed_error"] = math.nan
        removed *= math.nan
    return Tracking(
        settings=settings,
        rates=rates,
        forecast=predicted,
        later=later[["confirmed"]].assign(active=later["confirmed"] - removed, removed=removed),
        backtest=errors,
        types=types,
        detected_share=fit_detected_share(training, types),
        notes=[*series.notes, *data_cautions(training), *forecast_cautions(predicted, training)],
    )


def _day_within(table: pd.DataFrame, option: str, day: Day) -> pd.Timestamp:
    first, last, chosen = table.index[0], table.index[-1], pd.Timestamp(day).normalize()
    if not first <= chosen <= last:
        raise InputError(
            f"{option} {chosen.date()} is outside the series, which runs from {first:%Y-%m-%d} "
            f"to {last:%Y-%m-%d}."
        )
    return chosen


def _established(rates: pd.DataFrame) -> pd.Timestamp:
    """Return the day the count reaches 100, or the first day if it never does."""
    return (rates["confirmed"] >= _ESTABLISHED_CASES).idxmax()


def _training_start(rates: pd.DataFrame, settings: TrackSettings) -> pd.Timestamp:
    if settings.start:
        candidates = [_day_within(rates, "`start`", settings.start)]
    else:
        candidates = [_established(rates) + WEEK_DAYS * ONE_DAY, rates.index[0]]
    for start in candidates:
        if can_train(rates.loc[start:], settings):
            return start
    days, needed = len(rates.loc[start:]), settings.order + 2
    span = f"from {start:%Y-%m-%d} to {rates.index[-1]:%Y-%m-%d}"
    found = f"there are {days} {span}" if days < needed else f"there is no such run {span}"
    raise InputError(
        f"The series is too short: filters of order {settings.order} need {needed} days in a row "
        f"that are reported, unmasked and have active cases, and {found}. Give more days, or "
        "lower `beta_order` and `gamma_order`."
    )


def _early_beta(rates: pd.DataFrame) -> float:
    days = rates[usable(rates)]
    return min(pooled_rates(days.loc[_established(days) :].head(WEEK_DAYS))["beta"], MAX_BETA)
