"""Reducing each replicate to what is kept of it, and pooling those into one result."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.experiments.run_result import RunResult
from village_sim.model.replay import ReplayEngine
from village_sim.model.replicate import Replicate
from village_sim.model.tables import (
    TRANSMISSION_COLUMNS,
    daily_counts,
    delegation_counts,
    transmission_table,
)
from village_sim.model.walk import Walk
from village_sim.scenario import Scenario
from village_sim.scenario.links import country_fit
from village_sim.scenario.policy import possible_policies
from village_sim.village.people import build_people

MOST_TRANSMISSIONS = 2_000_000
_NOTABLE_SEAT_WAITS = 0.5  # per meal; a wait is two minutes


@dataclass(frozen=True)
class ReplicateSummary:
    """What is kept of one run."""

    counts: NDArray[np.int64]
    response_day: int | None
    transmissions: pd.DataFrame | None
    delegations: dict[str, NDArray[np.int64]] | None
    measured: dict[str, Any]


def summarise(replicate: Replicate, log: bool, walk: Walk | None = None) -> ReplicateSummary:
    """Reduce an outbreak to its counts, and with `log` its transmissions."""
    counts = daily_counts(replicate)[: int(walk.time) + 1 if walk else None]
    day = replicate.response_day
    return ReplicateSummary(
        counts=counts,
        response_day=day if day is not None and day < replicate.scenario.days else None,
        transmissions=transmission_table(replicate) if log else None,
        delegations=delegation_counts(replicate),
        measured={"contacts": walk.measured_contacts(), "movement": walk.movement_figures()}
        if walk
        else {},
    )


def collect(scenario: Scenario, replicates: Iterable[ReplicateSummary], logged: Event) -> RunResult:
    """Pool replicates in order, and set `logged` once there are enough transmissions."""
    counts: list[NDArray[np.int64]] = []
    response_days, logs, measured, rows = [], [], [], 0
    by_delegation: dict[str, Any] = {}
    for replicate in replicates:
        if replicate.transmissions is not None and rows < MOST_TRANSMISSIONS:
            replicate.transmissions.insert(0, "replicate", len(counts))
            logs.append(replicate.transmissions)
            rows += len(replicate.transmissions)
        if rows >= MOST_TRANSMISSIONS:
            logged.set()
        for name, values in (replicate.delegations or {}).items():
            by_delegation[name] = by_delegation.get(name, 0) + values
        counts.append(replicate.counts)
        response_days.append(replicate.response_day)
        measured += [replicate.measured] if replicate.measured else []

    pooled = _pool(measured) if measured else {}
    notes = _stuck_notes(pooled["movement"]["stuck"]) if measured else []
    if 0 < len(logs) < len(counts):
        notes.append(f"The transmissions are those of the first {len(logs):,} replicates.")
    return RunResult(
        scenario=scenario,
        transmissions=pd.concat(logs, ignore_index=True)
        if logs
        else pd.DataFrame(columns=["replicate", *TRANSMISSION_COLUMNS]),
        delegations=_delegation_table(scenario, by_delegation, len(counts)),
        measured=pooled,
        notes=notes + _fit_notes(scenario),
        _counts=np.array(counts),
        _response_days=response_days,
    )


def _pool(measured: list[dict[str, Any]]) -> dict[str, Any]:
    """Combine the measurements of several walks."""
    how: dict[str, Callable[[list[float]], float]] = {"steps": sum, "seconds": sum, "stuck": max}
    pooled: dict[str, Any] = {}
    for group, names in measured[0].items():
        for name in names:
            values = [walk[group][name] for walk in measured if walk[group][name] is not None]
            pooled.setdefault(group, {})[name] = how.get(name, fmean)(values) if values else None
    return pooled


def _delegation_table(
    scenario: Scenario, totals: dict[str, Any], replicates: int
) -> pd.DataFrame | None:
    if not totals:
        return None
    people = build_people(scenario)
    return pd.DataFrame(
        {
            "country": people.countries,
            "people": np.bincount(people.delegation, minlength=len(people.countries)),
            "arrival_day": people.arrival_day,
            "departure_day": np.minimum(people.departure_day, scenario.days),
            **{name: total / replicates for name, total in totals.items()},
        }
    )


def describe_recordings(replay: ReplayEngine, result: RunResult) -> None:
    """Add to a result what was measured while its recordings were made."""
    policies = possible_policies(replay.scenario)
    recorded = [replay.recorded(policy) for policy in policies]
    first_of_phase = {
        p.phase: r.contacts for p, r in reversed(list(zip(policies, recorded, strict=True)))
    }
    result.measured["contacts"] = {
        phase: first_of_phase.get(phase) for phase in ("baseline", "response")
    }
    result.notes.extend(_stuck_notes(max(level.stuck for level in recorded)))
    if any(level.seat_waits > _NOTABLE_SEAT_WAITS for level in recorded):
        result.notes.append(
            "Dining seats ran out in the recording, and replay cannot give an absent person's seat "
            "to another. Check the result with the walk engine (--engine walk)."
        )


def _stuck_notes(stuck: int) -> list[str]:
    advice = "Widen doors and corridors, add residence doors, or end the routine earlier."
    return [f"Up to {stuck:,} people were not home by midnight. {advice}"] if stuck else []


def _fit_notes(scenario: Scenario) -> list[str]:
    country = scenario.disease.beta_from
    if country and (status := country_fit(country)[1]) != "ok":
        return [f"The β of {country} comes from a fit with the status '{status}'."]
    return []
