"""The report of `arrivals`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_render.plots.arrivals import plot_delegations, plot_total
from village_render.report import Page, Plot, ReportTable, Section

_MOST_BARS = 15


def arrivals_page(
    arrivals: pd.DataFrame,
    chances: NDArray[np.float64],
    totals: Mapping[str, Any],
    parameters: Mapping[str, Any],
) -> Page:
    """Return the page for the table of arrivals.csv and the distribution of its total."""
    leading = arrivals.head(_MOST_BARS)
    plots = [
        Plot(
            "delegations",
            partial(plot_delegations, leading),
            "The delegations likely to bring the most infection, each with its size."
            + (" Grey: assumed, for lack of data." * ("assumed" in set(leading["basis"]))),
        ),
        Plot(
            "total",
            partial(plot_total, chances, totals["low"], totals["high"]),
            "The total, if the prevalences are right. The central 95% is coloured.",
        ),
    ]
    shown = arrivals[["country", "expected_infected", "low", "high", "people", "basis"]].copy()
    shown.insert(5, "infected_per_1000", (1000 * arrivals["prevalence"]).round(2))
    method = (
        "Prevalence is a country's daily cases a head, over the seven days that end on the date, "
        f"times {parameters['factor_days']:g} days. That factor stands for the length of an "
        "infection, unreported cases and tests before departure. Its default of 8 comes from "
        "Tokyo 2020, where 54 of 54,214 airport tests were positive while the athletes' countries "
        "reported 0.000125 cases a head a day.",
        "One factor serves all countries, so those that test little look safer than they are. "
        "People are taken to be infected independently; a team that travels together is not.",
    )
    sections = [
        Section(
            "Infected arrivals", plots=plots, tables=[ReportTable(shown.round(3), "arrivals.csv")]
        ),
        Section("How to read this", method),
    ]
    return Page("Infected arrivals", sections, parameters)
