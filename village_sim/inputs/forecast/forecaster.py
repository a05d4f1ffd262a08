"""From case data to trained networks: train, stop early, calibrate, test, then catch up."""

from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import NamedTuple

import jax
import numpy as np

from village_sim.errors import InputError
from village_sim.inputs.case_data import CaseData
from village_sim.inputs.forecast import intervals, trust
from village_sim.inputs.forecast.network import Network, predict
from village_sim.inputs.forecast.series import MIN_HISTORY_DAYS, ROLLED_DAYS, Series
from village_sim.inputs.forecast.training import Settings, epochs, stop_early
from village_sim.progress import Progress, silent

MIN_TRAINING_DAYS = 60
_VALIDATION_FROM, _TEST_FROM = 0.7, 0.8
_MAX_CHECKED_WINDOWS = 2048


class Check(NamedTuple):
    """Mean absolute log errors, and the intervals' coverage, on test days in one band of leads."""

    first_day: int
    last_day: int
    lstm_error: float
    constant_error: float
    coverage: float


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Trained networks, whose forecasts are averaged, and the record of their training."""

    networks: tuple[Network, ...]
    interval_factors: tuple[float, ...]
    trained_until: date
    validation_from: date
    test_from: date
    countries: int
    seed: int
    validation_errors: tuple[tuple[float, ...], ...]  # by network and epoch
    checks: tuple[Check, ...]
    trust: tuple[float, ...]  # the weight that the networks earned, by band of leads


def can_train(series: Series) -> bool:
    """Return whether there are enough days to split into training, validation and test."""
    return len(_target_days(series)) >= MIN_TRAINING_DAYS - MIN_HISTORY_DAYS


def train(
    cases: CaseData, settings: Settings, seed: int, progress: Progress = silent
) -> Forecaster:
    """Train on every country and day of `cases`.

    The days are split 70/10/20. The networks learn from the first part; the second stops them
    and sizes the intervals; the third measures both. Last, each network trains for as many epochs
    again on all days, since the latest ones matter most.
    """
    series, dates = Series.from_cases(cases), cases.new.index.date
    if not can_train(series):
        raise InputError(
            f"{cases.source}: training needs {MIN_TRAINING_DAYS} days from the first case, and "
            f"up to {dates[-1]} there are {series.outbreak_days.max()}. Choose a later `until`, "
            "or give `weights` trained on a longer file, which need only a week."
        )
    days = _target_days(series)
    validation = range(*(days[int(share * len(days))] for share in (_VALIDATION_FROM, _TEST_FROM)))
    task, total = f"Training on data up to {dates[-1]}", 2 * settings.max_epochs * settings.networks
    progress("Compiling", 0, None)  # a task of its own, or it would spoil the time estimate

    stopped, final, curves = [], [], []
    for number, rng in enumerate(np.random.default_rng(seed).spawn(settings.networks)):

        def report(epoch: float, before: int = 2 * settings.max_epochs * number) -> None:
            progress(task, before + epoch, total)

        blank = Network(settings.hidden_units, jax.random.key(rng.integers(2**31)))
        network, errors = stop_early(blank, series, validation, settings, rng, report)
        stopped.append(network)
        curves.append(tuple(errors))
        best_epoch = int(np.argmin(errors)) + 1
        catching_up = islice(epochs(network, series, series.days, rng), best_epoch)
        for epoch, network in enumerate(catching_up, 1):  # noqa: B007 (the last one is kept)
            report(settings.max_epochs * (1 + epoch / best_epoch))
        final.append(network)

    predicted, actual, spread = _changes(stopped, series, validation)
    factors = intervals.calibrate(predicted - actual, spread)
    predicted, actual, spread = _changes(stopped, series, range(validation.stop, series.days))
    return Forecaster(
        networks=tuple(final),
        interval_factors=factors,
        trained_until=dates[-1],
        validation_from=dates[validation.start],
        test_from=dates[validation.stop],
        countries=len(cases.places),
        seed=seed,
        validation_errors=tuple(curves),
        checks=_check(np.abs(predicted - actual), np.abs(actual), spread, factors),
        trust=trust.earned(predicted, actual, series.days - validation.stop),
    )


def _target_days(series: Series) -> np.ndarray:
    return np.unique(series.examples(0, series.days)[1]) + 1


def _changes(
    networks: list[Network], series: Series, days: range
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the predicted and actual changes of level within `days`, and the error expected."""
    country, day = series.examples(days.start, days.stop, at_most=_MAX_CHECKED_WINDOWS)
    windows = series.windows(country, day)
    actual = series.targets(country, day, ROLLED_DAYS, days.stop)
    level, spread = predict(networks, windows, ROLLED_DAYS)
    return level - windows.level[:, -1:], actual - windows.level[:, -1:], spread


def _check(
    error: np.ndarray, constant_error: np.ndarray, spread: np.ndarray, factors: tuple[float, ...]
) -> tuple[Check, ...]:
    inside = np.where(np.isnan(error), np.nan, error <= intervals.half_width(spread, factors))
    checks = []
    for first, last in intervals.BANDS:
        if reached := len(intervals.in_band(np.fmax.reduce(error, keepdims=True), first, last)):
            scores = (intervals.in_band(x, first, last) for x in (error, constant_error, inside))
            checks.append(Check(first, first + reached - 1, *(float(x.mean()) for x in scores)))
    return tuple(checks)
