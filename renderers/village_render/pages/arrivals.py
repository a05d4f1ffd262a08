"""The report of `arrivals`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_render.plots.arrivals import plot_delegations, plot_total
from village_render.report import Plot, Report, ReportTable, Section

_MOST_BARS = 15


def arrivals_report(
    arrivals: pd.DataFrame,
    chances: NDArray[np.float64],
    totals: Mapping[str, Any],
    notes: Sequence[str],
    parameters: Mapping[str, Any],
) -> Report:
    """Return the page for the table of arrivals.csv and the distribution of its total."""
    answer = (
        f"Of {totals['people']:,} people arriving on {parameters['date']}, expect "
        f"{_people(totals['expected_infected'])} to be infected (95% by chance alone: "
        f"{totals['low']:,} to {totals['high']:,})."
    )
    if totals["forecast_range"]:
        low, high = map(_people, totals["forecast_range"])
        answer += (
            f" This rests on a forecast: with every country at its low end expect {low}, and at "
            f"its high end {high}."
        )
    leading = arrivals.head(_MOST_BARS)
    plots = [
        Plot(
            "delegations",
            plot_delegations(leading),
            "The delegations likely to bring the most infection, each with its size."
            + (" Grey: assumed, for lack of data." * ("assumed" in set(leading["basis"]))),
        ),
        Plot(
            "total",
            plot_total(chances, totals["low"], totals["high"]),
            "The total, if the prevalences are right. The central 95% is coloured.",
        ),
    ]
    shown = arrivals[["country", "people", "expected_infected", "low", "high", "basis"]].copy()
    shown.insert(2, "infected_per_1000", (1000 * arrivals["prevalence"]).round(2))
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
    return Report("Infected arrivals", answer, sections, notes, parameters)


def _people(count: float) -> str:
    return f"{count:,.1f}" if count >= 1 else f"{count:.2g}"
