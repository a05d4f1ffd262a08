"""Which regions are most at risk, and where one of them is heading."""

from dataclasses import asdict, replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from village_sim.analysis import regions as analysis
from village_sim.analysis.fragment import FRAGMENT_FILE, fragment_text
from village_sim.analysis.regions.forecasting import RegionForecast
from village_sim.analysis.regions.reading import read_comparisons
from village_sim.analysis.regions.scoring import DEFAULT_WEIGHTS
from village_sim.errors import InputError
from village_sim.experiments.countries import File
from village_sim.files.dates import as_date
from village_sim.files.options import ReadOptions
from village_sim.inputs.cases import read_cases
from village_sim.inputs.counts import CountKind
from village_sim.notes import Note
from village_sim.progress import Progress, silent
from village_sim.results.regions import RegionsResult


def regions(
    cases: File,
    *,
    covariates: File,
    matrix: File | None = None,
    until: date | str | None = None,
    region: str | None = None,
    region_population: int | None = None,
    horizon: int = 20,
    fit_days: int = 120,
    max_p: int | None = None,
    max_q: int | None = None,
    seir: str = "fitted",
    factor_days: float = 8.0,
    counts: CountKind | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> RegionsResult:
    """Rank and cluster regions by risk, and forecast one with ARIMA and SEIR.

    The parameters are the options of `village-sim regions`. `reading` takes those of `ReadOptions`.

    The score adds four standardised indicators: cumulative cases (with the weight 0.3006), cases in
    14 days (0.5885), density (0.0706) and low GDP (0.0403). A missing value counts as average. A
    region is mild below the median score, and severe above the 90th percentile. Regions are also
    put in three clusters by average linkage, but outliers dominate those, so prefer the score.
    `matrix` gives other weights by the analytic hierarchy process. One triangle of it is enough,
    and it is refused if its consistency ratio is 0.1 or more.

    Growth is the mean of the last five daily rises in the five-day mean of cases. Further columns
    of the covariates are correlated with it, by Spearman's ρ.

    One forecast is ARIMA(p,1,q) with drift, chosen by the Bayesian information criterion (BIC). It
    does not know that a total cannot fall. The other is a daily SEIR model in which the exposed
    transmit at 1/0.53 times the rate of the infectious, and people leave E at 0.3 and I at 0.6 a
    day. From at most 42 days, it fits the first exposed, one day of change, and transmission before
    and after that day.
    """
    options = ReadOptions(**reading)
    others = replace(options.shared("place"), sheet=None)
    ahp = read_comparisons(Path(matrix), others) if matrix else None
    data = read_cases(
        Path(cases),
        options,
        counts=counts,
        until=as_date(until, "until"),
        regions=True,
        wanted=region,
    )
    traits, remarks = analysis.read_covariates(Path(covariates), others)
    ranking = analysis.rank_regions(
        data.cumulative, traits, ahp.weights if ahp else DEFAULT_WEIGHTS
    )
    notes, files = [*data.notes, *remarks, *ranking.notes], {}
    chosen = data.find(region, "`region`") if region else ranking.regions["region"].iloc[0]
    series = data.cumulative[chosen]
    sizes = (ranking.covariates.get("population", {}).get(chosen, 0), data.population[chosen])
    population = region_population or next((size for size in sizes if size >= 1), None)
    if population is None:
        notes.append(
            Note(
                "no_population",
                f"{chosen} has no population, so there is no fitted SEIR model and no fragment. "
                "Add `region_population`, or a population column to the covariates.",
            )
        )
    try:
        share = analysis.prevalence(series, population, factor_days) if population else None
        forecast = analysis.forecast_region(
            series,
            population,
            horizon_days=horizon,
            fit_days=fit_days,
            max_p=max_p,
            max_q=max_q,
            seir=seir,
            progress=progress,
        )
    except InputError as error:
        raise InputError(f"Forecast for {chosen}: {error}") from None
    notes += forecast.notes
    if region and share is not None:
        origin = (
            f"{chosen}, week to {forecast.observed.index[-1]:%Y-%m-%d}: daily cases per head "
            f"x {factor_days:g} days."
        )
        files[FRAGMENT_FILE] = fragment_text({"staff.prevalence": share}, origin)
        notes.append(
            Note(
                "fragment",
                f"{FRAGMENT_FILE} sets staff.prevalence to {share:.3g}. Include it in a scenario.",
            )
        )
    tables = {
        "regions": ranking.regions,
        "correlations": ranking.correlations,
        "forecast": forecast.table,
        "diagnostics": forecast.diagnostics,
        "arima_orders": forecast.arima.candidates,
        "seir": forecast.seir_days,
        "backtest": forecast.backtest,
        "observed": forecast.observed.rename("cases").rename_axis("date").reset_index(),
        "covariates": ranking.covariates.rename_axis("region").reset_index(),
        "linkage": pd.DataFrame(
            ranking.linkage.reshape(-1, 4), columns=["first", "second", "distance", "size"]
        ),
    }
    parameters = {"cases": Path(cases).name, "covariates": Path(covariates).name, "seir": seir}
    facts = {
        "ahp": {**(asdict(ahp) if ahp else {}), "weights": ranking.weights.to_dict()},
        "score_percentiles": {"50": ranking.median_score, "90": ranking.top_score},
        "levels": ranking.regions["level"].value_counts().to_dict(),
        "clusters": ranking.regions["cluster"].value_counts().to_dict(),
        "region": chosen,
        "population": population,
        "prevalence": share,
        "parameters": parameters | {"factor_days": f"{factor_days:g}"},
        **_models(forecast),
    }
    return RegionsResult(tables, facts, notes, files=files)


def _models(forecast: RegionForecast) -> dict[str, Any]:
    arima, seir = forecast.arima, None
    if model := forecast.seir:
        seir = asdict(model)
        seir["phases"] = [
            {**asdict(phase), "reproduction_number": model.reproduction_number(phase)}
            for phase in model.phases
        ]
        assert forecast.seir_days is not None
        seir["day_0"] = forecast.seir_days["date"].iloc[0].date()
    return {
        "arima": {name: getattr(arima, name) for name in ("order", "drift", "ar", "ma", "bic")},
        "seir": seir,
        "backtest_error": forecast.backtest.set_index("model")["mean_absolute_error"].to_dict(),
    }
