"""The report of `village-sim track`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.formats import format_number
from village_render.plots import tracking as plots
from village_render.report import Page, Plot, ReportTable, Section

_Summary = Mapping[str, Any]
_Tables = Mapping[str, pd.DataFrame]
_DAYS_SHOWN = 14
_SERIES = {
    "active": "Active",
    "removed": "Removed",
    "active_naive": "Active, by reusing the latest rates",
}
_HEADINGS = {"beta": "β", "gamma": "γ", "re": "Re"}


def track_page(source: str, summary: _Summary, tables: _Tables, fragment: str) -> Page:
    """Return the page.

    Args:
        source: The file, and the place in it.
        summary: The content of summary.json.
        tables: The CSV tables, by file name without its suffix.
        fragment: The text of the scenario fragment.
    """
    origin = [line[2:].strip() for line in fragment.splitlines() if line.startswith("# ")]
    values = [line for line in fragment.partition("[disease]")[2].splitlines() if line]
    return Page(
        title=f"Rate tracking: {source}",
        sections=[
            _rates_section(summary, tables),
            _forecast_section(summary, tables),
            _backtest_section(summary["backtest"], tables["backtest"]),
            _undetected_section(summary["undetected"], tables),
            Section(
                "For a village run",
                [
                    f"fragment.toml sets {' and '.join(values)}. {' '.join(origin[1:])}",
                    "The village then grows as fast at its reference contacts, before its own "
                    "response. The rate holds under the measures in force where it was measured.",
                ],
            ),
        ],
        parameters=summary["settings"],
    )


def track_answer(summary: _Summary) -> str:
    """Return the trend, and when it turns."""
    current, forecast = summary["current"], summary["forecast"]
    re = current["re"]
    if re is not None:
        trend = "shrinking" if re < 1 else "growing" if re > 1 else "level"
        now = f"The outbreak is {trend}: Re is {re:.3g} in the days up to {current['last_day']}."
    else:
        now = f"Re is undefined in the days up to {current['last_day']}: no case was removed."
    turning, peak = summary["turning_point"], summary["peak"]["day"]
    if turning and peak > turning:
        turn = f"It first dipped below 1 on {turning}, but active cases were highest on {peak}."
    elif turning:
        turn = f"It first fell below 1 on {turning}."
    elif forecast["turning_point"]:
        turn = f"It is forecast to fall below 1 on {forecast['turning_point']}."
    else:
        turn = f"It is not forecast to fall below 1 by {forecast['last_day']}."
    if forecast["final_size"] is not None:
        return f"{now} {turn[:-1]}; the forecast final size is {forecast['final_size']:,.0f} cases."
    if forecast["ending"] == "diverged":
        return f"{now} {turn[:-1]}; the forecast diverges, so there is no final size."
    return f"{now} {turn[:-1]}; the forecast reaches no final size within its horizon."


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(
        columns=lambda name: _HEADINGS.get(name, name.replace("_", " ").capitalize())
    )


def _rates_section(summary: _Summary, tables: _Tables) -> Section:
    rates, forecast = tables["rates"], tables["forecast"]
    current, peak = summary["current"], summary["peak"]
    turning = summary["turning_point"] or summary["forecast"]["turning_point"]
    latest = rates[["date", "active", "new_cases", "new_removals", "beta", "gamma", "re", "masked"]]
    return Section(
        "Measured rates",
        [
            "β is new cases per active case per day, γ is recoveries and deaths likewise, and Re "
            "is new cases per removal. A rate carries the earlier of its two dates.",
            f"From {current['first_day']} to {current['last_day']}, β is "
            f"{format_number(current['beta'])} and γ is {format_number(current['gamma'])}. Active "
            f"cases were highest on {peak['day']}, at {peak['active']:,.0f}.",
        ],
        [
            Plot(
                "rates",
                partial(plots.rates_plot, rates, forecast),
                "Measured (solid) and forecast (dashed). The log axis leaves out rates of zero.",
            ),
            Plot(
                "re",
                partial(plots.re_plot, rates, forecast, pd.Timestamp(turning) if turning else None),
                "Active cases fall while Re is below 1.",
            ),
        ],
        [
            ReportTable(
                _headed(latest.iloc[:-1].tail(_DAYS_SHOWN)), "The latest days; rates.csv has all."
            )
        ],
    )


def _forecast_section(summary: _Summary, tables: _Tables) -> Section:
    forecast, days = summary["forecast"], tables["forecast"]
    fitted = {"β": forecast["beta_filter"], "γ": forecast["gamma_filter"]}
    filters = pd.DataFrame(
        {
            "Rate": name,
            "Constant": each["intercept"],
            **{f"Lag {lag}": weight for lag, weight in enumerate(each["weights"], 1)},
            "Days trained on": each["rows"],
        }
        for name, each in fitted.items()
    )
    shown = days.drop(columns=["observed_active", "observed_removed"]).dropna(axis=1, how="all")
    return Section(
        "Forecast",
        [
            "Each rate is predicted from its own recent values by ridge regression, trained from "
            f"{summary['settings']['start']}. Predictions are fed back until "
            f"{forecast['last_day']}, when there are {days['confirmed'].iloc[-1]:,.0f} confirmed "
            "cases. The forecast carries on a trend: it cannot foresee a change of policy."
        ],
        [
            Plot(
                "forecast",
                partial(plots.forecast_plot, tables["rates"], days),
                "Measured (solid), forecast (dashed), and any later reports not trained on (dots).",
            )
        ],
        [
            ReportTable(_headed(shown.head(_DAYS_SHOWN)), "The first days; forecast.csv has all."),
            ReportTable(filters, "The fitted filters."),
        ],
    )


def _backtest_section(summary: _Summary, backtest: pd.DataFrame) -> Section:
    title = "One-day backtest"
    if backtest.empty:
        return Section(title, ["The series is too short to leave a day for testing."])
    periods = {"All days": summary["all"], "From the turning point": summary["from_turning_point"]}
    rows = pd.DataFrame(
        {
            "Period": period,
            "Count": _SERIES[name],
            "Days": errors["days"],
            f"Beyond {summary['tolerance']:.0%}": errors["beyond_tolerance"],
            "Median error, %": 100 * errors["median_error"],
            "Largest error, %": 100 * errors["largest_error"],
        }
        for period, series in periods.items()
        for name, errors in (series or {}).items()
        if errors["days"]
    )
    text = (
        "Each day is forecast from the day before, with filters refitted on earlier data only. "
        "Small errors one day ahead say little about weeks ahead."
    )
    figure = partial(plots.backtest_plot, backtest, summary["tolerance"])
    return Section(
        title, [text], [Plot("backtest", figure, "Masked days are left out.")], [ReportTable(rows)]
    )


def _undetected_section(model: _Summary, tables: _Tables) -> Section:
    verdict = "sustain an outbreak" if model["r0"] > 1 else "do not sustain an outbreak"
    text = [
        f"Suppose that {model['undetected_share']:.1%} of cases are never detected and transmit at "
        f"{model['undetected_beta']:.4g} a day, while detected cases transmit at "
        f"{model['detected_beta']:.4g}. Then R₀ is {model['r0']:.4g}: together they {verdict}. "
        "Reported counts cannot confirm these assumptions."
    ]
    figure = partial(
        plots.phase_plot,
        tables["phase_boundary"],
        model["undetected_share"],
        model["undetected_beta"],
    )
    shown = [Plot("phase", figure, "Above the line, R₀ and the spectral radius exceed 1.")]
    if len(blocks := tables["detected_share"]):
        caption = "Fitted in five-day blocks with the rates above, and held between 0 and 100%."
        shown.append(Plot("detected_share", partial(plots.detected_share_plot, blocks), caption))
    else:
        text.append("The detected share is fitted only if the two types differ in β and not in γ.")
    figures = {
        "R₀": model["r0"],
        "Spectral radius (daily growth factor)": model["spectral_radius"],
        "Immune share for herd immunity": model["herd_immunity"],
        "Share of contacts that everyone may keep": model["critical_contact_share"],
        "Critical β₂ at this undetected share": model["critical_beta"],
        "Critical β₂/γ₂ at this undetected share": model["critical_beta_over_gamma"],
        "Critical undetected share at this β₂": model["critical_share"],
    }
    table = ReportTable(pd.DataFrame({"Quantity": figures.keys(), "Value": figures.values()}))
    return Section("Undetected infections", text, shown, [table])
