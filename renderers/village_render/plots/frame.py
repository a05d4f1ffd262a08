"""The panel that the plots of agents against the ODE share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from village_render import palette
from village_render.plots.figure import SIZE_INCHES, blank_figure, is_on_users_axes, new_plot

ODE_LINE: dict[str, Any] = {"color": palette.INK, "lw": 1.4, "ls": (0, (4, 2.5)), "zorder": 3}

_MARGINS_INCHES = (0.95, 0.58, 0.22, 0.36)  # left, bottom, right, top


def framed_plot(title: str, x_label: str, y_label: str) -> tuple[Figure, Axes]:
    """Return a panel with fixed margins, which line up across a page and need no layout pass."""
    if is_on_users_axes():
        return new_plot(title, x_label, y_label)
    figure = blank_figure()
    figure.set_layout_engine(None)
    left, bottom, right, top = np.divide(_MARGINS_INCHES, SIZE_INCHES * 2)
    axes = figure.add_axes((left, bottom, 1 - left - right, 1 - bottom - top))
    axes.set_title(title, y=1)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_label_coords(0.5, -0.115)
    axes.yaxis.set_label_coords(-0.165, 0.5)
    axes.tick_params(length=0, pad=5)
    return figure, axes


def count_ticks(axis: Any) -> None:
    """Mark an axis with a few whole numbers."""
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=(1, 2, 5, 10)))
    axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def day_plot(
    title: str, y_label: str, last_day: int, policy_days: Sequence[int]
) -> tuple[Figure, Axes]:
    """Return a panel over days, with a dotted line at each new policy."""
    figure, axes = framed_plot(title, "Day", y_label)
    for day in policy_days:
        if day > 0:
            axes.axvline(day, color=palette.GREY, lw=1, ls=":")
    axes.set_xlim(0, last_day)
    count_ticks(axes.xaxis)
    return figure, axes


def band(
    axes: Axes,
    table: pd.DataFrame,
    low: str,
    high: str,
    colour: str,
    alpha: float,
    name: str | None = None,
) -> None:
    """Shade between two columns of a table with a `day`."""
    columns = table[["day", low, high]].to_numpy().T
    axes.fill_between(*columns, color=colour, alpha=alpha, lw=0, label=name)


def count_from_zero(axes: Axes) -> None:
    """Start the y axis at 0, and mark it with whole numbers."""
    axes.set_ylim(0, max(1, axes.get_ylim()[1]))
    count_ticks(axes.yaxis)
