"""Contacts against activity."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from village_render import palette
from village_render.plots.figure import new_plot


def plot_calibration(curve: pd.DataFrame, levels: pd.DataFrame) -> Figure:
    """Draw the curve's `contacts` and the levels' `measured` against their `activity`."""
    figure, axes = new_plot("Contacts against activity", "Outings taken", "Contacts a day")
    # Between its points the curve is drawn as the fit reads it: straight in the square root.
    activity = np.linspace(0, 1, 101)
    contacts = np.interp(activity, curve["activity"], np.sqrt(curve["contacts"])) ** 2
    axes.plot(activity, contacts, color=palette.BLUE, lw=1.5)
    style: dict[str, Any] = {"clip_on": False, "zorder": 3}
    axes.plot(
        curve["activity"], curve["contacts"], "o", color=palette.BLUE, ms=4, label="Curve", **style
    )
    points = levels["activity"], levels["measured"]
    axes.plot(*points, "D", color=palette.VERMILION, label="Levels", **style)
    for point in zip(*points, strict=True):
        axes.annotate(
            f"{point[1]:.2f}", point, (-8, 2), textcoords="offset points", ha="right", fontsize=9.5
        )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(0, 1), ylim=(0, None))
    axes.legend(loc="upper left")
    return figure
