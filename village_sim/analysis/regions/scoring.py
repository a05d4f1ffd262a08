"""Risk scores and clusters from four standardised indicators."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

INDICATORS = ("cumulative_cases", "new_cases_14_days", "density", "gdp_per_capita")
DEFAULT_WEIGHTS = (0.3006, 0.5885, 0.0706, 0.0403)
LEVELS = ("mild", "moderate", "severe")
RECENT_DAYS = 14


def standardise(indicators: pd.DataFrame) -> pd.DataFrame:
    """Return z-scores across regions, signed so that higher means more risk.

    A missing value scores 0, as does an indicator that is the same everywhere.
    """
    values = indicators[list(INDICATORS)].astype(float)
    # Rounding can leave a constant column with a tiny spread, which would be blown up.
    spread = values.std(ddof=0).where(values.nunique() > 1)
    z_scores = (values - values.mean()) / spread
    z_scores["gdp_per_capita"] *= -1
    return z_scores.fillna(0.0)


def risk_levels(scores: pd.Series) -> tuple[pd.Series, float, float]:
    """Return each score's level, and the median and 90th percentile that divide the levels."""
    median, top = np.percentile(scores, [50, 90], method="weibull")
    rank = (scores >= median).astype(int) + (scores > top)
    return rank.map(dict(enumerate(LEVELS))), float(median), float(top)


def cluster(z_scores: pd.DataFrame, scores: pd.Series) -> tuple[pd.Series, NDArray[np.float64]]:
    """Return three clusters, named in order of mean score, and SciPy's linkage matrix.

    Identical regions are never split, so there may be fewer than three.
    """
    linkage = hierarchy.linkage(pdist(z_scores, "sqeuclidean"), method="average")
    # SciPy 1.13's "maxclust" would make one cluster of three regions.
    height = linkage[: 1 - len(LEVELS), 2].max(initial=0)
    groups = pd.Series(hierarchy.fcluster(linkage, height, "distance"), index=scores.index)
    order = scores.groupby(groups).mean().sort_values().index
    return groups.map(dict(zip(order, LEVELS, strict=False))), linkage
