"""runs.csv and summary.csv, made one policy at a time so that memory does not grow with a sweep."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.experiments.intervals import (
    Estimate,
    mean_interval,
    proportion_interval,
    quantile_interval,
)
from village_sim.experiments.sweep.batch import OUTCOMES
from village_sim.experiments.sweep.journal import Journal
from village_sim.experiments.sweep.plan import Plan
from village_sim.files.writing import atomic_path, spreadsheet_safe

_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
_MEANS = (
    "peak_infectious",
    "exposed_at_close",
    "tests",
    "isolation_days",
    "quarantine_days",
    "contacts_lost",
)
_ODE_VALUES = {
    "ode_infections": "cumulative_infections",
    "ode_exposed_at_close": "exposed_at_close",
}
_ROWS_AT_ONCE = 5_000


def write_runs(path: Path, plan: Plan, journal: Journal) -> None:
    """Write a row for each run, by policy and then by replicate."""
    policies = plan.policies().astype(object).map(spreadsheet_safe)
    counts = "%d" if plan.engine != "ode" else "%.15g"
    numbers = ",".join(["%d", *[counts] * (len(OUTCOMES) - 1), "%s"])
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join([*policies.columns, "replicate", *OUTCOMES]) + "\n")
        for index, policy in enumerate(policies.itertuples(index=False)):
            start = "".join(f"{_quoted(value)}," for value in policy)
            rows = journal.rows(plan.engine, index, plan.replicates)
            for first in range(0, len(rows), _ROWS_AT_ONCE):
                part = enumerate(rows[first : first + _ROWS_AT_ONCE].tolist(), first)
                file.writelines(
                    f"{start}{numbers % (replicate, *row, _blank_if_unknown(lost))}\n"
                    for replicate, (*row, lost) in part
                )


def summarise(plan: Plan, journal: Journal) -> pd.DataFrame:
    """Return a row for each policy. Each estimate is followed by the ends of its 95% interval."""
    rows = []
    for index, r0 in enumerate(plan.survey.r0):
        row = {"replicates": plan.replicates}
        runs = journal.rows(plan.engine, index, plan.replicates)
        for name, (value, low, high) in _estimates(runs, plan.large, plan.engine == "ode").items():
            row |= {name: value, f"{name}_low": low, f"{name}_high": high}
        ode = dict(zip(OUTCOMES, journal.rows("ode", index, 1)[0], strict=True))
        rows.append({**row, "r0": r0, **{name: ode[of] for name, of in _ODE_VALUES.items()}})
    return pd.concat([plan.policies(), pd.DataFrame(rows).round(6)], axis=1)


def _estimates(runs: NDArray[np.float64], large: int, is_ode: bool) -> dict[str, Estimate]:
    column = dict(zip(OUTCOMES, runs.T, strict=True))
    infections = column["cumulative_infections"]
    of_chance = {
        **{
            f"{name}_infections": quantile_interval(infections, q) for name, q in _QUANTILES.items()
        },
        "chance_large": proportion_interval(infections >= large),
    }
    if is_ode:
        of_chance = dict.fromkeys(of_chance, Estimate(np.nan, np.nan, np.nan))
    means = {name: _mean(column[name], name != "contacts_lost") for name in _MEANS}
    return {"mean_infections": _mean(infections, True), **of_chance, **means}


def _mean(samples: NDArray[np.float64], is_count: bool) -> Estimate:
    value, low, high = mean_interval(samples)
    return Estimate(value, np.maximum(low, 0) if is_count else low, high)


def _blank_if_unknown(value: float) -> str:
    return f"{value:.15g}" if value == value else ""


def _quoted(value: object) -> str:
    text = str(value)
    return '"{}"'.format(text.replace('"', '""')) if set(text) & set(',"\r\n') else text
