"""The look that every plot shares, and saving with no display."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from village_render import palette

# About the width of a phone at readable type, and half of a desktop page.
SIZE_INCHES = (5.6, 3.7)

_STYLE: dict[Any, Any] = {
    "font.size": 11,
    "axes.titlesize": 12,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=palette.SERIES),
    "grid.color": "#E6E8EB",
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "svg.hashsalt": "village",  # the same plot gives the same file
    "text.parse_math": False,  # a "$" in a user's label is a dollar sign
}


def blank_figure(size: tuple[float, float] = SIZE_INCHES) -> Figure:
    """Return an empty figure in the house style, for plots with several panels."""
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=size, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def new_plot(
    title: str, x_label: str, y_label: str, size: tuple[float, float] = SIZE_INCHES
) -> tuple[Figure, Axes]:
    """Return a figure with one labelled panel."""
    figure = blank_figure(size)
    axes = figure.add_subplot()
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    return figure, axes


def save_figure(figure: Figure, folder: Path, name: str) -> Path:
    """Write `name`.png and `name`.svg, and return the path of the smaller."""
    png, svg = folder / f"{name}.png", folder / f"{name}.svg"
    # Laying out once, and not again in each savefig, halves the time.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(png, dpi=150)
    figure.savefig(svg, dpi=150, metadata={"Date": None})
    return min(png, svg, key=lambda path: path.stat().st_size)
