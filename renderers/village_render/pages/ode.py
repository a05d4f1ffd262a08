"""The report of the mean-field model."""

from collections.abc import Mapping
from functools import partial

import pandas as pd

from village_render.formats import format_people
from village_render.pages.run_measures import policy_rows
from village_render.plots.run import plot_course, plot_reproduction
from village_render.report import Page, Plot, Section

_COMPARTMENTS = ["susceptible", "exposed", "infectious", "removed"]


def ode_outcomes(daily: pd.DataFrame) -> dict[str, float]:
    """Return the outcomes of the ODE's daily table, under the names that runs.csv gives them."""
    return {
        "cumulative_infections": daily["cumulative_infections"].iloc[-1],
        "peak_infectious": daily["infectious"].max(),
        "peak_day": daily["infectious"].argmax(),
        "exposed_at_close": daily["exposed"].iloc[-1],
    }


def ode_page(daily: pd.DataFrame, policies: pd.DataFrame) -> Page:
    """Return the page of the daily table and the policies that start before closing."""
    peak, days = _peak(ode_outcomes(daily), len(daily)), policies["day"].tolist()
    plots = [
        Plot(name, partial(plot_course, title, columns, daily, policy_days=days), caption)
        for name, title, columns, caption in (
            ("infections", "Infected so far", ["cumulative_infections"], "Initial cases count."),
            ("curves", "Exposed and infectious", _COMPARTMENTS[1:3], peak),
            ("compartments", "Everyone", _COMPARTMENTS, "Removed: isolated, recovered or immune."),
        )
        if daily[columns].any(axis=None)
    ]
    caption = "ℜ₀ of the policy in force, times the share still susceptible."
    plots.append(Plot("reproduction", partial(plot_reproduction, daily, days), caption))
    sections = [
        Section("Policies", tables=[policy_rows(policies)]),
        Section("The outbreak", plots=plots),
    ]
    return Page("Mean-field model", sections)


def _peak(outcome: Mapping[str, float], rows: int) -> str:
    people = format_people(outcome["peak_infectious"])
    if outcome["peak_day"] == rows - 1:
        return f"The infectious are still rising at closing, at {people}."
    return f"The infectious peak at {people} on day {outcome['peak_day']}."
