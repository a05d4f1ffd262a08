"""Plots of regional risk: scores, the dendrogram, growth and the two forecasts."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, StrMethodFormatter
from numpy.typing import NDArray
from scipy.cluster import hierarchy

from village_render import palette
from village_render.formats import format_number
from village_render.plots.figure import new_plot
from village_render.plots.labels import date_axis, label

_LEVEL_COLOURS = {"severe": palette.VERMILION, "moderate": palette.ORANGE, "mild": palette.BLUE}
_SHOWN = 25
_TALL = (5.6, 5.8)


def score_bars(regions: pd.DataFrame) -> Figure:
    """Draw the highest scores. `regions` is sorted by score."""
    shown = regions.head(_SHOWN)
    figure, axes = new_plot("Highest risk scores", "Score", "", _TALL)
    axes.barh(range(len(shown)), shown["score"], color=shown["level"].map(_LEVEL_COLOURS))
    axes.set_yticks(range(len(shown)), _names(shown), fontsize=9)
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.grid(visible=False, axis="y")
    axes.legend(handles=_key(shown["level"]), loc="lower right")
    return figure


def dendrogram(regions: pd.DataFrame, linkage: NDArray[np.float64]) -> Figure:
    """Draw the last merges, coloured by cluster. The leaves are the rows of `regions`."""
    names = _names(regions)
    clusters: list[str | None] = list(regions["cluster"])
    for left, right in linkage[:, :2].astype(int):
        clusters.append(clusters[left] if clusters[left] == clusters[right] else None)
    names += [f"{size:.0f} regions" for size in linkage[:, 3]]
    figure, axes = new_plot("Clusters", "Mean squared distance", "", _TALL)
    tree = hierarchy.dendrogram(
        linkage,
        p=_SHOWN,
        truncate_mode="lastp",
        no_plot=True,
        leaf_label_func=names.__getitem__,
        link_color_func=lambda node: _LEVEL_COLOURS.get(clusters[node] or "", palette.GREY),
    )
    for across, heights, colour in zip(
        tree["icoord"], tree["dcoord"], tree["color_list"], strict=True
    ):
        axes.plot(heights, across, color=colour, linewidth=1.3)
    places = 5 + 10 * np.arange(len(tree["leaves"]))  # where SciPy puts the leaves
    colours = [_LEVEL_COLOURS.get(clusters[leaf] or "", palette.GREY) for leaf in tree["leaves"]]
    axes.scatter(np.zeros(len(places)), places, c=colours, s=22, zorder=3, clip_on=False)
    axes.set_yticks(places, tree["ivl"], fontsize=9)
    axes.set_xscale("symlog", linthresh=1)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set(xlim=(0, None), ylim=(places[-1] + 6, -1))
    axes.grid(visible=False, axis="y")
    figure.legend(handles=_key(regions["cluster"]), loc="outside lower center", ncols=3)
    return figure


def correlation_bars(correlations: pd.DataFrame) -> Figure:
    """Draw Spearman's rho for each covariate."""
    figure, axes = new_plot("Growth and covariates", "Spearman's ρ", "")
    shown = correlations.head(12)
    colours = np.where(shown["p_value"] < 0.05, palette.BLUE, palette.GREY)
    axes.barh(range(len(shown)), shown["rho"].fillna(0), color=colours)
    names = [label(name, f"covariate {row}") for row, name in enumerate(shown["covariate"], 1)]
    axes.set_yticks(range(len(shown)), names)
    axes.set(xlim=(-1, 1), xticks=[-1, -0.5, 0, 0.5, 1])
    axes.invert_yaxis()
    return figure


def growth_scatter(covariate: pd.Series, growth: pd.Series) -> Figure:
    """Draw each region's growth index against one covariate."""
    name = label(str(covariate.name), "Covariate")
    figure, axes = new_plot("The closest covariate", name, "Growth index, cases a day")
    axes.scatter(covariate, growth, s=14, alpha=0.7)
    if covariate.min() > 0 and covariate.max() > 100 * covariate.min():
        axes.set_xscale("log")
    if growth.max() > 100:
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(min(0, 2 * growth.min()) - 0.2, 2 * growth.max())
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: format_number(value)))
    return figure


def forecast_plot(region: str, observed: pd.Series, forecast: pd.DataFrame) -> Figure:
    """Draw the counts and both forecasts."""
    figure, axes = new_plot(f"Forecast for {label(region, 'the region')}", "", "Cumulative cases")
    axes.plot(observed.index, observed, ".", color=palette.INK, label="Reported")
    dates = forecast["date"]
    axes.plot(dates, forecast["arima"], color=palette.BLUE, label="ARIMA, 95% interval")
    axes.fill_between(dates, forecast["arima_low"], forecast["arima_high"], alpha=0.18, lw=0)
    if forecast["seir"].notna().any():
        axes.plot(dates, forecast["seir"], "--", color=palette.VERMILION, label="SEIR")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: format_number(value)))
    date_axis(axes)
    axes.legend(loc="upper left")
    return figure


def _names(regions: pd.DataFrame) -> list[str]:
    return [label(name, f"rank {rank}") for rank, name in enumerate(regions["region"], 1)]


def _key(levels: pd.Series) -> list[Patch]:
    present = set(levels)
    return [Patch(color=c, label=level) for level, c in _LEVEL_COLOURS.items() if level in present]
