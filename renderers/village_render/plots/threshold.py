"""Plots of the epidemic threshold. Tables have the columns of threshold.csv and r0.csv."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from village_render import palette
from village_render.plots.frame import ODE_LINE, framed_plot

_MOST_LINES = 6
_MARKERS = "osD^vP"  # so that the lines differ in print too


def plot_threshold(thresholds: pd.DataFrame, line: pd.Series, plan: tuple[float, float]) -> Figure:
    """Draw where ℜ₀ = 1: the ODE's `line` by cycle, the agents' points, and (cycle, contacts)."""
    figure, axes = framed_plot(
        "Where ℜ₀ = 1: outbreaks grow above it", "Days between tests", "Contacts a day"
    )
    if np.isinf([*thresholds["test_cycle_days"], plan[0]]).any():
        axes.set_xlabel("Days between tests (never: at the right edge)")
    cycles, found = (
        thresholds["test_cycle_days"].clip(upper=line.index[-1]),
        thresholds["abm_contacts"].notna(),
    )
    heights = np.concatenate([line, thresholds[["abm_contacts", "abm_low"]].to_numpy().ravel()])
    top = 1.25 * heights[np.isfinite(heights)].max(initial=max(plan[1], 0.1))
    axes.set(xlim=(0, line.index[-1]), ylim=(0, top))
    axes.plot(line.index, line, label="ODE", **ODE_LINE)
    if found.any():
        ends = thresholds.loc[found, ["abm_contacts", "abm_low", "abm_high"]].clip(upper=2 * top)
        _points(axes, cycles[found], ends, palette.BLUE, "o", "Agents")
    above_reach = ~found & thresholds["abm_low"].notna()
    for rows, marker, name in (
        (above_reach, "^", "Higher still"),
        (~found & ~above_reach, "v", "None"),
    ):
        if rows.any():
            height = thresholds.loc[rows, "abm_low"].fillna(0)
            axes.plot(cycles[rows], height, marker, color=palette.BLUE, clip_on=False, label=name)
    axes.plot(
        min(plan[0], line.index[-1]),
        plan[1],
        "*",
        color=palette.VERMILION,
        ms=12,
        clip_on=False,
        label="This scenario",
    )
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=(1, 2, 5, 10)))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=(1, 2, 5, 10)))
    axes.legend(loc="upper center", ncols=4, columnspacing=1, handletextpad=0.3, borderpad=0)
    return figure


def plot_r0(r0: pd.DataFrame) -> Figure:
    """Draw ℜ₀ against contacts for a few test cycles: the ODE as lines, the agents as points."""
    figure, axes = framed_plot("ℜ₀ against contacts", "Contacts a day", "ℜ₀")
    cycles = r0["test_cycle_days"].unique()
    shown = cycles[np.unique(np.linspace(0, len(cycles) - 1, _MOST_LINES).round().astype(int))]
    least, most = r0["contacts"].min(), max(r0["contacts"].max(), 0.1)
    span = np.array([0.75 * least, 1.08 * most])
    axes.axhline(1, color=palette.GREY, lw=1.2)
    for cycle, colour, marker in zip(shown[::-1], palette.SERIES, _MARKERS, strict=False):
        rows = r0[r0["test_cycle_days"] == cycle]
        slope = rows["ode_r0"].max() / (rows["contacts"].max() or 1)
        axes.plot(span, span * slope, **{**ODE_LINE, "color": colour})
        name = f"{cycle:g} day{'s' * bool(cycle != 1)}" if np.isfinite(cycle) else "Never"
        ends = rows[["abm_r0", "abm_low", "abm_high"]]
        _points(axes, rows["contacts"], ends, colour, marker, name)
    axes.set(xlim=span, ylim=(0, 1.08 * axes.get_ylim()[1]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
    axes.legend(title="Test cycle", title_fontsize=9.5, ncols=2, columnspacing=0.8, handletextpad=0)
    return figure


def _points(
    axes: Axes, x: pd.Series, ends: pd.DataFrame, colour: str, marker: str, name: str
) -> None:
    value, low, high = ends.to_numpy().T
    axes.vlines(x, low, high, color=colour, lw=1.6, zorder=4)
    axes.plot(x, value, marker, color=colour, ms=6, mew=0, zorder=4, clip_on=False, label=name)
