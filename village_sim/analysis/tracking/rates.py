"""Transmission and removal rates, measured day by day from cumulative counts."""

from collections.abc import Collection

import numpy as np
import pandas as pd

ONE_DAY = pd.Timedelta(days=1)
WEEK_DAYS = 7
_JUMP_FACTOR = 3
_JUMP_CASES = 100


def measure_rates(
    counts: pd.DataFrame, population: float | None = None, mask: Collection[pd.Timestamp] = ()
) -> pd.DataFrame:
    """Return β(t), γ(t) and Re(t). A rate carries the earlier of its two days' dates.

    Args:
        counts: Cumulative `confirmed` and `removed` (recovered or dead), indexed by every day.
        population: If given, β is divided by the susceptible share. Re stays the effective
            number, new cases per removal, so it is below 1 exactly when active cases fall.
        mask: Days whose reported change is an artefact. It spoils the rates dated the day before.

    Returns:
        A table with the same index: `confirmed`, `active`, `removed`, `new_cases` and
        `new_removals` (up to the next day), `beta`, `gamma`, `re`, and `masked`, which also marks
        the rates spoilt by a count that falls. Rates are NaN where no case is active.
    """
    confirmed, removed = counts["confirmed"], counts["removed"]
    active = confirmed - removed
    new_cases, new_removals = confirmed.shift(-1) - confirmed, removed.shift(-1) - removed
    at_risk = active.where(active > 0)
    susceptible_share = 1 - confirmed / population if population else 1
    return pd.DataFrame(
        {
            "confirmed": confirmed,
            "active": active,
            "removed": removed,
            "new_cases": new_cases,
            "new_removals": new_removals,
            "beta": new_cases / at_risk / susceptible_share,
            "gamma": new_removals / at_risk,
            "re": (new_cases / new_removals).where(active > 0),
            "masked": (counts.index + ONE_DAY).isin(list(mask))
            | (new_cases < 0)
            | (new_removals < 0),
        }
    )


def usable(rates: pd.DataFrame) -> pd.Series:
    """Return which days have rates that are neither missing nor masked."""
    return rates["beta"].notna() & rates["gamma"].notna() & ~rates["masked"]


def turning_point(rates: pd.DataFrame) -> pd.Timestamp | None:
    """Return the first day with Re below 1, if any."""
    below = rates.index[rates["re"] < 1]
    return below[0] if len(below) else None


def pooled_rates(rates: pd.DataFrame) -> dict[str, float]:
    """Return `beta`, `gamma` and `re` over several usable days, weighting each by its cases."""
    beta, gamma = (np.average(rates[name], weights=rates["active"]) for name in ("beta", "gamma"))
    with np.errstate(divide="ignore", invalid="ignore"):
        re = rates["new_cases"].sum() / (gamma * rates["active"].sum())
    return {"beta": float(beta), "gamma": float(gamma), "re": float(re)}


def suspicious_jumps(rates: pd.DataFrame) -> pd.Series:
    """Return the new cases of unmasked days that tower over the week on either side.

    The result is indexed by the day of the report, the largest jump first.
    """
    new_cases = rates["new_cases"].where(~rates["masked"])
    before = new_cases.shift(1).rolling(WEEK_DAYS, min_periods=3).max()
    after = new_cases[::-1].shift(1).rolling(WEEK_DAYS, min_periods=1).max()[::-1]
    around = np.maximum(before, after.fillna(0))
    jumps = new_cases[(new_cases > _JUMP_FACTOR * around) & (new_cases >= _JUMP_CASES)]
    return jumps.set_axis(jumps.index + ONE_DAY).sort_values(ascending=False)
