"""The figures of the study's experiments."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from village_render import palette
from village_render.plots.frame import ODE_LINE, band, count_from_zero, day_plot

_WIDE_RANGE = 30  # the largest peak over the smallest, from which the axis is logarithmic


def plot_settings(title: str, curves: Mapping[str, pd.DataFrame]) -> Figure:
    """Draw one quantity under each named setting: the agents' mean and interval, and the ODE."""
    figure, axes = day_plot(title, "People", len(next(iter(curves.values()))) - 1, ())
    # Reversed, so that the legend is in the order of the lines.
    for (name, curve), colour in reversed(list(zip(curves.items(), palette.SERIES, strict=False))):
        axes.plot(curve["day"], curve["abm"], color=colour, lw=2.6, label=name)
        (ode,) = axes.plot(curve["day"], curve["ode"], **ODE_LINE)
        band(axes, curve, "abm_low", "abm_high", colour, 0.2)
    ode.set_label("ODE")
    peaks = [max(curve["ode"].max(), curve["abm"].max()) for curve in curves.values()]
    if max(peaks) > _WIDE_RANGE * min(peaks):
        least = min(curve["ode"].min() for curve in curves.values())
        axes.set(yscale="log", ylim=(max(0.1, 0.8 * least), 2 * max(peaks)))
        axes.set_ylabel("People, log scale")
        axes.yaxis.set_major_locator(LogLocator(numticks=9))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        count_from_zero(axes)
    axes.legend()
    return figure
