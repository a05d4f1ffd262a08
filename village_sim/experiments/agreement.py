"""How near many runs come to the ODE: their curves, their errors, and the odds of each ending."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.intervals import (
    CONFIDENCE,
    Estimate,
    mean_interval,
    proportion_interval,
    quantile_interval,
    widened,
)
from village_sim.meanfield.ode import COMPARTMENTS

Curves: TypeAlias = Mapping[str, NDArray[Any]]  # by quantity, shape (runs, days + 1)

QUANTITIES = ("cumulative_infections", *COMPARTMENTS)
_RESAMPLES, _MOST_GROUPS = 1_000, 200


def curve_table(ode: pd.DataFrame, **models: Curves) -> pd.DataFrame:
    """Return for each quantity and day the ODE, and each model's mean, interval and spread."""
    tables = []
    for quantity in QUANTITIES:
        columns = {"quantity": quantity, "day": ode["day"], "ode": ode[quantity]}
        for model, curves in models.items():
            runs = curves[quantity]
            columns |= named(model, mean_count(runs))
            for percent, values in zip(
                (5, 25, 75, 95), np.percentile(runs, (5, 25, 75, 95), axis=0), strict=True
            ):
                columns[f"{model}_p{percent}"] = values
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def error_table(ode: pd.DataFrame, agents: Curves, recording_error: float = 0) -> pd.DataFrame:
    """Return the agents' means beside the ODE. `error` is relative, but in days for `peak_day`."""
    closing = len(ode) - 1
    moments = [("cumulative_infections", closing // 2)] * (closing > 1)
    moments += [(quantity, closing) for quantity in QUANTITIES]
    rows: list[tuple[str, int | None, float, Estimate]] = [
        (name, day, ode[name].iloc[day], mean_count(agents[name][:, day])) for name, day in moments
    ]
    share = recording_error / max(agents["cumulative_infections"][:, -1].mean(), 1)
    rows = [
        (
            name,
            day,
            expected,
            widened(mean, recording_error if name == "susceptible" else share * mean.value),
        )
        for name, day, expected, mean in rows
    ]
    height, day = peak_of_mean(agents["infectious"])
    rows.append(("peak_infectious", None, ode["infectious"].max(), height))
    rows.append(("peak_day", None, ode["infectious"].argmax(), day))
    table = pd.DataFrame(
        {"quantity": name, "day": day, "ode": float(expected), **named("abm", estimate)}
        for name, day, expected, estimate in rows
    )
    # Against less than a hundredth of a person, a percentage says nothing.
    scale = table["ode"].where(table["ode"] >= 0.01).mask(table["quantity"] == "peak_day", 1)
    for end in ("", "_low", "_high"):
        table[f"error{end}"] = (table[f"abm{end}"] - table["ode"]) / scale
    return table.astype({"day": "Int64"})


def peak_of_mean(runs: NDArray[Any]) -> tuple[Estimate, Estimate]:
    """Return the height and the day of the mean curve's peak. The day's interval is a bootstrap.

    The mean of each run's own peak would lie higher, because noise adds to every maximum.
    """
    day = int(runs.mean(axis=0).argmax())
    height = mean_count(runs[:, day])
    groups = min(len(runs), _MOST_GROUPS)
    if groups < 2:
        return height, Estimate(day, np.nan, np.nan)
    sums = np.array([runs[group::groups].sum(axis=0) for group in range(groups)], np.float64)
    weights = np.random.default_rng(0).multinomial(groups, [1 / groups] * groups, _RESAMPLES)
    tail = (1 - CONFIDENCE) / 2
    low, high = np.quantile((weights @ sums).argmax(axis=1), (tail, 1 - tail), method="nearest")
    return height, Estimate(day, min(low, day), max(high, day))


def outcome_table(large_outbreak: int, **models: Curves) -> pd.DataFrame:
    """Return for each outcome at closing each model's estimate and interval."""
    rows: dict[str, dict[str, Any]] = {}
    for model, curves in models.items():
        infected, exposed = curves["cumulative_infections"], curves["exposed"][:, -1]
        sizes = infected[:, -1]
        from_outside = curves.get("cumulative_imported", infected[:, :1])[:, -1]
        outcomes = {
            "chance_large_outbreak": proportion_interval(sizes - from_outside >= large_outbreak),
            "chance_no_spread": proportion_interval(sizes == from_outside),
            "chance_died_out": proportion_interval(died_out(curves)),
            "mean_infections": mean_count(sizes),
            "median_infections": quantile_interval(sizes, 0.5),
            "p95_infections": quantile_interval(sizes, 0.95),
            "chance_exposed_at_close": proportion_interval(exposed > 0),
            "mean_exposed_at_close": mean_count(exposed),
            "p95_exposed_at_close": quantile_interval(exposed, 0.95),
        }
        for outcome, estimate in outcomes.items():
            rows.setdefault(outcome, {"outcome": outcome}).update(named(model, estimate))
    return pd.DataFrame(rows.values())


def died_out(curves: Curves) -> NDArray[np.bool_]:
    """Return which runs have nobody in E or I at closing."""
    return curves["exposed"][:, -1] + curves["infectious"][:, -1] == 0


def named(name: str, estimate: Estimate) -> dict[str, Any]:
    """Return an estimate as the columns `name`, `name_low` and `name_high`."""
    return {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}


def mean_count(samples: NDArray[Any]) -> Estimate:
    """Return the mean of counts, with an interval that stops at 0."""
    value, low, high = mean_interval(samples)
    return Estimate(value, np.maximum(low, 0), high)
