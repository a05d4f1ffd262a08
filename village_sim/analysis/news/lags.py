"""Correlation of articles with earlier cases, and a test that trends cannot fool.

Two series that both rise correlate at most lags, related or not. So the test looks at surprises:
what each series' own past, trend and weekday do not predict (prewhitening). It takes the largest
correlation over all lags, and compares it with the largest found after the news surprises have
had their signs flipped at random, a week at a time. Flipping removes any link to cases, and keeps
calm and busy periods. Where prewhitening leaves memory in both series, as when weekend reporting
stops halfway, the observed correlations are first discounted by Bartlett's formula.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, stats

from village_sim.errors import InputError

MIN_DAYS = 42
MIN_OVERLAP_DAYS = 28
DEFAULT_MAX_LAG_DAYS = 300
LONGEST_LAG_DAYS = 1000
SURROGATES = 1999

_MEMORY_DAYS = 14
_WEEK = 7


@dataclass(frozen=True)
class LagTest:
    """Correlations by lag, and whether any of them is more than chance.

    Attributes:
        table: `lag_days`, `days` compared, Pearson's `r` of the counts, `surprise_r`, its
            z-score `surprise_z`, and `p_value`, adjusted for the search over lags.
        best_lag_days: The lag of the highest `r`.
        best_r: That `r`.
        tested_lag_days: The lag at which the surprises agree or disagree most.
        p_value: The chance of so strong a link at any lag, were the series independent.
        critical_z: The size of `surprise_z` above which `p_value` is at most `level`.
        level: The share of independent pairs that the test may call related.
    """

    table: pd.DataFrame
    best_lag_days: int
    best_r: float
    tested_lag_days: int
    p_value: float
    critical_z: float
    level: float

    @property
    def related(self) -> bool:
        """Whether independence is rejected."""
        return self.p_value <= self.level


def lag_test(
    articles: ArrayLike,
    new_cases: ArrayLike,
    max_lag_days: int | None = None,
    level: float = 0.05,
    seed: int = 0,
    surrogates: int = SURROGATES,
) -> LagTest:
    """Correlate articles on day t with new cases on day t − lag, and test the link.

    Args:
        articles: Articles on each of n consecutive days.
        new_cases: New cases on the same days.
        max_lag_days: The last lag. Default: 300, or less so that a third of the days overlap.
        level: The significance level.
        seed: For the sign flips.
        surrogates: How many flipped series to draw. The least p-value is 1 / (surrogates + 1).
    """
    news, cases = np.asarray(articles, dtype=float), np.asarray(new_cases, dtype=float)
    if news.ndim != 1 or news.shape != cases.shape or not np.isfinite([news, cases]).all():
        raise InputError("Articles and cases need one finite number each for the same days.")
    if not 1 / (surrogates + 1) <= level <= 0.5:
        raise InputError(f"`level` must be from {1 / (surrogates + 1):g} to 0.5, not {level:g}.")
    days = len(news)
    memory_days = min(_MEMORY_DAYS, days // 8)
    lags = range(_last_lag(days, memory_days, max_lag_days) + 1)
    calendar = _calendar(days - memory_days)
    news_surprises = _surprises(news, memory_days, calendar, "articles")
    case_surprises = _surprises(cases, memory_days, calendar, "new cases")

    # Column k holds the case surprises of k days earlier, with zeros before they start.
    earlier = linalg.toeplitz(case_surprises, np.zeros(len(lags)))
    weeks = np.arange(len(news_surprises)) // _WEEK
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (surrogates, weeks[-1] + 1))
    flipped = _without(calendar, (signs[:, weeks] * news_surprises).T).T
    shared_memory = _autocorrelation(news_surprises) @ _autocorrelation(case_surprises)
    z_scores = _z_scores(news_surprises, earlier) / max(1.0, float(shared_memory)) ** 0.5
    by_chance = np.sort(np.abs(_z_scores(flipped, earlier)).max(axis=1))
    as_large = surrogates - np.searchsorted(by_chance, np.abs(z_scores))
    table = pd.DataFrame(
        {
            "lag_days": lags,
            "days": [days - lag for lag in lags],
            "r": [_lagged_r(news, cases, lag) for lag in lags],
            "surprise_r": [_lagged_r(news_surprises, case_surprises, lag) for lag in lags],
            "surprise_z": z_scores,
            "p_value": (as_large + 1) / (surrogates + 1),
        }
    )
    return LagTest(
        table=table,
        best_lag_days=int(table["r"].idxmax()),
        best_r=float(table["r"].max()),
        tested_lag_days=int(np.abs(z_scores).argmax()),
        p_value=float(table["p_value"].min()),
        critical_z=float(by_chance[-int(level * (surrogates + 1))]),
        level=level,
    )


def _last_lag(days: int, memory_days: int, asked: int | None) -> int:
    if days < MIN_DAYS:
        raise InputError(
            f"The series is too short: the lag test needs {MIN_DAYS} days with both news and "
            f"cases, and there are {days}."
        )
    possible = min(LONGEST_LAG_DAYS, days - memory_days - MIN_OVERLAP_DAYS)
    if asked is None:
        return min(DEFAULT_MAX_LAG_DAYS, 2 * days // 3, possible)
    if not 0 <= asked <= possible:
        raise InputError(f"With {days} days, `max_lag` must be from 0 to {possible}, not {asked}.")
    return asked


def _calendar(days: int) -> NDArray[np.float64]:
    """Return an orthonormal basis for a straight trend and a level for each weekday."""
    day = np.arange(days)
    return linalg.orth(np.column_stack([day / days, np.eye(_WEEK)[day % _WEEK]]))


def _without(basis: NDArray[np.float64], values: NDArray[np.float64]) -> NDArray[np.float64]:
    return values - basis @ (basis.T @ values)


def _surprises(
    counts: NDArray[np.float64], memory_days: int, calendar: NDArray[np.float64], name: str
) -> NDArray[np.float64]:
    # Like a logarithm, but it takes zero. A negative count is a correction to some earlier day.
    logs = np.arcsinh(counts.clip(min=0))
    windows = _without(calendar, np.lib.stride_tricks.sliding_window_view(logs, memory_days + 1))
    past, today = windows[:, :-1], windows[:, -1]
    errors = today - past @ np.linalg.lstsq(past, today)[0]
    if errors.std() < 1e-9:
        raise InputError(
            f"The {name} per day never depart from a fixed pattern, so no link can be tested. "
            "Choose other dates or another place."
        )
    # Flipping signs is fair only to a symmetric series, and bursts of news are not symmetric.
    return _without(calendar, stats.norm.ppf(stats.rankdata(errors) / (len(errors) + 1)))


def _autocorrelation(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.correlate(values, values, "full") / (values @ values)


def _z_scores(news: NDArray[np.float64], earlier: NDArray[np.float64]) -> NDArray[np.float64]:
    return news @ earlier / np.sqrt(news**2 @ earlier**2 + np.finfo(float).tiny)


def _lagged_r(news: NDArray[np.float64], cases: NDArray[np.float64], lag: int) -> float:
    later, earlier = news[lag:], cases[: len(cases) - lag]
    if np.ptp(later) == 0 or np.ptp(earlier) == 0:
        return np.nan
    return float(np.corrcoef(later, earlier)[0, 1])
