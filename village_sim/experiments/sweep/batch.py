"""The unit of work: some replicates of one scenario. It needs no file, so it can run anywhere."""

import time
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from threading import Lock
from typing import TypeAlias

import numpy as np

import village_sim
from village_sim.errors import InputError
from village_sim.kernels.compiling import source_digest
from village_sim.meanfield.ode import response_day, solve_ode
from village_sim.model.engines import WalkEngine, prepare
from village_sim.model.replay import ReplayEngine
from village_sim.model.tables import daily_counts, outcomes
from village_sim.scenario import Scenario
from village_sim.scenario.policy import Policy, policy_on, timeline

OUTCOMES = (
    "cumulative_infections",
    "peak_infectious",
    "peak_day",
    "exposed_at_close",
    "imported",
    "detected",
    "tests",
    "isolation_days",
    "quarantine_days",
    "contacts_lost",
)
Rows: TypeAlias = list[list[float | None]]
"""For each replicate, its OUTCOMES."""

_SECONDS_PER_BATCH = 1.0
_MODEL_PACKAGES = ("kernels", "meanfield", "model", "scenario", "village")
_ode_lock = Lock()  # LSODA is not re-entrant in older SciPy, and Dask workers may have threads


@dataclass(frozen=True)
class Batch:
    """Replicates of a scenario, which is given as JSON. With no replicates, only prepare it."""

    scenario: str
    engine: str
    replicates: range
    code: str


@cache
def model_code() -> str:
    """Return a digest of the source that decides the rows."""
    root = Path(village_sim.__file__).parent
    paths = (path for package in _MODEL_PACKAGES for path in (root / package).rglob("*.py"))
    modules = sorted(path.relative_to(root).with_suffix("").as_posix() for path in paths)
    return source_digest(*modules, "experiments/sweep/batch")


def run_batch(batch: Batch) -> Rows:
    """Return the rows of the first replicates: at least one, and as many as take about a second.

    Runs differ a hundredfold in cost, so no fixed number would keep both the overhead and the loss
    from a kill small.
    """
    if batch.code != model_code():
        raise InputError(
            "A worker has other model code than this process, so its rows could differ. Install "
            "the same village-sim everywhere, and run the command again."
        )
    if batch.engine == "ode":
        with _ode_lock:
            return [_ode_row(Scenario.model_validate_json(batch.scenario))]
    engine = _prepared(batch.scenario, batch.engine)
    deadline = time.monotonic() + _SECONDS_PER_BATCH
    daily, lost = [], []
    for number in batch.replicates:
        replicate = engine.run(number)
        daily.append(daily_counts(replicate))
        lost.append(_contacts_lost(engine.scenario, replicate.policies))
        if time.monotonic() > deadline:
            break
    if not daily:
        return []
    counted = outcomes(np.array(daily))
    columns = [counted[name].tolist() for name in OUTCOMES[:-1]]
    return [list(row) for row in zip(*columns, lost, strict=True)]


@lru_cache(maxsize=2)
def _prepared(scenario: str, engine: str) -> ReplayEngine | WalkEngine:
    return prepare(Scenario.model_validate_json(scenario), "walk" if engine == "walk" else "replay")


def _ode_row(scenario: Scenario) -> list[float | None]:
    daily = solve_ode(scenario)
    policies = timeline(scenario, response_day(scenario))
    exposed, infectious, removed, infections = (
        daily[name].to_numpy()
        for name in ("exposed", "infectious", "removed", "cumulative_infections")
    )
    isolated = removed - removed[0]
    cycles = [policy_on(policies, day).test_cycle_days or np.inf for day in range(scenario.days)]
    tests = ((scenario.population - isolated[1:]) / cycles).sum()
    course = (infections[-1], infectious.max(), infectious.argmax(), exposed[-1])
    values = (*course, 0, isolated[-1], tests, isolated.sum(), 0)
    return [*(round(float(value), 6) for value in values), _contacts_lost(scenario, policies)]


def _contacts_lost(scenario: Scenario, policies: list[Policy]) -> float | None:
    """Return the contacts that the rules cost a person, unless activity is set in their place."""
    lost, end = 0.0, scenario.days
    for policy in reversed(policies):
        if policy.day < end:
            if policy.activity is not None:
                return None
            lost += (scenario.baseline.contacts - policy.contacts) * (end - policy.day)
            end = policy.day
    return round(lost, 6)
