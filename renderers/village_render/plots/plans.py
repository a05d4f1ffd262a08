"""Plots of plans."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from village_render import palette
from village_render.plots.figure import blank_figure, new_plot
from village_render.plots.labels import label


def _names(names: pd.Series, longest: int = 28) -> list[str]:
    """Return labels for plans. If two would be cut to the same text, all are numbered."""
    labels = [label(name, f"Plan {number}", longest) for number, name in enumerate(names, 1)]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{number}. {text}" for number, text in enumerate(labels, 1)]


def _bars(row: pd.Series | pd.DataFrame, name: str) -> np.ndarray:
    ends = np.array([row[name] - row[f"{name}_low"], row[f"{name}_high"] - row[name]], float)
    return np.nan_to_num(ends).clip(0).reshape(2, -1)


def plot_cost_against_infections(plans: pd.DataFrame) -> Figure:
    """Draw each plan, and join those that no other beats on both."""
    across = 1 if plans["plan"].str.len().max() > 28 else 2
    size = (5.6, 3.7 + 0.22 * -(-len(plans) // across))
    figure, axes = new_plot("What safety costs", "Cost", "Infected in the village", size)
    front = plans[plans["beaten_by"] == ""].sort_values("cost")
    axes.plot(front["cost"], front["infections"], color=palette.GREY, lw=1)
    for number, (name, (_, row)) in enumerate(
        zip(_names(plans["plan"], 72), plans.iterrows(), strict=True)
    ):
        style: dict[str, Any] = {
            "marker": "x" if row["beaten_by"] else "o",
            "markeredgewidth": 2.5 if row["beaten_by"] else 1,
            "color": palette.SERIES[number % 8],
        }
        errors: dict[str, Any] = {"xerr": _bars(row, "cost"), "yerr": _bars(row, "infections")}
        axes.errorbar(
            row["cost"], row["infections"], **errors, **style, ms=9, lw=1.4, ls="", label=name
        )
    axes.margins(0.1)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_major_locator(MaxNLocator(6))
    figure.legend(loc="outside lower center", ncols=across)
    return figure


def plot_plan_infections(plans: pd.DataFrame) -> Figure:
    """Draw each plan's mean infections."""
    size = (5.6, max(2.6, 1.4 + 0.4 * len(plans)))
    figure, axes = new_plot("Infected in the village", "People, on average", "", size)
    axes.barh(
        range(len(plans)), plans["infections"], xerr=_bars(plans, "infections"), color=palette.BLUE
    )
    axes.set_yticks(range(len(plans)), _names(plans["plan"]))
    axes.set_xlim(0, max(axes.get_xlim()[1], 1))
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    return figure


def plot_days(days: pd.DataFrame, titles: dict[str, str], limits: dict[str, float]) -> Figure:
    """Draw some series of one plan side by side, each with its band and any limit."""
    figure = blank_figure((10, 2.1))
    for axes, (series, title) in zip(figure.subplots(1, len(titles)), titles.items(), strict=True):
        rows = days[days["series"] == series]
        axes.fill_between(
            rows["day"], rows["low"], rows["high"], color=palette.BLUE, alpha=0.2, lw=0
        )
        axes.plot(rows["day"], rows["median"], color=palette.BLUE, lw=2, marker=".")
        if series in limits:
            axes.axhline(limits[series], color=palette.VERMILION, lw=1.6, ls="--")
        axes.set(xlabel="Day", ylim=(0, 1.1 * max(rows["high"].max(), limits.get(series, 0), 1)))
        axes.set_title(title, fontsize=11)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, integer=True))
    return figure
