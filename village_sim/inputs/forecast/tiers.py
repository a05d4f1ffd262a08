"""Risk tiers: low, medium or high, by daily cases and by daily cases per million."""

import numpy as np
import pandas as pd

from village_sim.inputs.case_data import CaseData
from village_sim.inputs.forecast.outlook import Outlook

TIERS = ("low", "medium", "high")
CASE_LIMITS = (100, 1000)
PER_MILLION_LIMITS = (10, 100)  # the same limits, for a country of ten million


def tier(values: np.ndarray | pd.Series, limits: tuple[int, int] = CASE_LIMITS) -> np.ndarray:
    """Return each value's tier, or "" for NaN. Both limits belong to "medium"."""
    return np.select([values < limits[0], values <= limits[1], values > limits[1]], TIERS, "")


def rank_countries(outlook: Outlook, cases: CaseData) -> pd.DataFrame:
    """Return the rows of tiers.csv: the last known week and the last forecast day, worst first."""
    now, last = outlook.constant.iloc[0].round(3), outlook.new_cases.iloc[-1].round(3)
    millions = cases.population[last.index] / 1e6
    rows = pd.DataFrame(
        {
            "country": last.index,
            "iso3": last.index.map(cases.iso3),
            "date": outlook.new_cases.index[-1],
            "new_cases": last,
            "low": outlook.low.iloc[-1].round(3),
            "high": outlook.high.iloc[-1].round(3),
            "tier": tier(last),
            "rank": last.rank(ascending=False, method="min").astype(int),
            "population": cases.population[last.index].round().astype("Int64"),
            "per_million": (last / millions).round(3),
            "tier_per_million": tier(last / millions, PER_MILLION_LIMITS),
            "rank_per_million": (last / millions)
            .rank(ascending=False, method="min")
            .astype("Int64"),
            "new_cases_now": now,
            "tier_now": tier(now),
            "per_million_now": (now / millions).round(3),
            "tier_per_million_now": tier(now / millions, PER_MILLION_LIMITS),
        }
    )
    return rows.sort_values("rank", kind="stable").reset_index(drop=True)


def count_tiers(outlook: Outlook) -> pd.DataFrame:
    """Return the number of countries in each tier, by date."""
    names = tier(outlook.new_cases.to_numpy().round(3))
    counts = {name: (names == name).sum(axis=1) for name in TIERS}
    return pd.DataFrame(counts, outlook.new_cases.index)
