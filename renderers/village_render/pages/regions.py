"""The report of `village-sim regions`. `summary` is what the command writes to summary.json."""

import datetime
import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_render.formats import format_number
from village_render.plots import regions as plots
from village_render.report import Plot, ReportTable, Section

_HEADINGS = {
    "region": "Region",
    "score": "Score",
    "level": "Level",
    "cluster": "Cluster",
    "cumulative_cases": "Cases",
    "new_cases_14_days": "In the last 14 days",
    "density": "Density",
    "gdp_per_capita": "GDP per capita",
    "growth_index": "Growth index",
}
_FORECAST_HEADINGS = ["Day", "Date", "ARIMA", "ARIMA low", "ARIMA high", "SEIR"]


def ranking_sections(
    regions: pd.DataFrame,
    linkage: NDArray[np.float64],
    correlations: pd.DataFrame,
    covariates: pd.DataFrame,
    summary: Mapping[str, Any],
) -> list[Section]:
    """Return the sections on all regions. `regions` is sorted by score."""
    return [_scores(regions, linkage, summary), _growth(regions, correlations, covariates)]


def regions_answer(regions: pd.DataFrame, summary: Mapping[str, Any]) -> str:
    """Return the region at most risk, and the rank of the one chosen."""
    names = list(regions["region"])
    answer = (
        f"{names[0]} has the highest risk score of {len(names):,} regions; "
        f"{_tally(summary['levels'])}."
    )
    if regions["score"].nunique() == 1:
        answer = f"All {len(names):,} regions have the same risk score."
    elif summary["region"] in names[1:]:
        rank = names.index(summary["region"])
        answer += f" {names[rank]} is {regions['level'].iloc[rank]}, at rank {rank + 1}."
    return answer


def _tally(counts: Mapping[str, int]) -> str:
    severe, moderate, mild = (counts.get(level, 0) for level in ("severe", "moderate", "mild"))
    return f"{severe:,} severe, {moderate:,} moderate and {mild:,} mild"


def _scores(
    regions: pd.DataFrame, linkage: NDArray[np.float64], summary: Mapping[str, Any]
) -> Section:
    ahp, cuts = summary["ahp"], summary["score_percentiles"]
    weights = ", ".join(f"{name} {weight:.4f}" for name, weight in ahp["weights"].items())
    origin = "These are the default weights; `matrix` takes your own comparisons."
    if "consistency_ratio" in ahp:
        origin = (
            f"They come from your comparisons, whose consistency ratio of "
            f"{ahp['consistency_ratio']:.3f} is under the limit of 0.1."
        )
    table = regions[list(_HEADINGS)].rename(columns=_HEADINGS)
    table.insert(0, "Rank", range(1, len(table) + 1))
    return Section(
        "Scores and clusters",
        [
            "A score is a weighted sum of four standardised indicators, and higher GDP lowers it. "
            f"The weights are {weights}. {origin}",
            f"Scores below the median ({cuts['50']:.4g}) are mild, and those above the 90th "
            f"percentile ({cuts['90']:.4g}) severe. The levels are relative: they say who is worse "
            "off, not whether anywhere is safe.",
            f"Clustering the same indicators gives {_tally(summary['clusters'])}. A few outliers "
            "can take a cluster each, so rely on the score for ranking.",
        ],
        [
            Plot(
                "scores",
                partial(plots.score_bars, regions),
                "The regions of highest score, by level.",
            ),
            Plot(
                "dendrogram",
                partial(plots.dendrogram, regions, linkage),
                "Average linkage, cut at three clusters. Close regions share a leaf.",
            ),
        ],
        [ReportTable(table.head(25), "The highest scores. regions.csv holds every region.")],
    )


def _growth(regions: pd.DataFrame, correlations: pd.DataFrame, covariates: pd.DataFrame) -> Section:
    figures = []
    if correlations["rho"].notna().any():
        caption = "Rank correlation with the growth index. Blue: p under 0.05."
        figures.append(Plot("correlations", partial(plots.correlation_bars, correlations), caption))
        closest = correlations["covariate"][correlations["rho"].abs().idxmax()]
        scatter = partial(
            plots.growth_scatter,
            covariates[closest].reindex(regions["region"]),
            regions["growth_index"],
        )
        figures.append(Plot("growth", scatter, f"Growth against {closest}, a dot a region."))
    return Section(
        "Growth",
        [
            "The growth index is the recent rise in cases a day, smoothed over five days. It is "
            "not per head, so it goes with anything that large regions share."
        ],
        figures,
        [ReportTable(correlations.set_axis(["Covariate", "Spearman's ρ", "p", "Regions"], axis=1))],
    )


def forecast_sections(
    observed: pd.Series,
    forecast: pd.DataFrame,
    diagnostics: pd.DataFrame,
    backtest: pd.DataFrame,
    summary: Mapping[str, Any],
) -> list[Section]:
    """Return the sections on the chosen region."""
    region, arima, last = summary["region"], summary["arima"], forecast.iloc[-1]
    text = [
        f"{region} had {observed.iloc[-1]:,.0f} cases on {observed.index[-1]:%Y-%m-%d}. For "
        f"{last['date']:%Y-%m-%d}, ARIMA{tuple(arima['order'])} with a drift of "
        f"{format_number(arima['drift'])} a day gives {last['arima']:,.0f} (95% interval "
        f"{last['arima_low']:,.0f} to {last['arima_high']:,.0f}), from {len(observed)} days."
    ]
    if seir := summary["seir"]:
        phases = ", then ".join(
            f"{format_number(_ratio(phase['reproduction_number']))} from "
            f"{datetime.date.fromisoformat(seir['day_0']) + datetime.timedelta(phase['first_day'])}"
            for phase in seir["phases"]
        )
        text.append(
            f"The SEIR model gives {last['seir']:,.0f}. Its reproduction number is {phases}."
        )
    errors = " and ".join(
        f"{row.model} by {row.mean_absolute_error:,.1f}" for row in backtest.itertuples()
    )
    text.append(
        f"Fitted without the last {backtest['days'].iloc[0]} days, the models missed those days' "
        f"totals on average: {errors} cases."
    )
    if summary["prevalence"] is not None:
        text.append(
            "From the last week's cases, about "
            f"{format_number(summary['prevalence'] * 100_000)} in 100,000 people are infected now."
        )
    totals = forecast.set_axis(_FORECAST_HEADINGS, axis=1).round(
        dict.fromkeys(_FORECAST_HEADINGS[2:], 0)
    )
    tests = diagnostics.set_axis(["Test", "Of", "Statistic", "p", "Reading"], axis=1)
    figure = partial(plots.forecast_plot, region, observed, forecast)
    return [
        Section(
            f"Forecast for {region}",
            text,
            [Plot("forecast", figure, "Reported totals and the forecasts.")],
            [
                ReportTable(totals.dropna(axis=1, how="all"), "Cumulative cases."),
                ReportTable(tests, "ARIMA assumes that the differences are stationary."),
            ],
        )
    ]


def _ratio(value: float | None) -> float:
    """A summary holds an infinite number as None."""
    return math.inf if value is None else round(value, 2)
