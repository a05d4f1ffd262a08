"""Plots of a contact network and of what stops spread on it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from village_render import palette
from village_render.plots.figure import new_plot

_OUTCOMES = {
    "probability": ("Chance from one case", palette.BLUE),
    "size": ("Share infected", palette.VERMILION),
}
# The two coincide with one type of case, so a ring goes around a dot.
_MARKERS: dict[str, dict[str, Any]] = {
    "probability": {"fmt": "o", "markersize": 4},
    "size": {"fmt": "o", "markersize": 8, "markerfacecolor": "none"},
}
_HEAVY_TAIL = 20  # the largest degree over the mean, from which a log axis reads better


def degree_plot(degrees: pd.DataFrame, cap: int | None) -> Figure:
    """Draw the share of people with at least each number of contacts."""
    figure, axes = new_plot(
        "How many contacts people have", "Contacts", "People with at least this"
    )
    tail = np.cumsum(degrees["share"].to_numpy()[::-1])[::-1]
    shown = tail > 1e-6
    axes.step(
        degrees["degree"][shown], tail[shown], where="pre", marker="o" if len(tail) < 20 else ""
    )
    if degrees["degree"].max() > _HEAVY_TAIL * (degrees["degree"] @ degrees["share"]):
        axes.set(xscale="log", yscale="log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_major_formatter(_percent)
    if cap:
        axes.axvline(cap, color=palette.INK, linestyle=":", label=f"Cap needed: {cap:,}")
        axes.legend()
    return figure


def distancing_plot(curve: pd.DataFrame, trials: pd.DataFrame, critical_share: float) -> Figure:
    """Draw the formula's outbreak against distancing, with the simulated points."""
    figure, axes = new_plot("A large outbreak under distancing", "Contacts that everyone keeps", "")
    for name, (label, colour) in _OUTCOMES.items():
        dashes = "-" if name == "probability" else "--"
        axes.plot(curve["contact_share"], curve[name], dashes, color=colour, label=label)
        if f"simulated_{name}" in trials:
            axes.errorbar(
                trials["contact_share"],
                trials[f"simulated_{name}"],
                2 * trials[f"simulated_{name}_error"],
                color=colour,
                **_MARKERS[name],
            )
    if critical_share < 1:
        label = f"Threshold: {critical_share:.1%}"
        axes.axvline(critical_share, color=palette.INK, linestyle=":", label=label)
    axes.set_ylim(0, max(axes.get_ylim()[1], 0.01))
    axes.xaxis.set_major_formatter(_percent)
    axes.yaxis.set_major_formatter(_percent)
    axes.legend(loc="upper left")
    return figure


def cap_plot(caps: pd.DataFrame, cap: int | None) -> Figure:
    """Draw the reproduction number that each gathering cap leaves."""
    figure, axes = new_plot(
        "Spread under a gathering cap", "Cap on contacts", "Reproduction number"
    )
    shown = caps[caps["removed_share"].shift(fill_value=1) > 1e-6]
    axes.step(shown["cap"], shown["r"], where="pre")
    axes.axhline(1, color=palette.GREY)
    if cap:
        axes.axvline(cap, color=palette.INK, linestyle=":", label=f"Cap needed: {cap:,}")
        axes.legend(loc="upper left")
        if shown["cap"].max() > 10 * cap:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
    return figure


def agreement_plot(trials: pd.DataFrame) -> Figure:
    """Draw each simulated result against the formula's."""
    figure, axes = new_plot("Simulation against formula", "Formula", "Simulation")
    axes.axline((0, 0), slope=1, color=palette.GREY, linewidth=1)
    for name, (label, colour) in _OUTCOMES.items():
        errors = 2 * trials[f"simulated_{name}_error"]
        axes.errorbar(
            trials[name],
            trials[f"simulated_{name}"],
            errors,
            color=colour,
            label=label,
            **_MARKERS[name],
        )
        if f"own_links_{name}" in trials:
            own = trials[f"own_links_{name}"]
            axes.plot(
                trials[name],
                own,
                "x" if name == "size" else "+",
                color=colour,
                label=f"{label}, own links",
            )
    axes.xaxis.set_major_formatter(_percent)
    axes.yaxis.set_major_formatter(_percent)
    axes.legend(loc="upper left")
    return figure


def threshold_plot(thresholds: pd.DataFrame, contacts: float) -> Figure:
    """Draw each method's critical contacts, with its interval where it has one."""
    figure, axes = new_plot("Where spread stops", "Critical contacts a day", "", size=(5.6, 2.6))
    axes.hlines(thresholds["method"], thresholds["low"], thresholds["high"], color=palette.BLUE)
    axes.plot(thresholds["critical_contacts"], thresholds["method"], "o", color=palette.BLUE)
    axes.axvline(contacts, color=palette.INK, linestyle=":", label="This scenario")
    axes.set(xlim=(0, 1.1 * axes.get_xlim()[1]), ylim=(len(thresholds) - 0.5, -0.5))
    axes.legend(loc="lower left")
    return figure


def _percent(share: float, _position: float) -> str:
    return f"{round(100 * share, 8):g}%"
