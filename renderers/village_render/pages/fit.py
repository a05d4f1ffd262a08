"""The report of `fit`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.plots.growth_fit import plot_fit, plot_intervals, plot_spread
from village_render.report import Page, Plot, ReportTable, Section

_MOST_CURVES = 4
_MOST_INTERVALS = 20
_MEANINGS = {
    "ok": "the curve follows the counts",
    "poor fit": "the counts did not grow as an unchecked epidemic does, so β says little",
    "at bound": "the best β is above `max_beta`",
    "too few cases": "under five new cases in the window; try a later `start` or more `days`",
    "flat series": "no new cases in the window; try a later `start`",
    "too few days": "the data end inside the window; try fewer `days` or an earlier `start`",
    "no cases": "no case was reported",
}
_METHOD = (
    "β is the least-squares fit of an SEIR curve to cumulative cases, with everyone in the first "
    "count infectious and nobody exposed. R₀ is β times the infectious period. Imported cases and "
    "growth in testing both look like transmission, and raise β.",
    "The interval from low to high allows for noise in each day's count. The wide interval allows "
    "for chance in who infects whom, which matters most when an epidemic starts from few cases; "
    "plan with that one. Neither allows for a wrong model or for changes in reporting.",
)


def fit_page(fits: pd.DataFrame, curves: pd.DataFrame, parameters: Mapping[str, Any]) -> Page:
    """Return the page for the tables of fits.csv and curves.csv."""
    fitted = fits.dropna(subset="beta")
    largest = fitted.nlargest(_MOST_INTERVALS, "last_cases") if len(fitted) else fitted
    plots = []
    if len(fitted) > _MOST_INTERVALS:
        plots.append(
            Plot("r0", partial(plot_spread, fitted), "Every country that could be fitted.")
        )
    if len(fitted) > 1:
        which = f"the {len(largest)} with the most cases" if len(fitted) > len(largest) else "each"
        plots.append(
            Plot("beta", partial(plot_intervals, largest), f"Both 95% intervals for {which}.")
        )
    for number, fit in enumerate(largest.head(_MOST_CURVES).itertuples(), 1):
        figure = partial(plot_fit, fit.country, curves[curves["country"] == fit.country])
        plots.append(Plot(f"fit-{number}", figure, f"β = {fit.beta:.4f} ({fit.status})."))

    statuses = fits["status"].value_counts().rename("countries").reset_index()
    statuses["meaning"] = statuses["status"].map(_MEANINGS)
    shown = ["country", "r0", "beta", "low", "high", "status", "start", "wide_low", "wide_high"]
    sections = [
        Section(
            "Fits",
            plots=plots,
            tables=[ReportTable(statuses), ReportTable(fits[shown], "fits.csv")],
        ),
        Section("How to read this", _METHOD),
    ]
    return Page("Growth fit", sections, parameters)


def fit_answer(fits: pd.DataFrame) -> str:
    """Return one country's rate, or the median of many."""
    return _one_country(fits.iloc[0]) if len(fits) == 1 else _many_countries(fits)


def _one_country(fit: pd.Series) -> str:
    status = f"{fit['status']}: {_MEANINGS[fit['status']]}"
    if pd.isna(fit["beta"]):
        return f"{fit['country']} cannot be fitted ({status})."
    return (
        f"{fit['country']}, from {fit['start']}: β = {fit['beta']:.4f} a day and R₀ = "
        f"{fit['r0']:.2f}. The 95% interval of β is {fit['low']:.3f} to {fit['high']:.3f}, or "
        f"{fit['wide_low']:.3f} to {fit['wide_high']:.3f} with chance in transmission"
        + ("." if fit["status"] == "ok" else f" ({status}).")
    )


def _many_countries(fits: pd.DataFrame) -> str:
    good = fits[fits["status"] == "ok"]
    if good.empty:
        return f"None of the {len(fits)} countries fits well; fits.csv gives each one's status."
    low, middle, high = good["r0"].quantile([0.25, 0.5, 0.75])
    return (
        f"{len(good)} of {len(fits)} countries fit well. Their median β is "
        f"{good['beta'].median():.3f} a day and their median R₀ {middle:.2f} (quartiles {low:.2f} "
        f"and {high:.2f})."
    )
