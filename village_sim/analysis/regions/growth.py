"""The growth index of a region, and its rank correlation with each covariate."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from village_sim.errors import InputError

_SMOOTHING_DAYS = 5


def growth_index(cumulative: ArrayLike) -> float:
    """Return the mean of the last five rises of the five-day mean, in cases per day."""
    counts = np.asarray(cumulative, dtype=float)
    days = _SMOOTHING_DAYS
    if len(counts) < 2 * days:
        raise InputError(
            f"The series is too short: the growth index needs {2 * days} days, not {len(counts)}."
        )
    return float((counts[-days:].sum() - counts[-2 * days : -days].sum()) / days**2)


def rank_correlations(growth: pd.Series, covariates: pd.DataFrame) -> pd.DataFrame:
    """Return Spearman's rho and its two-sided p-value for each covariate.

    Each covariate uses the regions that have it. With under three, or no variation, rho is NaN.
    """
    rows = []
    for name, values in covariates.items():
        pairs = pd.DataFrame({"growth": growth, "value": values}).dropna()
        rho = p_value = np.nan
        if len(pairs) >= 3 and pairs.nunique().min() > 1:
            rho, p_value = stats.spearmanr(pairs["growth"], pairs["value"])
        rows.append((name, rho, p_value, len(pairs)))
    return pd.DataFrame(rows, columns=["covariate", "rho", "p_value", "regions"])
