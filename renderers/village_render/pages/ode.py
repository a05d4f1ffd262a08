"""The report of the mean-field model."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from village_render.formats import format_count, format_number
from village_render.pages.run_measures import policy_rows
from village_render.plots.run import plot_course, plot_reproduction
from village_render.report import Plot, Report, Section

_COMPARTMENTS = ["susceptible", "exposed", "infectious", "removed"]


def ode_outcomes(daily: pd.DataFrame) -> dict[str, float]:
    """Return the outcomes of the ODE's daily table, under the names that runs.csv gives them."""
    return {
        "cumulative_infections": daily["cumulative_infections"].iloc[-1],
        "peak_infectious": daily["infectious"].max(),
        "peak_day": daily["infectious"].argmax(),
        "exposed_at_close": daily["exposed"].iloc[-1],
    }


def ode_report(
    daily: pd.DataFrame, policies: pd.DataFrame, notes: Sequence[str], parameters: Mapping[str, Any]
) -> Report:
    """Return the page of the daily table and the policies that start before closing."""
    outcome, days = ode_outcomes(daily), policies["day"].tolist()
    answer = (
        f"By day {parameters['days']}, {format_count(outcome['cumulative_infections'])} of "
        f"{parameters['population']:,} people are infected, and "
        f"{format_count(outcome['exposed_at_close'])} are still exposed. "
        f"{_threshold(policies.iloc[-1])}"
    )
    plots = [
        Plot(name, plot_course(title, columns, daily, policy_days=days), caption)
        for name, title, columns, caption in (
            ("infections", "Infected so far", ["cumulative_infections"], "Initial cases count."),
            ("curves", "Exposed and infectious", _COMPARTMENTS[1:3], _peak(outcome, len(daily))),
            ("compartments", "Everyone", _COMPARTMENTS, "Removed: isolated, recovered or immune."),
        )
    ]
    caption = "ℜ₀ of the policy in force, times the share still susceptible."
    plots.append(Plot("reproduction", plot_reproduction(daily, days), caption))
    sections = [
        Section("The outbreak", plots=plots),
        Section("Policies", tables=[policy_rows(policies)]),
    ]
    return Report("Mean-field model", answer, sections, notes, parameters)


def _threshold(policy: pd.Series) -> str:
    text = f"From day {policy['day']}, ℜ₀ is {format_number(policy['r0'])}"
    critical = policy["critical_contacts"]
    if not 0 < critical < math.inf:
        return f"{text}."
    return f"{text} at {policy['contacts']:g} contacts a day; it is 1 at {format_number(critical)}."


def _peak(outcome: Mapping[str, float], rows: int) -> str:
    people = format_count(outcome["peak_infectious"])
    if outcome["peak_day"] == rows - 1:
        return f"The infectious are still rising at closing, at {people}."
    return f"The infectious peak at {people} on day {outcome['peak_day']}."
