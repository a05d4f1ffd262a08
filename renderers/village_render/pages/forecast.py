"""The report of `village-sim forecast`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.plots import forecast as plots
from village_render.report import Page, Plot, ReportTable, Section

_PLOTTED_COUNTRIES, _MAX_PLOTTED_COUNTRIES, _RANKED_COUNTRIES = 4, 8, 12
_ERROR = (
    "The error is the mean of |log(1 + forecast) − log(1 + actual)|; 0.69 is a factor of two. "
    "Coverage is the share of actual values inside the interval."
)


def forecast_page(
    summary: Mapping[str, Any],
    history: pd.DataFrame,
    forecast: pd.DataFrame,
    tiers: pd.DataFrame,
    tier_counts: pd.DataFrame,
    scores: pd.DataFrame | None,
) -> Page:
    """Return the page, from the content of summary.json and of the CSV files."""
    sections = [
        _countries(summary, history, forecast, tiers),
        *([] if scores is None else [_backtest(summary, scores)]),
        _training(summary),
        _tiers(summary, tiers, tier_counts),
    ]
    parameters = {key: summary[key] for key in ("source", "until", "horizon_days", "interval")}
    training = {k: v for k, v in summary["training"].items() if k != "validation_errors"}
    return Page(
        f"Case forecast from {summary['until']}", sections, parameters | {"training": training}
    )


def forecast_answer(summary: Mapping[str, Any], tiers: pd.DataFrame) -> str:
    """Return where cases are heading, and the forecast's skill."""
    return f"{_outlook_sentence(summary, tiers)} {_skill_sentence(summary)}".strip()


def tier_table(tiers: pd.DataFrame) -> pd.DataFrame:
    """Return rows of tiers.csv as readers see them."""
    shown = {
        "Country": tiers["country"],
        "Now": tiers["new_cases_now"].round().astype("int64"),
        "Forecast": tiers["new_cases"].round().astype("int64"),
        "Tier": tiers["tier"],
    }
    if tiers["per_million"].notna().any():
        shown["Per million"] = tiers["per_million"].round(1)
        shown["Tier per million"] = tiers["tier_per_million"]
    return pd.DataFrame(shown)


def _outlook_sentence(summary: Mapping[str, Any], tiers: pd.DataFrame) -> str:
    first = tiers.iloc[0]
    if len(tiers) == 1:
        return (
            f"{first['country']} is forecast at {first['new_cases']:,.0f} cases a day on "
            f"{first['date']:%Y-%m-%d} ({summary['interval']:.0%} interval {first['low']:,.0f} to "
            f"{first['high']:,.0f}), against {first['new_cases_now']:,.0f} now: the "
            f"{first['tier']} tier."
        )
    now, then = summary["tiers"]["tier_now"], summary["tiers"]["tier"]
    return (
        f"Of {len(tiers)} countries, the forecast for {first['date']:%Y-%m-%d} puts {then['high']} "
        f"in the high tier, {then['medium']} in the medium and {then['low']} in the low, against "
        f"{now['high']}, {now['medium']} and {now['low']} on {summary['until']}."
    )


def _skill_sentence(summary: Mapping[str, Any]) -> str:
    if "backtest" not in summary:
        return ""
    mean = summary["backtest"][-1]
    return (
        f"In the backtest, the error up to day {mean['days']} was {mean['default']:.3f}, "
        f"against {mean['constant']:.3f} for a constant forecast and {mean['damped_trend']:.3f} "
        f"for a damped trend; its {summary['interval']:.0%} interval held {mean['coverage']:.0%} "
        "of the actual values."
    )


def _countries(
    summary: Mapping[str, Any], history: pd.DataFrame, forecast: pd.DataFrame, tiers: pd.DataFrame
) -> Section:
    all_fit = len(tiers) <= _MAX_PLOTTED_COUNTRIES
    figures = [
        Plot(
            f"country_{number}",
            partial(
                plots.country_forecast,
                country,
                history[country].dropna(),
                forecast[forecast["country"] == country],
                summary["interval"],
            ),
            f"{country}: reported and forecast cases, on a log scale.",
        )
        for number, country in enumerate(
            tiers["country"][: None if all_fit else _PLOTTED_COUNTRIES], 1
        )
    ]
    text = (
        "The forecast knows past counts only. It cannot foresee a new variant or a change in "
        "testing, so read the interval, not just the line."
    )
    if not all_fit:
        text += " These countries have the highest forecasts; `country` plots others."
    return Section("Forecast", [text], figures)


def _tiers(summary: Mapping[str, Any], tiers: pd.DataFrame, counts: pd.DataFrame) -> Section:
    cases, per_million = summary["tier_limits"]["cases"], summary["tier_limits"]["per_million"]
    day = f"{tiers['date'].iloc[0]:%Y-%m-%d}"
    text = (
        f"A country is low under {cases[0]:,} cases a day, high over {cases[1]:,} and medium in "
        f"between. Per million people, the limits are {per_million[0]} and {per_million[1]}. That "
        "tier says more about the chance that one traveller is infected."
    )
    figures = []
    if len(tiers) > 1:
        figures.append(Plot("tiers", partial(plots.tier_counts, counts), "Tiers by daily cases."))
        ranked = tiers.dropna(subset="per_million").nlargest(_RANKED_COUNTRIES, "per_million")
        if len(ranked):
            figures.append(
                Plot("per_million", partial(plots.per_million_ranking, ranked), f"On {day}.")
            )
    caption = f"Daily cases in the last known week, and as forecast for {day}."
    return Section("Risk tiers", [text], figures, [ReportTable(tier_table(tiers), caption)])


def _training(summary: Mapping[str, Any]) -> Section:
    training = summary["training"]
    text = (
        ("The weights come from an earlier run. " if training["reused"] else "")
        + f"The networks learned from {training['countries']} series, on the days before "
        f"{training['validation_from']}. The validation days that follow stopped the training and "
        f"sized the {summary['interval']:.0%} interval. The table scores the test days, "
        f"{training['test_from']} to {training['until']}. After that, the networks trained on all "
        "days. The forecast moves from the last week's level towards the LSTM's by the weight that "
        "it earned on the test days, unless `raw=True`."
    )
    rows = pd.DataFrame(
        {
            "Days ahead": f"{check['first_day']}–{check['last_day']}",
            "LSTM error": f"{check['lstm_error']:.3f}",
            "Constant error": f"{check['constant_error']:.3f}",
            "Weight earned": f"{trust:.0%}",
            "Coverage": f"{check['coverage']:.0%}",
        }
        for check, trust in zip(summary["test"], training["trust"], strict=False)
    )
    curves = partial(plots.validation_curves, training["validation_errors"])
    plot = Plot("training", curves, "One line for each network. A dot marks the epoch it kept.")
    return Section("Training and test", [text, _ERROR], [plot], [ReportTable(rows)])


def _backtest(summary: Mapping[str, Any], scores: pd.DataFrame) -> Section:
    how = "used the saved weights" if summary["training"]["reused"] else "trained anew"
    text = (
        f"Each origin {how}, and saw no later data. The constant forecast holds the mean of the "
        "last seven days; the damped trend continues the last two weeks' growth, fading."
    )
    tables = []
    for mean in summary["backtest"]:
        rows = pd.DataFrame(
            {
                "Origin": str(row.get("origin", "Mean")),
                **{name: f"{row[method]:.3f}" for method, name in plots.METHOD_NAMES.items()},
                "Best": plots.METHOD_NAMES[min(plots.METHOD_NAMES, key=row.get)],
                "Coverage": f"{row['coverage']:.0%}",
            }
            for row in (*mean["origins"], mean)
        )
        tables.append(ReportTable(rows, f"Error up to day {mean['days']}."))
    figures = [
        Plot(
            "backtest_days",
            partial(plots.error_by_lead, scores),
            "Mean over origins. Lower is better.",
        ),
        Plot(
            "backtest_origins",
            partial(plots.error_by_origin, scores),
            "Mean over the whole horizon.",
        ),
    ]
    return Section("Backtest", [text], figures, tables)
