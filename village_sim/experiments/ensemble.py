"""Running a scenario once or many times."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.model.engines import Walks, choose_engine
from village_sim.model.outbreak import Outbreak
from village_sim.model.replay import Replay
from village_sim.model.tables import (
    DAILY_COLUMNS,
    TRANSMISSION_COLUMNS,
    daily_counts,
    daily_table,
    delegation_counts,
    outcomes,
    transmission_table,
)
from village_sim.model.threads import map_in_threads
from village_sim.model.traffic import COMPILING
from village_sim.model.walk import Walk
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, ScenarioLike, load_scenario
from village_sim.scenario.limits import MAX_DAILY_ROWS, MAX_REPLICATES
from village_sim.scenario.links import country_fit
from village_sim.scenario.policy import possible_policies
from village_sim.village.people import build_people

MOST_TRANSMISSIONS = 2_000_000
WALKING = "Walking the village"
_REPLAYS_PER_TASK = 16
_NOTABLE_SEAT_WAITS = 0.5  # per meal; a wait is two minutes


@dataclass(frozen=True, eq=False)
class RunResult:
    """The runs of one scenario.

    Attributes:
        scenario: With the seed, engine and replicates used, so it gives these results again.
        transmissions: Who infected whom, for as many whole replicates as reach two million rows.
        delegations: Mean infections by delegation, or None if nobody travels in the scenario.
        measured: What the engine measured: `contacts` by phase, and `movement`.
        notes: Caveats for the reader.
    """

    scenario: Scenario
    transmissions: pd.DataFrame
    delegations: pd.DataFrame | None
    measured: dict[str, Any]
    notes: list[str]
    _counts: NDArray[np.int64]
    _response_days: list[int | None]

    @cached_property
    def daily(self) -> pd.DataFrame:
        """One row for each replicate and day."""
        return daily_table(self._counts)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row of outcomes for each replicate."""
        days = pd.array(self._response_days, dtype="Int64")
        return pd.DataFrame(
            {"replicate": range(len(days)), **outcomes(self._counts), "response_day": days}
        )

    def curves(self, column: str) -> NDArray[np.int64]:
        """Return a column of `daily` with shape (replicates, days + 1)."""
        return self._counts[:, :, DAILY_COLUMNS.index(column)]


@dataclass(frozen=True)
class _Replicate:
    counts: NDArray[np.int64]
    response_day: int | None
    transmissions: pd.DataFrame | None
    delegations: dict[str, NDArray[np.int64]] | None
    measured: dict[str, Any]


def run(
    scenario: ScenarioLike = None,
    *,
    engine: str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    transmissions: bool = True,
    progress: Progress = silent,
) -> RunResult:
    """Simulate a scenario.

    Args:
        scenario: A preset's name, a TOML file or a `Scenario`. Default: "baseline".
        engine: "walk" or "replay". Default: walk for one replicate, replay for more.
        replicates: Independent runs. Default: the scenario's `run.replicates`, or 1.
        seed: Replaces the scenario's.
        transmissions: Whether to keep who infected whom.
        progress: Called with (task, done, total).
    """
    scenario = load_scenario(scenario, seed=seed)
    replicates = checked_replicates(scenario, replicates, default=1)
    name = choose_engine(scenario, engine, replicates)
    scenario = load_scenario(scenario, {"run.engine": name, "run.replicates": replicates})
    logged = Event()  # set once no more transmissions are wanted
    if not transmissions:
        logged.set()
    if name == "walk":
        walks = Walks(scenario, progress)
        return _collect(scenario, _walked(walks, replicates, logged, progress), logged)
    replay = Replay(scenario, progress)
    result = _collect(scenario, _replayed(replay, replicates, logged, progress), logged)
    _describe_recordings(replay, result)
    return result


def result_of_walk(walk: Walk) -> RunResult:
    """Return the result of a walk that its caller has run, to closing or to the last midnight."""
    scenario = load_scenario(walk.outbreak.scenario, {"run.engine": "walk", "run.replicates": 1})
    result = _collect(scenario, [_summarise(walk.outbreak, True, walk)], Event())
    if number := walk.outbreak.replicate:
        result.notes.append(f"This is replicate {number} of its seed; the files number it 0.")
    return result


def checked_replicates(scenario: Scenario, replicates: int | None, default: int) -> int:
    """Return the replicates asked for, or the scenario's, or the default, if within the limits."""
    if replicates is None:
        replicates = scenario.run.replicates or default
    most = min(MAX_REPLICATES, MAX_DAILY_ROWS // (scenario.days + 1))
    if not 1 <= replicates <= most:
        raise InputError(
            f"--replicates must be from 1 to {most:,} for {scenario.days:,} days, not "
            f"{replicates:,}. `village-sim sweep` streams larger studies to disk."
        )
    return replicates


def _summarise(outbreak: Outbreak, log: bool, walk: Walk | None = None) -> _Replicate:
    counts = daily_counts(outbreak)[: int(walk.time) + 1 if walk else None]
    return _Replicate(
        counts=counts,
        response_day=outbreak.response_day,
        transmissions=transmission_table(outbreak) if log else None,
        delegations=delegation_counts(outbreak),
        measured={"contacts": walk.measured_contacts(), "movement": walk.movement()}
        if walk
        else {},
    )


def _walked(
    walks: Walks, replicates: int, logged: Event, progress: Progress
) -> Iterator[_Replicate]:
    days, stopped = walks.scenario.days, Event()
    days_done = np.zeros(replicates, np.int64)
    Walk(walks.cast, 0, progress).advance(1)  # compiles under its own message

    def walk_one(replicate: int) -> _Replicate:
        walk = Walk(walks.cast, replicate)
        while not (walk.finished or stopped.is_set()):
            walk.advance(walk.ticks_per_day)
            days_done[replicate] += 1
            progress(WALKING, int(days_done.sum()), replicates * days)
        return _summarise(walk.outbreak, not logged.is_set(), walk)

    progress(WALKING, 0, replicates * days)
    try:
        yield from map_in_threads(walk_one, range(replicates), replicates)
    finally:
        stopped.set()


def _replayed(
    replay: Replay, replicates: int, logged: Event, progress: Progress
) -> Iterator[_Replicate]:
    def replay_some(first: int) -> list[_Replicate]:
        numbers = range(first, min(first + _REPLAYS_PER_TASK, replicates))
        return [_summarise(replay.run(number), not logged.is_set()) for number in numbers]

    if not Replay.is_compiled():
        progress(COMPILING, 0, None)
        replay.run(0)
    firsts = range(0, replicates, _REPLAYS_PER_TASK)
    for first, batch in zip(firsts, map_in_threads(replay_some, firsts), strict=True):
        progress("Replaying epidemics", first + len(batch), replicates)
        yield from batch


def _collect(scenario: Scenario, replicates: Iterable[_Replicate], logged: Event) -> RunResult:
    counts, response_days, logs, measured, rows = [], [], [], [], 0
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


def _describe_recordings(replay: Replay, result: RunResult) -> None:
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
