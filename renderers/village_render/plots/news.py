"""Plots of news coverage. None draws Chinese or Japanese, which many machines have no font for."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from village_render import palette
from village_render.plots.figure import new_plot
from village_render.plots.labels import date_axis, label

LANGUAGE_NAMES = {"en": "English", "zh": "Chinese", "ja": "Japanese", "other": "Other"}
_COLOURS = dict(zip(LANGUAGE_NAMES, palette.SERIES, strict=False))
_WEEK = 7


def volume_plot(daily: pd.DataFrame) -> Figure:
    """Draw articles a day in each language, with their seven-day mean."""
    figure, axes = new_plot("Volume", "", "Articles a day")
    for code, days in daily.groupby("language"):
        mean = days["articles"].rolling(_WEEK, center=True, min_periods=1).mean()
        axes.plot(days["date"], days["articles"], ".", color=_COLOURS[code], alpha=0.3, ms=3)
        axes.plot(days["date"], mean, color=_COLOURS[code], label=LANGUAGE_NAMES[code])
    axes.set_ylim(bottom=0)
    date_axis(axes)
    axes.legend()
    return figure


def sentiment_plot(daily: pd.DataFrame) -> Figure:
    """Draw each day's mean sentiment, and the mean of the articles in the seven days around it."""
    figure, axes = new_plot("Sentiment", "", "0 negative, 1 positive")
    for code, days in daily.groupby("language"):
        if not days["scored"].any():
            continue
        sums = days[["scored"]].assign(total=days["sentiment"].fillna(0) * days["scored"])
        week = sums.rolling(_WEEK, center=True, min_periods=1).sum()
        mean = week["total"] / week["scored"].where(week["scored"] > 0)
        axes.plot(days["date"], days["sentiment"], ".", color=_COLOURS[code], alpha=0.3, ms=3)
        axes.plot(days["date"], mean, color=_COLOURS[code], label=LANGUAGE_NAMES[code])
    axes.set_ylim(-0.02, 1.02)
    date_axis(axes)
    axes.legend(loc="lower left", ncols=2)
    return figure


def word_heatmap(rates: pd.DataFrame) -> Figure:
    """Draw uses per 1,000 words, from a table of words by consecutive months."""
    figure, axes = new_plot("English words by month", "", "", (5.6, 4.4))
    picture = axes.imshow(rates, aspect="auto", cmap="Blues", vmin=0)
    names = [label(word, f"word {rank}") for rank, word in enumerate(rates.index, 1)]
    axes.set_yticks(range(len(rates)), names, fontsize=9.5)
    ticks = range(0, rates.shape[1], -(-rates.shape[1] // 4))
    axes.set_xticks(ticks, rates.columns[ticks], fontsize=9.5)
    axes.grid(visible=False)
    figure.colorbar(picture, label="Per 1,000 words")
    return figure


def cases_plot(paired: pd.DataFrame) -> Figure:
    """Draw articles and new cases on the days that have both."""
    figure, axes = new_plot("Articles and cases", "", "")
    right = axes.twinx()
    right.grid(visible=False)
    for panel, column, name, colour in (
        (axes, "articles", "Articles a day", palette.BLUE),
        (right, "new_cases", "New cases a day", palette.VERMILION),
    ):
        panel.plot(paired["date"], paired[column], color=colour, linewidth=0.9)
        panel.set_ylabel(name, color=colour)
        panel.set_ylim(bottom=0)
    right.yaxis.set_major_formatter(EngFormatter(sep=""))
    date_axis(axes)
    return figure


def lag_plot(lags: pd.DataFrame) -> Figure:
    """Draw Pearson's r of the counts at each lag."""
    figure, axes = new_plot("Correlation of the counts", "Days by which cases lead", "Pearson's r")
    axes.plot(lags["lag_days"], lags["r"], marker="." if len(lags) < 40 else "")
    axes.axhline(0, color=palette.GREY, linewidth=0.8)
    axes.set_ylim(-1, 1)
    return figure


def surprise_plot(lags: pd.DataFrame, critical_z: float) -> Figure:
    """Draw the test statistic at each lag, over the band that chance stays within."""
    figure, axes = new_plot("Correlation of the surprises", "Days by which cases lead", "z-score")
    axes.axhspan(-critical_z, critical_z, color=palette.GREY, alpha=0.2, linewidth=0)
    axes.vlines(lags["lag_days"], 0, lags["surprise_z"], linewidth=1 if len(lags) > 60 else 3)
    return figure
