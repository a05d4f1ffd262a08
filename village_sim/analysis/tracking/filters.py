"""Finite impulse response (FIR) filters that predict a rate from its own past."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Intercept: TypeAlias = Literal["none", "penalised", "scaled"]


@dataclass(frozen=True)
class RateFilter:
    """rate(t) = intercept + Σ weights[j − 1] · rate(t − j).

    Attributes:
        intercept: a₀.
        weights: The weights of lags 1, 2, ...; none for a fixed rate.
        rows: How many days it was trained on.
    """

    intercept: float
    weights: NDArray[np.float64]
    rows: int

    def predictions(self, history: NDArray[np.float64]) -> Iterator[float]:
        """Yield the days after `history`, clipped at zero and fed back. NaNs are passed over."""
        if not self.weights.size:
            yield from repeat(self.intercept)
        lags = history[~np.isnan(history)][::-1][: self.weights.size]
        while True:
            rate = max(0.0, self.intercept + float(self.weights @ lags))
            yield rate
            lags = np.append(rate, lags[:-1])

    @property
    def daily_growth(self) -> float:
        """The largest root of the filter. Above 1, its predictions grow without bound."""
        return float(np.abs(np.roots(np.append(1, -self.weights))).max(initial=0))


def training_rows(history: NDArray[np.float64], order: int) -> NDArray[np.float64]:
    """Return each run of `order` + 1 days with no NaN, as a row (today, lag 1, lag 2, ...)."""
    if history.size <= order:
        return np.empty((0, order + 1))
    rows = sliding_window_view(history, order + 1)[:, ::-1]
    return rows[~np.isnan(rows).any(axis=1)]


def fit_filter(
    history: NDArray[np.float64], order: int, ridge: float, intercept: Intercept
) -> RateFilter:
    """Fit by ridge regression: the sum of squared errors plus `ridge` times that of the weights.

    Args:
        history: A rate on consecutive days, NaN where masked. It must give a training row.
        order: The number of lags.
        ridge: The penalty α.
        intercept: `none`; `penalised` like a weight; or `scaled`, which leaves it unpenalised and
            centres the lag columns and scales them to unit length.
    """
    rows = training_rows(history, order)
    target, lags = rows[:, 0], rows[:, 1:]
    if intercept == "none":
        return RateFilter(0.0, _ridge(lags, target, ridge), len(rows))
    if intercept == "penalised":
        weights = _ridge(np.column_stack([np.ones(len(rows)), lags]), target, ridge)
        return RateFilter(float(weights[0]), weights[1:], len(rows))
    centre = lags.mean(axis=0)
    length = np.linalg.norm(lags - centre, axis=0)
    length[length < 1e-12] = 1  # a constant column, but for rounding
    weights = _ridge((lags - centre) / length, target - target.mean(), ridge) / length
    return RateFilter(float(target.mean() - centre @ weights), weights, len(rows))


def _ridge(
    design: NDArray[np.float64], target: NDArray[np.float64], ridge: float
) -> NDArray[np.float64]:
    # The penalty as extra rows stays solvable at ridge = 0, unlike the normal equations.
    columns = design.shape[1]
    stacked = np.vstack([design, np.sqrt(ridge) * np.eye(columns)])
    weights = np.linalg.lstsq(stacked, np.append(target, np.zeros(columns)))[0]
    return np.asarray(weights, dtype=float)
