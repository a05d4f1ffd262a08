"""The report of `outlook`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from village_render.formats import format_hedged
from village_render.pages.infer import TITLES
from village_render.plots.infer import plot_fitted_counts
from village_render.plots.plans import plot_outlook
from village_render.report import Page, Plot, ReportTable, Section

_TITLES = TITLES | {"isolation_beds": "Isolation beds in use"}
_TOTALS = {"detected": "Detections", "infections": "Infections", "isolation_beds": "Most beds"}


def totals_table(summary: Mapping[str, Any]) -> pd.DataFrame:
    """Return what the coming days come to under each plan."""
    spell = "{median:,} ({low:,}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{high:,})".format_map
    return pd.DataFrame(
        {"Plan": plan, **{label: spell(totals[name]) for name, label in _TOTALS.items()}}
        | {"Chance ℜ > 1": format_hedged(totals["chance_growing"])}
        for plan, totals in summary["by_plan"].items()
    )


def outlook_page(
    outlook: pd.DataFrame, curves: pd.DataFrame, estimates: pd.DataFrame, summary: Mapping[str, Any]
) -> Page:
    """Return the page."""
    plots = [
        Plot(
            str(name),
            partial(plot_outlook, _TITLES[str(name)], rows, curves[curves["series"] == name]),
            "The line is the median, and nine futures in ten lie in the band.",
        )
        for name, rows in outlook.groupby("series", sort=False)
        if rows["high"].any() or name in set(curves["series"])
    ]
    hidden = summary["undetected"]
    text = (
        f"After day {summary['last_day']}, {hidden['median']:,} people ({hidden['low']:,} to "
        f"{hidden['high']:,}) are infected and not yet found. Each plan begins on the next day."
    )
    table = ReportTable(
        totals_table(summary), f"Over the next {summary['days']} days, with 90% ranges."
    )
    fitted = [
        Plot(
            f"fit-{name}",
            partial(plot_fitted_counts, _TITLES[str(name)], rows),
            "The counts so far, and the fit.",
        )
        for name, rows in curves.groupby("series", sort=False)
    ]
    method = (
        f"The {summary['fit']['kept_runs']:,} simulated outbreaks nearest the counts were kept, "
        "each with its own hidden cases, and run on with new chance. The bands take the "
        "scenario's other keys, and the model itself, to be right."
    )
    shown = estimates[["key", "median", "low", "high"]].rename(columns=str.capitalize)
    sections = [
        Section("The coming days", [text], plots, [table]),
        Section(
            "The fit",
            [method],
            fitted,
            [ReportTable(shown, "The fitted keys, with 95% intervals.")],
        ),
    ]
    return Page("Outlook", sections, lead=curves["series"].iloc[0])
