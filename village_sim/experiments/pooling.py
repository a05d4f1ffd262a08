"""Reducing each replicate to what is kept of it, and pooling those into one result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from village_sim.evaluating.batch import Rows
from village_sim.evaluating.priors import Prior
from village_sim.evaluating.store import Store
from village_sim.evaluating.uncertain import draw_table
from village_sim.experiments.caveats import (
    calibration_notes,
    scenario_notes,
    stuck_notes,
)
from village_sim.experiments.rooms import room_table
from village_sim.experiments.run_notes import false_positive_notes
from village_sim.experiments.seats import seat_notes, seat_table
from village_sim.experiments.site_spread import site_spread
from village_sim.intervals import mean_interval, widened
from village_sim.meanfield.ode import solve_ode
from village_sim.meanfield.scope import beyond_the_ode
from village_sim.model import tables
from village_sim.model.outcomes import cost_of, outcomes, unknown_in
from village_sim.model.replay import ReplayEngine
from village_sim.model.replicate import Replicate
from village_sim.model.run_setup import RunSetup
from village_sim.model.shortage import fault_notes, fault_of
from village_sim.model.walk import Walk
from village_sim.notes import Note
from village_sim.progress import Progress
from village_sim.results.run import RunResult
from village_sim.scenario import Scenario
from village_sim.scenario.arrivals import Arrivals
from village_sim.scenario.policy import possible_policies
from village_sim.scenario.unused import input_notes

MOST_TRANSMISSIONS = 2_000_000
_NO_TRAVEL = vars(Arrivals())


@dataclass(frozen=True)
class ReplicateSummary:
    """What is kept of one run."""

    counts: NDArray[np.float64]
    response_day: int | None
    transmissions: pd.DataFrame | None
    totals: dict[str, dict[str, NDArray[Any]]]  # by delegation, by group and by room
    measured: dict[str, Any]
    recording_error: float


def summarise(replicate: Replicate, log: bool, engine: Walk | ReplayEngine) -> ReplicateSummary:
    """Reduce an outbreak to its counts, and with `log` its transmissions."""
    scenario, day, accounts = replicate.scenario, replicate.response_day, tables.Accounts(replicate)
    counts = accounts.daily_counts()
    totals: dict[str, Any] = {}
    measured, error = {}, 0.0
    if vars(scenario.arrivals) != _NO_TRAVEL:
        totals["delegations"] = accounts.delegation_counts()
    if scenario.groups or scenario.is_event or replicate.disease.ledger.shape[1] > 1:
        totals["groups"] = accounts.group_counts()
    if isinstance(engine, Walk):
        counts = counts[: int(engine.time) + 1]
        measured = {"contacts": engine.measured_contacts(), "movement": engine.movement_figures()}
        totals["seats"] = {"shortages": engine.movement.shortages.copy()}
    else:
        error = engine.recording_error(replicate)
        totals["seats"] = {"shortages": engine.shortages(replicate)}
    transmissions = tables.transmission_table(replicate) if log else None
    day = day if day is not None and day < scenario.days else None
    return ReplicateSummary(counts, day, transmissions, totals, measured, error)


class Pooling(Store):
    """Takes the "summary" of each replicate, and pools them in the order of their numbers.

    Attributes:
        wants_transmissions: Turns false once there are enough.
    """

    def __init__(self, transmissions: bool) -> None:
        super().__init__()
        self.wants_transmissions = transmissions
        self._early: dict[int, ReplicateSummary] = {}
        self._pooled: list[ReplicateSummary] = []
        self._totals: dict[str, dict[str, Any]] = {}
        self._logged = 0

    def add(self, engine: str, variant: int, first: int, rows: Rows) -> None:
        """Pool these replicates, or hold them until those before them have come."""
        self._early.update(enumerate(rows["summary"], first))
        while replicate := self._early.pop(len(self._pooled), None):
            log = replicate.transmissions if self.wants_transmissions else None
            if log is not None:
                log.insert(0, "replicate", len(self._pooled))
                self._logged += len(log)
                self.wants_transmissions = self._logged < MOST_TRANSMISSIONS
            for table, columns in replicate.totals.items():
                sums = self._totals.setdefault(table, {})
                sums |= {name: sums.get(name, 0) + values for name, values in columns.items()}
            self._pooled.append(replace(replicate, transmissions=log, totals={}))

    def result(
        self,
        scenario: Scenario,
        engine: RunSetup | ReplayEngine,
        progress: Progress,
        priors: Sequence[Prior] = (),
    ) -> RunResult:
        """Return the result of all that has been pooled."""
        return _result(scenario, engine, self._pooled, self._totals, progress, priors)


def _result(
    scenario: Scenario,
    engine: RunSetup | ReplayEngine,
    replicates: list[ReplicateSummary],
    totals: dict[str, dict[str, Any]],
    progress: Progress,
    priors: Sequence[Prior],
) -> RunResult:
    logs = [one.transmissions for one in replicates if one.transmissions is not None]
    error = fmean(one.recording_error for one in replicates)
    setup = engine if isinstance(engine, RunSetup) else engine.setup
    daily, count = np.array([one.counts for one in replicates]), len(replicates)
    runs = pd.DataFrame({"replicate": range(count), **outcomes(daily)})
    runs = runs.drop(columns=list(unknown_in(scenario)), errors="ignore")
    if prices := scenario.prices():
        runs["cost"] = cost_of(runs, prices)
    runs["response_day"] = pd.array([one.response_day for one in replicates], dtype="Int64")
    if isinstance(engine, ReplayEngine):
        pooled, notes = _of_recordings(engine)
    else:
        pooled = _pool([one.measured for one in replicates])
        notes = stuck_notes(pooled["movement"]["stuck"])
    if 0 < len(logs) < count:
        notes.append(
            Note(
                "transmissions_cut",
                f"The transmissions are those of the first {len(logs):,} replicates.",
            )
        )

    @cache
    def links() -> pd.DataFrame:
        none = pd.DataFrame(columns=["replicate", *tables.TRANSMISSION_COLUMNS])
        return pd.concat(logs, ignore_index=True) if logs else none

    means = {name: {k: v / count for k, v in sums.items()} for name, sums in totals.items()}
    has_air = scenario.has_air and logs
    seats = seat_table(setup, means["seats"]["shortages"])
    notes += seat_notes(seats, scenario.population)
    made = {
        "daily": lambda: tables.daily_table(scenario, daily),
        "runs": runs.join(draw_table(priors, scenario.seed, count)),
        "transmissions": links,
        "places": (lambda: _place_table(links(), len(logs))) if logs else None,
        "delegations": _delegation_table(setup, means.get("delegations")),
        **_group_tables(scenario, means.get("groups")),
        "seats": seats,
        "rooms": room_table(engine, progress) if has_air else None,
    }
    notes += [*input_notes(scenario), *scenario_notes(scenario)]
    notes += calibration_notes(scenario) + _chance_notes(scenario, runs)

    spread, spread_notes = site_spread(scenario, progress, setup.strength)
    notes[:0] = spread_notes
    drawn = {"uncertain": {prior.key: [prior.low, prior.high] for prior in priors}}
    notes += false_positive_notes({"": runs})

    def facts() -> dict[str, Any]:
        return _facts(scenario, runs, links(), daily.shape[1] - 1, error) | pooled | drawn | spread

    return RunResult(made, facts, notes, scenario=scenario)


def _facts(
    scenario: Scenario, runs: pd.DataFrame, links: pd.DataFrame, days_run: int, error: float
) -> dict[str, Any]:
    values = runs.drop(columns=["replicate", "response_day"])
    means = {name: mean_interval(column) for name, column in values.items()}
    for name in ("cumulative_infections", "infected_in_village"):
        means[name] = widened(means[name], error)
    intervals = {name: (max(mean.low, 0), mean.high) for name, mean in means.items()}
    middle = runs["response_day"].sort_values(na_position="last").iloc[(len(runs) - 1) // 2]
    return {
        "engine": scenario.run.engine,
        "replicates": len(runs),
        "population": scenario.population,
        "days": scenario.days,
        "days_run": days_run,
        **{name: column.mean() if len(runs) > 1 else column[0] for name, column in values.items()},
        "intervals": intervals if len(runs) > 1 else None,
        "recording_error": error,
        "large_outbreak": scenario.large_outbreak_size,
        "chance_large": (runs["infected_in_village"] >= scenario.large_outbreak_size).mean(),
        "response_day": None if pd.isna(middle) else int(middle),
        "ode_cumulative_infections": solve_ode(scenario)["cumulative_infections"][days_run],
        "beyond_the_ode": beyond_the_ode(scenario),
        "infections_by_place": links["place"].value_counts().to_dict(),
        "infections_by_route": links["route"].value_counts().to_dict(),
    }


def _pool(measured: list[dict[str, Any]]) -> dict[str, Any]:
    """Combine the measurements of several walks."""
    how: dict[str, Callable[[list[float]], float]] = {"steps": sum, "seconds": sum, "stuck": max}
    pooled: dict[str, Any] = {}
    for group, names in measured[0].items():
        for name in names:
            values = [walk[group][name] for walk in measured if walk[group][name] is not None]
            pooled.setdefault(group, {})[name] = how.get(name, fmean)(values) if values else None
    return pooled


def _of_recordings(replay: ReplayEngine) -> tuple[dict[str, Any], list[str]]:
    """Return what was measured while the recordings were made, and notes on it."""
    policies = possible_policies(replay.scenario)
    first_of_phase = {policy.phase: policy for policy in reversed(policies)}
    contacts = dict.fromkeys(("baseline", "response")) | {
        phase: replay.contacts(policy) for phase, policy in first_of_phase.items()
    }
    days = [replay.filtered(policy).recorded.measured for policy in policies]
    notes = stuck_notes(max(measured.stuck for measured in days))
    return {"contacts": contacts}, notes + fault_notes(fault_of(replay), "replay")


def _place_table(links: pd.DataFrame, replicates: int) -> pd.DataFrame:
    counts = (
        links.groupby(["place_name", "place", "route"])
        .size()
        .sort_values(ascending=False, kind="stable")
    )
    table = (counts / replicates).rename("infections").reset_index()
    return table.rename(columns={"place_name": "name"}).assign(share=counts.to_numpy() / len(links))


def _delegation_table(setup: RunSetup, means: dict[str, Any] | None) -> pd.DataFrame | None:
    people = setup.people
    return means and pd.DataFrame(  # type: ignore[return-value]
        {
            "country": people.countries,
            "people": np.bincount(people.delegation, minlength=len(people.countries)),
            "arrival_day": people.arrival_day,
            "departure_day": np.minimum(people.departure_day, setup.scenario.days),
            **means,
        }
    )


def _group_tables(scenario: Scenario, means: dict[str, Any] | None) -> dict[str, pd.DataFrame]:
    if not means:
        return {}
    names, sizes = zip(*((group.name, group.people) for group in scenario.all_groups), strict=True)
    pairs = pd.MultiIndex.from_product([names, names], names=["target_group", "source_group"])
    between = pd.Series(means.pop("infected_by").ravel(), pairs, name="infections").reset_index()
    daily = means.pop("daily")
    rows = pd.MultiIndex.from_product([range(daily.shape[1]), names], names=["day", "group"])
    by_day = pd.DataFrame(
        daily.swapaxes(0, 1).reshape(len(rows), -1), rows, list(tables.GROUP_DAILY)
    )
    return {
        "groups_daily": by_day.reset_index(),
        "groups": pd.DataFrame({"group": names, "people": sizes, **means}),
        "between_groups": between[["source_group", "target_group", "infections"]],
    }


def _chance_notes(scenario: Scenario, runs: pd.DataFrame) -> list[str]:
    first_cases, few = scenario.disease.initial_cases, 20
    if not runs["cumulative_infections"].any():
        source = "arrivals.prevalence" if scenario.is_event else "disease.initial_infectious"
        return [Note("no_infection", f"Nobody brought the infection in. Set {source}.")]
    if not scenario.is_event and 0 < first_cases < few and (runs["imported"] == first_cases).all():
        return [
            Note(
                "chance_decides",
                f"From {first_cases} initial case{'s' * (first_cases > 1)}, chance decides "
                "whether an outbreak takes off, so a run can be far from the ODE. `compare` "
                "gives the odds; the preset `outbreak` starts from 100 cases.",
            )
        ]
    if len(runs) == 1:
        return [
            Note(
                "single_run",
                "Chance matters in a single run. Many `replicates` of `run` show how much.",
            )
        ]
    return []
