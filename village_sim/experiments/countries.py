"""From countries' case counts to a scenario's inputs: `fit`, `forecast` and `arrivals`."""

import os
import tempfile
from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import date as Date
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from village_sim.errors import InputError, require_extra, whole_number
from village_sim.files.dates import as_date
from village_sim.files.options import ReadOptions
from village_sim.inputs.arrivals import estimate_arrivals
from village_sim.inputs.cases import CaseData, read_cases, with_downloaded_population
from village_sim.inputs.counts import CountKind
from village_sim.inputs.delegations import read_delegations
from village_sim.inputs.growth import FitSettings, fit_growth, fitted_curves
from village_sim.progress import Progress, silent
from village_sim.results.arrivals import ArrivalsResult
from village_sim.results.fit import FitResult
from village_sim.results.forecast import ForecastResult

File: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str] | None
_HISTORY_DAYS = 240
_FORECAST_LIMITS = {
    "horizon": 180,
    "networks": 20,
    "epochs": 500,
    "origins": 100,
    "origin_gap": 3650,
}


def path_of(file: File | None) -> Path | None:
    """Return an optional file as a path."""
    return None if file is None else Path(file)


def listed(names: Names) -> list[str]:
    """Return one name, several or none as a list."""
    return [names] if isinstance(names, str) else list(names or ())


def fit(
    cases: File | None = None,
    *,
    country: Names = None,
    start: Date | str | None = None,
    days: int = 25,
    repeats: int = 10_000,
    incubation_days: float = 5,
    infectious_days: float = 10,
    max_beta: float | None = None,
    seed: int = 0,
    counts: CountKind | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> FitResult:
    """Estimate the transmission rate and ℜ₀ from each country's first weeks of cases.

    The parameters are the options of `village-sim fit`. `reading` takes `ReadOptions`.

    β is fitted by least squares to the cumulative cases C of this model, from the first case or
    from `start`:

        E' = βI − αE     I' = αE − γI     C' = αE     E(0) = 0, I(0) = C(0)     R₀ = β/γ

    The narrow interval comes from refits to counts with noise added. The wide one allows for chance
    in transmission, where one early infection multiplies through all later days. The script
    benchmarks/fit.py can count how often each holds the true β.
    """
    window = (
        as_date(start, "start"),
        whole_number("days", days, None),
        whole_number("repeats", repeats, None),
    )
    settings = FitSettings(*window, incubation_days, infectious_days, max_beta, seed)
    data = read_cases(path_of(cases), ReadOptions(**reading), counts=counts)
    places = list(dict.fromkeys(map(data.find, listed(country)))) or data.places
    fits = fit_growth(data, places, settings, progress)
    facts = {
        "parameters": {"cases": data.source, "layout": data.layout, **asdict(settings)},
        "statuses": fits["status"].value_counts().to_dict(),
        "fits": fits.to_dict("records"),
        "unmatched": data.unmatched,
        "set_aside": data.set_aside,
    }
    tables = {"fits": fits, "curves": fitted_curves(data, fits, settings)}
    return FitResult(tables, facts, data.notes, seed=seed)


def arrivals(
    cases: File | None = None,
    *,
    delegations: File,
    date: Date | str,
    population: File | None = None,
    factor_days: float = 8,
    counts: CountKind | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> ArrivalsResult:
    """Estimate how many in each delegation arrive infected, from cases or from a forecast.

    The parameters are the options of `village-sim arrivals`. `reading` takes `ReadOptions`.

    The default factor of 8 comes from Tokyo 2020, where 54 of 54,214 airport tests were positive
    while the teams' countries reported 0.000125 cases per head a day. A team's size is its
    `people`, or else the sum of `athletes`, `officials`, `coaches` and `staff`. BRN means Bahrain,
    as at the Games, and England and Scotland take the United Kingdom's data. Populations come from
    `population`, or else from the case file, or else from the archive.
    """
    day, options = as_date(date, "date"), ReadOptions(**reading)
    assert day is not None
    teams, notes = read_delegations(
        Path(delegations), replace(options.shared("size", "place"), sheet=None)
    )
    shared = options.shared("date", "place", "count", "total")
    data = read_cases(path_of(cases), shared, population=path_of(population), counts=counts)
    if population is None:
        data = with_downloaded_population(data)
    found = estimate_arrivals(data, teams, day, factor_days)
    facts = {
        "people": found.table["people"].sum(),
        "expected_infected": found.table["expected_infected"].sum(),
        "low": found.interval[0],
        "high": found.interval[1],
        "chance_of_any": 1 - found.chances[0],
        "forecast_range": found.forecast_totals,
        "parameters": {
            "cases": data.source,
            "delegations": str(delegations),
            "population": population and str(population),
            "date": day,
            "factor_days": factor_days,
        },
    }
    chances = pd.DataFrame({"infected": range(len(found.chances)), "chance": found.chances})
    tables = {"arrivals": found.table, "chances": chances}
    return ArrivalsResult(tables, facts, [*found.notes, *notes, *data.notes])


def forecast(
    cases: File | None = None,
    *,
    until: Date | str | None = None,
    horizon: int = 30,
    population: File | None = None,
    country: Names = None,
    weights: File | None = None,
    seed: int = 0,
    networks: int = 3,
    epochs: int = 15,
    backtest: bool = False,
    origins: int = 6,
    origin_gap: int = 30,
    raw: bool = False,
    counts: CountKind | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> ForecastResult:
    """Forecast each country's daily cases with an LSTM, and rank countries into risk tiers.

    The parameters are the options of `village-sim forecast`. `reading` takes `ReadOptions`.

    Each series becomes log(1 + its 7-day mean), so that all countries can share one model. A
    wavelet (sym8, at two levels) removes the noise from each 90-day window separately. An encoder
    of 32 units reads the smoothed cases, the noise, cases per million and total cases a day, and
    predicts the size of its own error. A decoder writes 30 days, which are fed back in to reach
    further. The networks are averaged, and no forecast exceeds 2% of the population a day. A
    country needs a week of cases within the last fortnight.

    The networks minimise absolute error on 70% of the days. Another 10% decide when to stop and how
    wide the interval is, and 20% test the result. Each network is then trained on all the days. Its
    settings were chosen on data up to 2021-07-30. The same seed, machine and library versions give
    the same files, and `weights` that were trained on days after `until` are refused.

    In the blend with a constant forecast, the LSTM gets the weight that did best on held-out days,
    shrunk by days held out/(days held out + days ahead). That weight never rises further ahead, and
    is at most 0.5 for days 31 to 90 and 0.1 after that.
    """
    sizes = dict(
        zip(_FORECAST_LIMITS, (horizon, networks, epochs, origins, origin_gap), strict=True)
    )
    for name, most in _FORECAST_LIMITS.items():
        sizes[name] = whole_number(name, sizes[name])
        if sizes[name] > most:
            raise InputError(f"`{name}` must be at most {most:,}, not {sizes[name]:,}.")
    for module in ("jax", "equinox", "optax", "pywt"):
        require_extra(module, "forecast")
    from village_sim.inputs.forecast.study import Request, run_study
    from village_sim.inputs.forecast.training import Settings
    from village_sim.inputs.forecast.weights import WEIGHTS_FILE, load_weights, save_weights

    options = ReadOptions(**reading)

    def read_until(day: Date | None) -> CaseData:
        return read_cases(
            path_of(cases), options, population=path_of(population), counts=counts, until=day
        )

    request = Request(
        until=as_date(until, "until"),
        horizon_days=sizes["horizon"],
        countries=tuple(listed(country)),
        saved=None if weights is None else load_weights(Path(weights)),
        settings=Settings(networks=sizes["networks"], max_epochs=sizes["epochs"]),
        seed=seed,
        origins=sizes["origins"] if backtest else 0,
        origin_gap_days=sizes["origin_gap"],
        raw=raw,
    )
    study = run_study(read_until, request, progress)
    with tempfile.TemporaryDirectory() as folder:
        save_weights(study.forecaster, Path(folder, WEIGHTS_FILE))
        files = {WEIGHTS_FILE: Path(folder, WEIGHTS_FILE).read_text(encoding="utf-8")}
    tables = {
        "forecast": study.forecast,
        "tiers": study.tiers,
        "backtest": study.scores,
        "history": study.history.tail(_HISTORY_DAYS).rename_axis("date").reset_index(),
        "tier_counts": study.tier_counts,
    }
    return ForecastResult(
        tables, study.summary(), study.notes, seed=study.forecaster.seed, files=files
    )
