"""The model with undetected infections, set against a measured series."""

import numpy as np
import pandas as pd

from village_sim.analysis.tracking.rates import ONE_DAY, usable
from village_sim.analysis.undetected import CaseTypes

BLOCK_DAYS = 5


def fit_detected_share(rates: pd.DataFrame, types: CaseTypes) -> pd.DataFrame:
    """Return the detected share w₁(t) that explains the growth of active cases.

    It needs γ₁ = γ₂ and β₁ ≠ β₂; otherwise growth does not identify w₁, and the table is empty.

    Returns:
        A row for each block of five days: `first_day`, `last_day`, the usable `days`, the `fitted`
        least-squares value, and `detected_share`, which is that value held to [0, 1].
    """
    contrast = types.detected_beta - types.undetected_beta
    days = rates[usable(rates)]
    if types.detected_gamma != types.undetected_gamma or contrast == 0:
        days = days.iloc[:0]
    # X(t+1) − (1 − γ + β₂)X(t) = w₁ · (β₁ − β₂)X(t)
    change = days["new_cases"] - days["new_removals"]
    response = change - (types.undetected_beta - types.detected_gamma) * days["active"]
    regressor = contrast * days["active"]
    terms = pd.DataFrame({"date": days.index, "xy": regressor * response, "xx": regressor**2})
    # Counting back from the end keeps the latest block, which a village run uses, a whole one.
    blocks = terms.groupby((days.index - rates.index[-1]) // (BLOCK_DAYS * ONE_DAY))
    fitted = blocks["xy"].sum() / blocks["xx"].sum()
    return pd.DataFrame(
        {
            "first_day": blocks["date"].min(),
            "last_day": blocks["date"].max(),
            "days": blocks.size(),
            "fitted": fitted,
            "detected_share": fitted.clip(0, 1),
        }
    ).reset_index(drop=True)


def phase_boundary(types: CaseTypes) -> pd.DataFrame:
    """Return the `critical_beta` of undetected cases by `undetected_share`, in steps of 0.5%."""
    shares = np.arange(1, 201) / 200
    return pd.DataFrame(
        {"undetected_share": shares, "critical_beta": [*map(types.critical_beta, shares)]}
    )
