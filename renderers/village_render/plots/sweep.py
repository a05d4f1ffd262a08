"""Plots of a sweep. Each takes rows of summary.csv."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, colors, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from numpy.typing import NDArray

from village_render import palette
from village_render.formats import format_cell
from village_render.plots.figure import new_plot
from village_render.plots.labels import label

_MOST_TICKS, _MOST_NUMBERS = 12, 12
_VERDICTS = {
    "meets": ("Meets the target", palette.BLUE, "o"),
    "uncertain": ("Too close to tell", palette.ORANGE, "s"),
    "fails": ("Fails", palette.GREY, "x"),
}
_R0_LINE = "ℜ₀ = 1 (ODE)"


@dataclass(frozen=True)
class Measure:
    """A column to draw. `limits` are shared by all its plots, so that their colours compare."""

    column: str
    name: str
    is_chance: bool
    limits: tuple[float, float]

    def spell(self, value: float, _: object = None) -> str:
        """Return a value in a few characters."""
        if self.is_chance:
            return f"{100 * value:.0f}%" if value >= 0.0995 else f"{100 * value:.2g}%"
        if value >= 999.5:
            return f"{value / 1000:.0f}k" if value >= 9950 else f"{value / 1000:.2g}k"
        return f"{value:.0f}" if value >= 9.95 else f"{value:.2g}"


def plot_heat_map(
    rows: pd.DataFrame, x: str, y: str, headings: Mapping[str, str], measure: Measure, title: str
) -> Figure:
    """Colour a measure over two keys, with the line on which ℜ₀ = 1 and the recommended cells."""
    figure, axes = new_plot(
        title, label(headings[x], "x", 48), label(headings[y], "y", 40), (5.6, 4.3)
    )
    (xs, across), (ys, up) = _positions(rows[x]), _positions(rows[y])
    values, r0 = np.empty((2, len(ys), len(xs)))
    values[up, across], r0[up, across] = rows[measure.column], rows["r0"]
    norm = (colors.Normalize if measure.is_chance else colors.LogNorm)(*measure.limits, clip=True)
    shades = colormaps["YlOrRd" if measure.is_chance else "Purples"]
    image = axes.imshow(
        np.maximum(values, measure.limits[0]), shades, norm, origin="lower", aspect="auto"
    )
    bar = figure.colorbar(image, label=measure.name, format=ticker.FuncFormatter(measure.spell))
    bar.outline.set_visible(False)  # type: ignore[operator]
    if not measure.is_chance:
        _plain_log_ticks(bar.ax.yaxis, measure)
    axes.grid(False)
    _label_ticks(axes.xaxis, xs)
    _label_ticks(axes.yaxis, ys)

    handles: list[Any] = _draw_threshold(axes, r0)
    if max(values.shape) <= _MOST_NUMBERS:
        for (row, column), value in np.ndenumerate(values):
            shade = float(norm(max(value, measure.limits[0])))
            axes.text(
                *(column, row, measure.spell(value)),
                ha="center",
                va="center",
                fontsize=9 if len(xs) < 10 else 7.5,
                color="white" if shade > 0.62 else palette.INK,
                bbox={"facecolor": shades(shade), "linewidth": 0, "pad": 1},  # hides the line
                zorder=4,
            )
    outline: dict[str, Any] = {"fill": False, "edgecolor": palette.GREEN, "linewidth": 2.5}
    chosen = rows["recommended"].to_numpy()
    for column, row in zip(across[chosen], up[chosen], strict=True):
        axes.add_patch(Rectangle((column - 0.46, row - 0.46), 0.92, 0.92, zorder=5, **outline))
    handles += [Patch(label="Recommended", **outline)] * bool(chosen.any())
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=2)
    return figure


def plot_profile(
    rows: pd.DataFrame, key: str, heading: str, measure: Measure, target: float | None
) -> Figure:
    """Draw a measure against the only key that varies, with its intervals."""
    figure, axes = new_plot(measure.name, label(heading, "Value", 48), "")
    ticks, places = _positions(rows[key])
    rows, places = rows.iloc[np.argsort(places)], np.sort(places)
    _draw_estimates(axes, places, rows, measure, target)
    _label_ticks(axes.xaxis, ticks)
    excess = np.minimum(rows["r0"].to_numpy(), 1e6) - 1
    for left in np.flatnonzero((excess[:-1] < 0) != (excess[1:] < 0))[:1]:
        crossing = left + excess[left] / (excess[left] - excess[left + 1])
        axes.axvline(crossing, color=palette.INK, linewidth=1.5, label=_R0_LINE)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def plot_trade_off(
    rows: pd.DataFrame, burden: str, name: str, measure: Measure, target: float
) -> Figure:
    """Draw each policy's risk against one of its burdens."""
    figure, axes = new_plot("Burden and risk", name, measure.name, (5.6, 4.3))
    _draw_estimates(axes, rows[burden].to_numpy(), rows, measure, target)
    ordered = rows.sort_values([burden, measure.column])
    least = ordered[measure.column].cummin()
    line: dict[str, Any] = {"color": palette.INK, "linewidth": 1, "zorder": 1}
    axes.step(ordered[burden], least, where="post", label="Least risk", **line)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(5))
    axes.xaxis.set_major_formatter(lambda value, _: format_cell(value))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _draw_estimates(
    axes: Axes, x: NDArray[Any], rows: pd.DataFrame, measure: Measure, target: float | None
) -> None:
    value, low, high = (rows[measure.column + end].to_numpy() for end in ("", "_low", "_high"))
    many = len(rows) > 500
    for verdict, (name, colour, marker) in _VERDICTS.items():
        if (these := (rows["verdict"] == verdict).to_numpy()).any():
            style: dict[str, Any] = {"color": colour, "rasterized": many}
            axes.vlines(x[these], low[these], high[these], alpha=0.35, linewidth=1, **style)
            axes.scatter(
                x[these], value[these], 6 if many else 18, marker=marker, label=name, **style
            )
    if (chosen := rows["recommended"].to_numpy()).any():
        ring: dict[str, Any] = {"facecolors": "none", "edgecolors": palette.GREEN, "linewidths": 2}
        axes.scatter(x[chosen], value[chosen], 120, label="Recommended", zorder=3, **ring)
    if target is not None:
        axes.axhline(target, color=palette.VERMILION, linestyle="--", linewidth=1, label="Target")
    if measure.is_chance:
        axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    elif value.min() > 0 and value.max() > 20 * value.min():
        axes.set(yscale="log", ylim=(value.min() / 2, None))
        _plain_log_ticks(axes.yaxis, measure)


def _draw_threshold(axes: Axes, r0: NDArray[np.float64]) -> list[Line2D]:
    """Draw where ℜ₀ = 1, carried on to the edges of the outer cells, if it crosses the grid."""
    r0 = np.minimum(r0, 1e6)
    if not r0.min() < 1 < r0.max():
        return []
    extended = np.pad(r0, 1, mode="reflect", reflect_type="odd")
    x, y = (np.arange(-1, size + 1) for size in reversed(r0.shape))
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    line = axes.contour(x, y, extended, [1], colors=palette.INK, linewidths=1.8)
    line.set_path_effects([patheffects.withStroke(linewidth=3.5, foreground="white")])
    axes.set(**limits)
    return [Line2D([], [], color=palette.INK, linewidth=1.8, label=_R0_LINE)]


def _positions(column: pd.Series) -> tuple[list[Any], NDArray[np.intp]]:
    """Return the distinct values, in order if they are numbers, and each row's place among them."""
    places, values = pd.factorize(column, sort=column.dtype.kind in "iufb")
    return list(values), places


def _label_ticks(axis: Any, values: Sequence[Any]) -> None:
    texts = [label(format_cell(value), f"#{n}") for n, value in enumerate(values, 1)]
    places = range(0, len(values), -(-len(values) // _MOST_TICKS))
    shown = [texts[place] for place in places]
    crowded = axis.axis_name == "x" and max(map(len, shown)) * len(shown) > 40
    slant = {"rotation": 35, "ha": "right"} if crowded else {}
    axis.set_ticks(places, shown, **slant)


def _plain_log_ticks(axis: Any, measure: Measure) -> None:
    ratio = measure.limits[1] / measure.limits[0]
    steps = (1,) if ratio > 300 else (1, 2, 5)
    axis.set_major_locator(ticker.LogLocator(subs=steps) if ratio > 8 else ticker.MaxNLocator(5))
    axis.set_major_formatter(measure.spell)
    axis.set_minor_locator(ticker.NullLocator())
