"""The report of `sensitivity`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.plots.sensitivity import plot_morris, plot_sobol
from village_render.report import Page, Plot, ReportTable, Section

_INDICES = {"total": "Sobol total", "first_order": "Sobol first order", "mu_star": "Morris μ*"}
_SOBOL = (
    "The first-order index is the share of the outcome's variance that a key explains alone. The "
    "total index adds its interactions with other keys. Both are estimates, so they can fall a "
    "little outside 0 to 1."
)
_MORRIS = (
    "Morris's method moves one key at a time from many starting points. μ* is the mean size of "
    "the effect, scaled to the key's whole range. A σ near μ* means that the effect depends much "
    "on the starting point."
)
_RANGES = (
    "Keys vary independently and uniformly. The ranking holds for these ranges only: a wider range "
    "makes a key matter more."
)


def sensitivity_page(indices: pd.DataFrame, settings: Mapping[str, Any]) -> Page:
    """Return the page for sensitivity.csv, whose first row is the most influential key."""
    outcome = settings["outcome"].replace("_", " ")
    is_log = settings["scale"] == "log"
    bars, plots, text = "Lines are 95% bootstrap intervals.", [], [_RANGES]
    if "total" in indices:
        plots.append(Plot("sobol", partial(plot_sobol, indices), bars))
        text.append(_SOBOL)
    if "mu_star" in indices:
        unit = "powers of ten" if is_log else outcome
        plots.append(Plot("morris", partial(plot_morris, indices, unit), bars))
        text.append(_MORRIS)
    if settings["engine"] != "ode":
        text.append(
            f"Each point is the mean of {settings['replicates']:,} runs, with the same random "
            "numbers at every point. The chance left in those means raises the total indices and "
            "μ*, and is not in the intervals; more replicates lower it."
        )
    sections = [
        Section("What matters", plots=plots, tables=[ReportTable(index_table(indices))]),
        Section("How to read this", text),
    ]
    return Page("Sensitivity", sections)


def index_table(indices: pd.DataFrame, brief: bool = False) -> pd.DataFrame:
    """Return the main indices, each with its interval. `brief` fits a terminal."""
    table = indices[["key"] if brief else ["key", "range"]].rename(columns=str.capitalize)
    for column, name in _INDICES.items():
        if column in indices and not (brief and column == "first_order"):
            table[name] = [_estimate(row, column) for _, row in indices.iterrows()]
    return table


def _estimate(row: pd.Series, column: str) -> str:
    digits = 0 if row[column] >= 100 else 2
    value, low, high = (f"{row[column + end]:z,.{digits}f}" for end in ("", "_low", "_high"))
    return f"{value} ({low} to {high})"
