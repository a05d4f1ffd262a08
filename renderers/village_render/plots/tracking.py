"""Plots of measured and predicted rates, and of the model with undetected infections."""

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter, PercentFormatter

from village_render import palette
from village_render.plots.figure import new_plot
from village_render.plots.labels import date_axis

_COUNTS = {
    "confirmed": palette.PURPLE,
    "active": palette.VERMILION,
    "removed": palette.GREEN,
}
_RATES = {"beta": ("Transmission, β", palette.VERMILION), "gamma": ("Removal, γ", palette.GREEN)}


def rates_plot(rates: pd.DataFrame, forecast: pd.DataFrame) -> Figure:
    """Draw β and γ, measured and then predicted."""
    figure, axes = _dated_plot("Transmission and removal rates", "Per active case, per day")
    for name, (label, colour) in _RATES.items():
        axes.plot(rates["date"], rates[name].mask(rates["masked"]), color=colour, label=label)
        axes.plot(forecast["date"], forecast[name], "--", color=colour)
    _mark_masked(axes, rates, list(_RATES))
    _log_axis(axes, rates[list(_RATES)].to_numpy())
    axes.legend()
    return figure


def re_plot(rates: pd.DataFrame, forecast: pd.DataFrame, turning: pd.Timestamp | None) -> Figure:
    """Draw Re, measured and then predicted, with the turning point."""
    figure, axes = _dated_plot("Effective reproduction number", "Re")
    axes.plot(
        rates["date"], rates["re"].mask(rates["masked"]), ".-", markersize=3, label="Measured"
    )
    axes.plot(forecast["date"], forecast["re"], "--", color=palette.BLUE, label="Forecast")
    axes.axhline(1, color=palette.GREY)
    if turning:
        label = f"Turning point, {turning:%Y-%m-%d}"
        axes.axvline(dates.date2num(turning), color=palette.INK, linestyle=":", label=label)
    _mark_masked(axes, rates, ["re"])
    _log_axis(axes, np.append(rates["re"], 1))
    axes.legend(frameon=True, edgecolor="none", framealpha=0.9)
    return figure


def forecast_plot(rates: pd.DataFrame, forecast: pd.DataFrame) -> Figure:
    """Draw the counts, their forecast, and any later observations."""
    figure, axes = _dated_plot("Cases, measured and forecast", "People")
    for name, colour in _COUNTS.items():
        axes.plot(rates["date"], rates[name], color=colour, label=name.capitalize())
        axes.plot(forecast["date"], forecast[name], "--", color=colour)
        axes.plot(forecast["date"], forecast[f"observed_{name}"], ".", color=colour, markersize=4)
    # A runaway forecast would flatten the measured counts to nothing.
    axes.set_ylim(0, min(axes.get_ylim()[1], 30 * rates["confirmed"].max()))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.legend()
    return figure


def backtest_plot(backtest: pd.DataFrame, tolerance: float) -> Figure:
    """Draw the errors of the one-day forecasts."""
    figure, axes = _dated_plot("Error of the one-day forecast", "Forecast over observed, less 1")
    axes.axhspan(-tolerance, tolerance, color=palette.GREY, alpha=0.2, label=f"±{tolerance:.0%}")
    for name in ("active", "removed"):
        errors = backtest[f"{name}_error"]
        axes.plot(
            backtest["date"],
            errors,
            "o",
            markersize=4,
            color=_COUNTS[name],
            label=name.capitalize(),
        )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()
    return figure


def phase_plot(boundary: pd.DataFrame, undetected_share: float, undetected_beta: float) -> Figure:
    """Draw where undetected cases sustain an outbreak, and where the parameters lie."""
    figure, axes = new_plot(
        "When undetected cases sustain an outbreak",
        "Undetected share, w₂",
        "Their rate, β₂, per day",
    )
    shares, critical = boundary["undetected_share"], boundary["critical_beta"].fillna(0)
    top = max(2 * undetected_beta, 2 * critical.iloc[-1])
    axes.fill_between(shares, 0, critical, color=palette.SKY, alpha=0.3, label="Contained")
    axes.fill_between(
        shares, critical.clip(upper=top), top, color=palette.ORANGE, alpha=0.3, label="Outbreak"
    )
    axes.plot(shares, boundary["critical_beta"], color=palette.INK, label="R₀ = 1")
    axes.plot(
        undetected_share,
        undetected_beta,
        "o",
        color=palette.VERMILION,
        clip_on=False,
        label="Assumed",
    )
    axes.set(xlim=(0, 1), ylim=(0, top))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper right")
    return figure


def detected_share_plot(blocks: pd.DataFrame) -> Figure:
    """Draw the detected share fitted to each block of days."""
    figure, axes = _dated_plot("Detected share that explains the growth", "Detected share, w₁")
    ends = blocks["last_day"] + pd.Timedelta(days=1)
    axes.hlines(blocks["detected_share"], blocks["first_day"], ends, linewidth=3)
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _dated_plot(title: str, y_label: str) -> tuple[Figure, Axes]:
    figure, axes = new_plot(title, "", y_label)
    date_axis(axes)
    return figure, axes


def _mark_masked(axes: Axes, rates: pd.DataFrame, names: list[str]) -> None:
    masked = rates[rates["masked"]].melt("date", names)
    if len(masked):
        axes.plot(masked["date"], masked["value"], "x", color=palette.GREY, label="Masked")


def _log_axis(axes: Axes, measured: np.ndarray) -> None:
    """Use a log axis fitted to the measured values, which a forecast may leave far behind."""
    positive = measured[np.isfinite(measured) & (measured > 0)]
    if positive.size:
        axes.set_ylim(positive.min() / 3, positive.max() * 3)
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
