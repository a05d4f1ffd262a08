"""Plots of the agents against the ODE. Tables have the columns of the CSV files of `compare`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator, PercentFormatter
from numpy.typing import NDArray

from village_render import palette
from village_render.plots.frame import (
    ODE_LINE,
    band,
    count_from_zero,
    count_ticks,
    day_plot,
    framed_plot,
)

AGENTS, WELL_MIXED = palette.BLUE, palette.VERMILION

_BINS = 32
_WIDE_RANGE = 30  # largest over smallest, from which a histogram's axis is logarithmic


def plot_infections(curve: pd.DataFrame, policy_days: Sequence[int]) -> Figure:
    """Draw cumulative infections, with the spread of the runs."""
    figure, axes = day_plot("Infected so far", "People", len(curve) - 1, policy_days)
    axes.plot(curve["day"], curve["abm"], color=AGENTS, lw=2.6, label="Agents, mean")
    axes.plot(curve["day"], curve["ode"], label="ODE", **ODE_LINE)
    band(axes, curve, "abm_p25", "abm_p75", AGENTS, 0.25, "Half of the runs")
    band(axes, curve, "abm_p5", "abm_p95", AGENTS, 0.12, "90% of the runs")
    count_from_zero(axes)
    axes.legend()
    return figure


def plot_compartments(
    title: str, curves: Mapping[str, pd.DataFrame], policy_days: Sequence[int]
) -> Figure:
    """Draw some of S, E, I and R."""
    last_day = len(next(iter(curves.values()))) - 1
    figure, axes = day_plot(title, "People", last_day, policy_days)
    for name, curve in curves.items():
        colour = palette.HEALTH[name]
        axes.plot(curve["day"], curve["abm"], color=colour, lw=2.6, label=name.capitalize())
        (ode,) = axes.plot(curve["day"], curve["ode"], **ODE_LINE)
        band(axes, curve, "abm_p5", "abm_p95", colour, 0.16)
    ode.set_label("ODE")
    count_from_zero(axes)
    axes.legend()
    return figure


def plot_gap(curve: pd.DataFrame, policy_days: Sequence[int]) -> Figure:
    """Draw how far the mean infections of each stochastic model are from the ODE's."""
    figure, axes = day_plot("Distance from the ODE", "Mean infected", len(curve) - 1, policy_days)
    gap = curve.drop(columns="quantity").div(curve["ode"].where(curve["ode"] > 0), axis=0) - 1
    gap["day"] = curve["day"]
    for model, colour, width, name in (
        ("abm", AGENTS, 2.6, "Agents"),
        ("well_mixed", WELL_MIXED, 1.4, "Well mixed"),
    ):
        axes.plot(gap["day"], gap[model], color=colour, lw=width, label=name)
        band(axes, gap, f"{model}_low", f"{model}_high", colour, 0.16)
    axes.axhline(0, **ODE_LINE)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -0.1), max(high, 0.1))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
    axes.yaxis.set_major_formatter(
        lambda share, _: f"{share:+,.0%}".replace("-", "−") if round(share, 3) else "ODE"
    )
    axes.legend()
    return figure


def plot_rt(rt: pd.DataFrame, policy_days: Sequence[int]) -> Figure:
    """Draw ℜ(t) from the ODE's formula and from the agents' count."""
    figure, axes = day_plot("Reproduction number", "ℜ(t)", len(rt), policy_days)
    rt = rt.assign(day=rt["day"] + 0.5)
    axes.axhline(1, color=palette.GREY, lw=1.2)
    axes.plot(rt["day"], rt["abm"], "o", color=AGENTS, ms=4, mew=0, label="Agents, counted")
    band(axes, rt, "abm_low", "abm_high", AGENTS, 0.2)
    axes.plot(rt["day"], rt["ode"], label="ODE", **ODE_LINE)
    values = rt[["ode", "abm"]].to_numpy()
    axes.set_ylim(0, 1.15 * values[np.isfinite(values)].max(initial=1))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
    axes.legend()
    return figure


def plot_distribution(
    title: str, x_label: str, agents: NDArray[Any], well_mixed: NDArray[Any], ode: float
) -> Figure:
    """Draw the histogram of a count over the runs of both stochastic models."""
    figure, axes = framed_plot(title, x_label, "Share of runs")
    least, most = min(agents.min(), well_mixed.min()), max(agents.max(), well_mixed.max())
    if most > _WIDE_RANGE * max(least, 1):
        edges = np.unique(np.geomspace(least + 1, most + 2, _BINS // 2 + 1).round()) - 1
        axes.set_xscale("function", functions=(_squeeze, np.expm1))
        marks = [mark for mark in (0, *10 ** np.arange(7)) if least <= mark <= most]
        axes.set_xticks(marks, [f"{mark:,}" for mark in marks])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        width = -(-(most + 1 - least) // _BINS)
        edges = np.arange(least, most + width + 1, width)
        count_ticks(axes.xaxis)
    shares = [np.histogram(runs, edges)[0] / len(runs) for runs in (agents, well_mixed)]
    axes.stairs(shares[0], edges - 0.5, fill=True, color=AGENTS, alpha=0.55, lw=0, label="Agents")
    axes.stairs(shares[1], edges - 0.5, color=WELL_MIXED, lw=1.6, label="Well mixed")
    axes.axvline(ode, label="ODE", **ODE_LINE)
    axes.margins(x=0.02)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.legend()
    return figure


def _squeeze(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """A logarithmic scale with room for the bin of 0."""
    return np.log1p(np.maximum(counts, -0.9))
