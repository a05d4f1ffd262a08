"""The report of `threshold`."""

import math
from functools import partial
from typing import Any

import pandas as pd

from village_render.estimates import format_change, with_interval
from village_render.formats import format_number
from village_render.plots.threshold import plot_r0, plot_threshold
from village_render.report import Page, Plot, ReportTable, Section


def threshold_page(
    thresholds: pd.DataFrame,
    r0: pd.DataFrame,
    line: pd.Series,
    plan: tuple[float, float],
    replicates: int,
    follows_ode: bool,
) -> Page:
    """Return the page. `line` is the ODE's threshold by cycle, and `plan` (cycle, contacts)."""
    other = " The ODE is another model here." * (not follows_ode)
    plots = [
        Plot(
            "threshold",
            partial(plot_threshold, thresholds, line, plan),
            f"The agents' points have 95% intervals, which may be smaller than the point.{other}"
            + " A triangle marks a threshold beyond the contacts that the village can produce."
            * bool(thresholds["abm_contacts"].isna().any()),
        ),
        Plot(
            "r0",
            partial(plot_r0, r0),
            f"Dashed: the ODE's formula. Points: counted from who infected whom.{other}",
        ),
    ]
    table = ReportTable(threshold_table(thresholds, follows_ode), "Contacts a day at which ℜ₀ = 1.")
    counting = Section(
        "How the agents' ℜ₀ is counted",
        [
            "Each run starts a few chains of infection in a full village under the response. "
            "Cases that were themselves infected in the village are followed from infection to "
            "removal, and ℜ₀ is the mean number of people they infect. The threshold is where "
            "that count crosses 1, interpolated between the two nearest contact levels."
        ],
        tables=[ReportTable(_r0_table(r0), f"Each row pools {replicates:,} runs.")],
    )
    sections = [Section("The threshold", plots=plots, tables=[table]), counting]
    return Page("The epidemic threshold", sections)


def threshold_table(thresholds: pd.DataFrame, follows_ode: bool) -> pd.DataFrame:
    """Return the critical contacts as text."""
    rows = []
    for row in _records(thresholds, "abm_contacts"):
        found = not math.isnan(row["abm"])
        agents = with_interval(row, "abm", _two_places) if found else f"ℜ₀ is {row['status']}"
        difference = format_change(row["abm"] / row["ode_contacts"] - 1) if found else "–"
        cycle = f"{row['test_cycle_days']:g}".replace("inf", "never")
        rows.append((cycle, agents, _two_places(row["ode_contacts"]), difference))
    table = pd.DataFrame(rows, columns=["Test cycle", "Agents (95% interval)", "ODE", "Difference"])
    return table if follows_ode else table.iloc[:, :2]


def threshold_answer(thresholds: pd.DataFrame, plan: tuple[float, float], follows_ode: bool) -> str:
    """Return the threshold at the cycle nearest to the plan's."""
    cycle, contacts = plan
    row = min(
        _records(thresholds, "abm_contacts"),
        key=lambda row: abs(min(row["test_cycle_days"], 1e9) - min(cycle, 1e9)),
    )
    opening = f"With a {row['test_cycle_days']:g}-day test cycle,"
    opening = opening if math.isfinite(row["test_cycle_days"]) else "With no tests,"
    ode = row["ode_contacts"]
    ode_says = f"the ODE's threshold is {ode:,.2f}" if math.isfinite(ode) else "so is the ODE's"
    ode_says = f"; {ode_says}" * follows_ode
    if math.isnan(row["abm_low"]):
        return (
            f"{opening} the agents' ℜ₀ stays above 1 even if nobody goes out, so cutting "
            f"contacts cannot stop an outbreak{ode_says}."
        )
    if math.isnan(row["abm"]):
        return (
            f"{opening} the agents' ℜ₀ is below 1 even at {row['abm_low']:g} contacts a day, "
            f"about the most that this village can produce{ode_says}."
        )
    answer = (
        f"{opening} outbreaks fade below {with_interval(row, 'abm', _two_places, '95% interval ')} "
        f"contacts a day{ode_says}."
    )
    if row["test_cycle_days"] != cycle:
        return answer
    side = "too near to call"
    if not row["abm_low"] <= contacts <= row["abm_high"]:
        side = "above it: an outbreak can grow" if contacts > row["abm"] else "below it"
    return f"{answer} This scenario's {contacts:g} contacts are {side}."


def _r0_table(r0: pd.DataFrame) -> pd.DataFrame:
    spell = "{:,.3f}".format
    return pd.DataFrame(
        {
            "Test cycle": row["test_cycle_days"],
            "Contacts": row["contacts"],
            "ODE's ℜ₀": spell(row["ode_r0"]),
            "Agents' ℜ₀ (95% interval)": with_interval(row, "abm", spell),
            "Cases": row["cases"],
        }
        for row in _records(r0, "abm_r0")
    )


def _records(table: pd.DataFrame, estimate: str) -> list[dict[Any, Any]]:
    """Return the rows, with the agents' estimate named like the ends of its interval."""
    return table.rename(columns={estimate: "abm"}).to_dict("records")


def _two_places(value: float) -> str:
    return f"{value:,.2f}" if math.isfinite(value) else format_number(value)
