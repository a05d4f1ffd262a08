"""The FIR forecast of active and removed cases, and its one-day backtest."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.analysis.tracking.filters import RateFilter, fit_filter, training_rows
from village_sim.analysis.tracking.rates import ONE_DAY, turning_point, usable
from village_sim.analysis.tracking.settings import MAX_PEOPLE, TrackSettings

# An outbreak has settled once the cases still to come are this share of those so far.
_SETTLED_SHARE = 0.001


class Ending(StrEnum):
    """Why a forecast stops."""

    NO_ACTIVE_CASES = "no active cases"
    SETTLED = "settled"
    HORIZON = "horizon"
    DIVERGED = "diverged"


@dataclass(frozen=True)
class Forecast:
    """Predicted counts and rates.

    Attributes:
        days: Indexed by date, from the last measured day on: `confirmed`, `active`, `removed`, and
            the `beta`, `gamma` and `re` that lead to the next day (NaN on the last).
        beta_filter: The filter for β.
        gamma_filter: The filter for γ.
        ending: Why it stops.
    """

    days: pd.DataFrame
    beta_filter: RateFilter
    gamma_filter: RateFilter
    ending: Ending

    @property
    def turning_point(self) -> pd.Timestamp | None:
        """The first predicted day with Re below 1."""
        return turning_point(self.days)

    @property
    def final_size(self) -> float | None:
        """Confirmed cases at the end of the outbreak; None if the forecast does not reach it."""
        ended = self.ending in (Ending.NO_ACTIVE_CASES, Ending.SETTLED)
        return float(self.days["confirmed"].iloc[-1]) if ended else None


class _Step(NamedTuple):
    """One day's rates, and the counts that they lead to."""

    beta: float
    gamma: float
    re: float
    active: float
    removed: float


def can_train(rates: pd.DataFrame, settings: TrackSettings) -> bool:
    """Return whether the rates hold a run of usable days long enough to fit the filters."""
    return bool(training_rows(_history(rates)[0], settings.order).size)


def forecast(rates: pd.DataFrame, settings: TrackSettings) -> Forecast:
    """Fit the filters to `rates`, and iterate them from its last day without refitting."""
    history = _history(rates)
    filters = _fit(history, settings)
    active, removed = rates["active"].iloc[-1], rates["removed"].iloc[-1]
    steps = list(islice(_steps(filters, history, active, removed, settings), settings.horizon))
    table = pd.DataFrame(steps, columns=list(_Step._fields), dtype=float)
    days = pd.DataFrame({"active": [active, *table.active], "removed": [removed, *table.removed]})
    days.insert(0, "confirmed", days["active"] + days["removed"])
    days = days.join(table[["beta", "gamma", "re"]])
    days.index = pd.date_range(rates.index[-1], periods=len(days), name="date")
    return Forecast(days, *filters, _ending(days, settings.horizon))


def backtest(rates: pd.DataFrame, settings: TrackSettings) -> pd.DataFrame:
    """Forecast each day from the day before, refitting on earlier data only.

    Returns:
        Indexed by date: `active` and `removed`, each with its `_forecast` and relative `_error`,
        and `active_naive_error`, the error of reusing the latest rates. Masked days are left out.
    """
    history = _history(rates)
    active, removed = rates["active"].to_numpy(), rates["removed"].to_numpy()
    known = np.flatnonzero(~np.isnan(history[0]))
    rows = {}
    for previous, today in pairwise(known):
        past = history[:, :today]
        if not training_rows(past[0], settings.order).size:
            continue
        step = next(
            _steps(_fit(past, settings), past, active[today], removed[today], settings), None
        )
        if step:
            naive = active[today] * active[previous + 1] / active[previous]
            rows[rates.index[today] + ONE_DAY] = (step.active, step.removed, naive)
    predicted = pd.DataFrame(
        list(rows.values()),
        pd.DatetimeIndex(list(rows), name="date"),
        ["active", "removed", "naive"],
        float,
    )
    seen = rates.loc[predicted.index, ["active", "removed"]]
    divisor = seen.where(seen > 0)
    return pd.DataFrame(
        {
            "active": seen["active"],
            "active_forecast": predicted["active"],
            "active_error": predicted["active"] / divisor["active"] - 1,
            "removed": seen["removed"],
            "removed_forecast": predicted["removed"],
            "removed_error": predicted["removed"] / divisor["removed"] - 1,
            "active_naive_error": predicted["naive"] / divisor["active"] - 1,
        }
    )


def _history(rates: pd.DataFrame) -> NDArray[np.float64]:
    """Return β and γ as two rows, with NaN on the days that cannot be used."""
    return np.where(usable(rates).to_numpy(), rates[["beta", "gamma"]].to_numpy().T, np.nan)


def _fit(history: NDArray[np.float64], settings: TrackSettings) -> tuple[RateFilter, RateFilter]:
    beta = fit_filter(history[0], settings.beta_order, settings.beta_ridge, settings.intercept)
    if settings.recovery_days:
        return beta, RateFilter(1 / settings.recovery_days, np.empty(0), rows=0)
    gamma = fit_filter(history[1], settings.gamma_order, settings.gamma_ridge, settings.intercept)
    return beta, gamma


def _steps(
    filters: tuple[RateFilter, RateFilter],
    history: NDArray[np.float64],
    active: float,
    removed: float,
    settings: TrackSettings,
) -> Iterator[_Step]:
    """Yield days until no case is active, or until there would be more cases than people."""
    population = settings.population
    betas, gammas = filters[0].predictions(history[0]), filters[1].predictions(history[1])
    while active > 0:
        beta, gamma = next(betas), next(gammas)
        confirmed = active + removed
        spread = beta * (1 - confirmed / population) if population else beta
        confirmed += spread * active
        if not confirmed <= (population or MAX_PEOPLE):
            return
        active = max(0.0, (1 + spread - gamma) * active)
        removed = confirmed - active
        re = spread / gamma if gamma else (np.inf if spread else np.nan)
        yield _Step(beta, gamma, re, active, removed)


def _ending(days: pd.DataFrame, horizon: int) -> Ending:
    last = days.iloc[-1]
    if last["active"] <= 0:
        return Ending.NO_ACTIVE_CASES
    if len(days) <= horizon:
        return Ending.DIVERGED
    re = days["re"].iloc[-2]
    # Each active case still causes Re + Re² + ... more.
    if re < 1 and last["active"] * re / (1 - re) < _SETTLED_SHARE * last["confirmed"]:
        return Ending.SETTLED
    return Ending.HORIZON
