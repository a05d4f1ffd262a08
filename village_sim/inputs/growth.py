"""The transmission rate β of each country, from the first weeks of its case counts."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from village_sim.errors import InputError
from village_sim.inputs.case_data import CaseData
from village_sim.inputs.countries import place_key
from village_sim.inputs.growth_estimate import Estimator
from village_sim.inputs.growth_model import GrowthModel
from village_sim.progress import Progress, silent

MIN_NEW_CASES = 5
MAX_MISFIT = 0.15
"""The most that a good fit misses by, as root mean square over the rise of the series."""

COLUMNS = (
    *("country", "iso3", "start", "beta", "low", "high", "r0", "status"),
    *("wide_low", "wide_high", "first_cases", "last_cases", "misfit"),
)
_LIMITS = {
    "days": (5, 120),
    "repeats": (100, 1_000_000),
    "incubation_days": (0.5, 100),
    "infectious_days": (0.5, 100),
    "max_beta": (0.001, 1000),
    "seed": (0, 2**63 - 1),
}


class Status(StrEnum):
    """How far a fit can be trusted. Only the first three come with a β."""

    OK = "ok"
    POOR_FIT = "poor fit"
    AT_BOUND = "at bound"
    TOO_FEW_CASES = "too few cases"
    FLAT = "flat series"
    TOO_FEW_DAYS = "too few days"
    NO_CASES = "no cases"


@dataclass(frozen=True)
class FitSettings:
    """The window, the disease's fixed durations and the refits. Each is an option of `fit`."""

    start: date | None = None
    days: int = 25
    repeats: int = 10_000
    incubation_days: float = 5
    infectious_days: float = 10
    max_beta: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name, (least, most) in _LIMITS.items():
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                raise InputError(f"`{name}` must be from {least:,} to {most:,}, not {value}.")

    @property
    def model(self) -> GrowthModel:
        """The model that these settings describe."""
        return GrowthModel(self.days, 1 / self.incubation_days, 1 / self.infectious_days)


def fit_growth(
    cases: CaseData, places: Sequence[str], settings: FitSettings, progress: Progress = silent
) -> pd.DataFrame:
    """Return a row of `COLUMNS` for each place. A place's row does not depend on the others."""
    last_day = cases.cumulative.index[-1].date()
    if settings.start and settings.start > last_day:
        raise InputError(
            f"`start` {settings.start} is after the last day of {cases.source}, {last_day}."
        )
    estimator = Estimator(settings.model, settings.max_beta)
    rows: list[dict[str, Any]] = []
    for place in places:
        progress("Fitting", len(rows), len(places))
        rng = np.random.default_rng([settings.seed, zlib.crc32(place_key(place).encode())])
        fit = _fit(_window(cases, place, settings), estimator, settings.repeats, rng)
        rows.append({"country": place, "iso3": cases.iso3[place], **fit})
    fits = pd.DataFrame(rows, columns=COLUMNS)
    fits["r0"] = fits["beta"] * settings.infectious_days
    return fits.round(6)


def fitted_curves(cases: CaseData, fits: pd.DataFrame, settings: FitSettings) -> pd.DataFrame:
    """Return `country`, `date`, `observed`, `fitted`, `low` and `high` over each fit's window."""
    columns = ["country", "date", "observed", "fitted", "low", "high"]
    curves = []
    for fit in fits.dropna(subset="beta").itertuples():
        window = _window(cases, fit.country, settings)
        lines = window.iloc[0] * settings.model.curve([fit.beta, fit.low, fit.high])
        values = (fit.country, window.index, window.to_numpy(), *lines.round(2))
        curves.append(pd.DataFrame(dict(zip(columns, values, strict=True))))
    return pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=columns)


def _window(cases: CaseData, place: str, settings: FitSettings) -> pd.Series:
    """Return the first `days` totals from the first day, not before `start`, that has a case."""
    totals = cases.cumulative[place].dropna()
    if settings.start:
        totals = totals[totals.index.date >= settings.start]
    return totals[(totals >= 1).cummax()].iloc[: settings.days]


def _fit(
    window: pd.Series, estimator: Estimator, repeats: int, rng: np.random.Generator
) -> dict[str, Any]:
    if window.empty:
        return {"status": str(Status.NO_CASES)}
    observed = window.to_numpy()
    rise = observed[-1] - observed[0]
    fit = {"start": window.index[0].date(), "first_cases": observed[0], "last_cases": observed[-1]}
    if len(observed) < estimator.model.days:
        return {**fit, "status": str(Status.TOO_FEW_DAYS)}
    if rise < MIN_NEW_CASES:
        return {**fit, "status": str(Status.TOO_FEW_CASES if rise > 0 else Status.FLAT)}
    beta = float(estimator.best_beta(observed[None])[0])
    misfit = np.sqrt(np.mean((observed - observed[0] * estimator.model.curve(beta)) ** 2)) / rise
    fit["low"], fit["high"] = estimator.counting_interval(observed, beta, repeats, rng)
    fit["wide_low"], fit["wide_high"] = estimator.epidemic_interval(observed, beta)
    status = Status.POOR_FIT if misfit > MAX_MISFIT else Status.OK
    if np.isclose(beta, estimator.max_beta):
        status = Status.AT_BOUND
    return {**fit, "beta": beta, "misfit": misfit, "status": str(status)}
