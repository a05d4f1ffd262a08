"""The agents' ℜ₀, counted from who infected whom.

Each run starts a few chains in a full village under the response. The cases of the next generations
were infected in the village, and each is followed from infection to removal. The last generation
infects nobody, so nearly everyone stays susceptible.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from village_sim.errors import InputError
from village_sim.experiments.intervals import Estimate, ratio_interval
from village_sim.kernels.movement_state import Rows
from village_sim.meanfield.reproduction import mean_course_days
from village_sim.model.engines import EngineName, WalkEngine, prepare
from village_sim.model.measures import acts_daily
from village_sim.model.replay import ReplayEngine, replay_obstacle
from village_sim.model.threads import map_in_threads
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.fields import about
from village_sim.scenario.limits import MAX_DAYS, MAX_REPLICATES
from village_sim.scenario.measures import Arrivals, Staff

_GENERATIONS = range(1, 4)
# A room falls ill together, so the first generations swing up and down. In large rooms they would
# misplace the threshold by tens of percent. Later swings are small, and cancel in pairs.
_SETTLED_GENERATIONS = range(3, 7)
_CHAINS_PER_PERSON = 0.005
_SPARSE_CHAINS_PER_PERSON = 0.001  # where chains run long, or put bystanders in quarantine
_MOST_CASES_PER_CHAIN, _MOST_CASES_PER_ROOM_CHAIN = 10, 100
_PILOT_CHAINS = 100
_FEWEST_REPLICATES, _MOST_REPLICATES = 8, 2_000
_PILOT = MAX_REPLICATES  # the first of the replicates that are never counted
_REPLAYS_PER_TASK = 16


@dataclass(frozen=True)
class Count:
    """A counted ℜ₀, the `cases` behind it, and how many of them were never removed."""

    r0: Estimate
    cases: int
    unfinished: int


def count_r0(
    scenario: Scenario,
    *,
    engine: EngineName | None = None,
    replicates: int | None = None,
    progress: Progress = silent,
) -> Count:
    """Return the mean number infected by a case that was itself infected in the village.

    The response and every measure hold from the first day. Imports and later changes are left out.
    """
    engine = engine or ("walk" if replay_obstacle(scenario) else "replay")
    replicates = counting_replicates(scenario, engine, replicates)
    chains = _fitting_chains(scenario, engine, progress)
    response, size = scenario.response, _REPLAYS_PER_TASK if engine == "replay" else 1
    cycle = about("response.test_cycle_days").tell(response.test_cycle_days)
    task = f"Counting at {response.contacts:g} contacts, {cycle}"
    batches = [range(first, min(first + size, replicates)) for first in range(0, replicates, size)]
    tallies: list[tuple[float, int, int]] = []
    for batch in map_in_threads(lambda numbers: list(map(chains.tally, numbers)), batches):
        tallies += batch
        progress(task, len(tallies), replicates)
    infected, cases, unfinished = np.array(tallies).T
    if not cases.any():
        return Count(Estimate(0.0, 0.0, 0.0), 0, int(unfinished.sum()))
    r0 = Estimate(*(float(np.maximum(end, 0)) for end in ratio_interval(infected, cases)))
    return Count(r0, int(cases.sum()), int(unfinished.sum()))


def counting_replicates(scenario: Scenario, engine: EngineName, asked: int | None) -> int:
    """Return the runs asked for, or else as many as give a useful interval in reasonable time."""
    if asked is not None:
        if not 2 <= asked <= MAX_REPLICATES:
            raise InputError(
                f"--replicates must be from 2 to {MAX_REPLICATES:,} to count ℜ₀, not {asked:,}."
            )
        return asked
    if engine == "walk":
        return _FEWEST_REPLICATES
    # At the threshold, 150,000 cases count ℜ₀ to ±0.6%.
    daily = has_daily_measures(scenario)
    cases = 5_000 if scenario.tracing.coverage else 20_000 if daily else 150_000
    wanted = math.ceil(cases / len(_GENERATIONS) / _chains_per_run(scenario))
    return max(_FEWEST_REPLICATES, min(wanted, _MOST_REPLICATES // (8 if daily else 1)))


def has_daily_measures(scenario: Scenario) -> bool:
    """Return whether a measure acts every morning of a count, which leaves out travel."""
    return acts_daily(closed_village(scenario))


class _Chains:
    """Runs that start `number` chains, whose `generations` are counted. The starters are 0."""

    def __init__(
        self,
        scenario: Scenario,
        engine: EngineName,
        number: int,
        generations: range,
        progress: Progress,
    ) -> None:
        self._number, self._generations = number, generations
        self._pilots = math.ceil(_PILOT_CHAINS / number) if engine == "replay" else 1
        start = {
            "population": scenario.population,
            "response.day": 0,
            "disease.initial_exposed": number,
            "disease.initial_infectious": 0,
        }
        scenario = load_scenario(closed_village(scenario), start)
        self._susceptible = scenario.population * (1 - scenario.immunity.prior_share)
        course_days = min(MAX_DAYS, mean_course_days(scenario))
        self._usual_days = min(MAX_DAYS, math.ceil((6 + generations.stop) * course_days))

        @cache
        def lasting(days: int) -> ReplayEngine | WalkEngine:
            longer = scenario.model_copy(update={"days": days})
            return prepare(longer, engine, progress, generations.stop)

        self._lasting = lasting

    def cases_per_chain(self) -> float:
        """Return how large the chains grow, from runs that are not counted."""
        cases = sum(len(self.follow(_PILOT + pilot)) for pilot in range(self._pilots))
        return cases / self._pilots / self._number

    def follow(self, replicate: int) -> Rows:
        """Return a run's cases. It is repeated for longer while any who transmit are left."""
        days = self._usual_days
        while True:
            cases = self._lasting(days).run(replicate).cases
            if days == MAX_DAYS or not self._unfinished(cases):
                return cases
            days = min(MAX_DAYS, 2 * days)

    def tally(self, replicate: int) -> tuple[float, int, int]:
        """Return the infections by a run's counted cases, their number, and those never removed."""
        cases = self.follow(replicate)
        generation, first, end = (
            cases["generation"],
            self._generations.start,
            self._generations.stop,
        )
        # The other chains use up a percent or two of the susceptibles, which would bias the count
        # low. Cases are in order of infection, so a case's row is the number infected before it.
        infected_before = np.flatnonzero(generation > first)
        susceptible_share = 1 - infected_before / max(self._susceptible, len(cases))
        counted = (generation >= first) & (generation < end)
        return float((1 / susceptible_share).sum()), int(counted.sum()), self._unfinished(cases)

    def _unfinished(self, cases: Rows) -> int:
        transmitting = cases["generation"] < self._generations.stop
        return int(np.count_nonzero(transmitting & np.isinf(cases["removed_at"])))


def _fitting_chains(scenario: Scenario, engine: EngineName, progress: Progress) -> _Chains:
    """Return the longest chains that leave enough susceptibles: the higher ℜ₀, the shorter."""
    number, most = _chains_per_run(scenario), _MOST_CASES_PER_CHAIN
    if scenario.teams.room_size > 1:
        most = _MOST_CASES_PER_ROOM_CHAIN
        chains = _Chains(scenario, engine, number, _SETTLED_GENERATIONS, progress)
        if chains.cases_per_chain() <= most:
            return chains
    chains = _Chains(scenario, engine, number, _GENERATIONS, progress)
    excess = chains.cases_per_chain() / most
    if excess <= 1:
        return chains
    return _Chains(scenario, engine, math.ceil(number / excess**0.5), range(1, 2), progress)


def _chains_per_run(scenario: Scenario) -> int:
    sparse = scenario.tracing.coverage or scenario.teams.room_size > 1
    share = _SPARSE_CHAINS_PER_PERSON if sparse else _CHAINS_PER_PERSON
    return math.ceil(share * scenario.population)


def closed_village(scenario: Scenario) -> Scenario:
    """Return the scenario with everyone present throughout, no imports and no later changes."""
    return scenario.model_copy(update={"arrivals": Arrivals(), "staff": Staff(), "changes": ()})
