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
from village_sim.kernels.crowd import Rows
from village_sim.model.engines import EngineName, Walks, prepare
from village_sim.model.measures import measures_of
from village_sim.model.replay import Replay, replay_obstacle
from village_sim.model.threads import map_in_threads
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.limits import MAX_DAYS, MAX_REPLICATES
from village_sim.scenario.measures import Arrivals, Staff

# With roommates or tracing, the first generation is not yet typical; three together are.
_GENERATIONS = 3
_CHAINS_PER_PERSON = 0.005
_TRACED_CHAINS_PER_PERSON = 0.001  # each case also puts bystanders in quarantine
_MOST_CASES_PER_CHAIN = 10
_FEWEST_REPLICATES, _MOST_REPLICATES = 8, 2_000
_PILOT = MAX_REPLICATES  # a replicate that is never counted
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
    chains = _Chains(scenario, engine, _chains_per_run(scenario), _GENERATIONS, progress)
    growth = len(chains.follow(_PILOT)) / chains.number / _MOST_CASES_PER_CHAIN
    if growth > 1:  # far above the threshold, fewer and shorter chains leave enough susceptibles
        chains = _Chains(scenario, engine, math.ceil(chains.number / growth**0.5), 1, progress)

    response, size = scenario.response, _REPLAYS_PER_TASK if engine == "replay" else 1
    task = f"Counting at {response.contacts:g} contacts, test cycle {response.test_cycle_days:g}"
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
    # At the threshold, 150,000 cases count ℜ₀ to ±0.6%. Daily measures make a run far dearer.
    daily = any(measure.each_morning for measure in measures_of(closed_village(scenario)))
    cases = 5_000 if scenario.tracing.coverage else 20_000 if daily else 150_000
    wanted = math.ceil(cases / _GENERATIONS / _chains_per_run(scenario))
    return max(_FEWEST_REPLICATES, min(wanted, _MOST_REPLICATES // (8 if daily else 1)))


class _Chains:
    """Runs that start `number` chains, of which `generations` are counted after the first."""

    def __init__(
        self,
        scenario: Scenario,
        engine: EngineName,
        number: int,
        generations: int,
        progress: Progress,
    ) -> None:
        self.number, self._generations = number, generations
        start = {
            "population": scenario.population,
            "response.day": 0,
            "disease.initial_exposed": number,
            "disease.initial_infectious": 0,
        }
        scenario = load_scenario(closed_village(scenario), start)
        self._susceptible = scenario.population * (1 - scenario.immunity.prior_share)
        course_days = scenario.disease.incubation_days + scenario.response.test_cycle_days
        self._usual_days = min(MAX_DAYS, math.ceil(10 * course_days))

        @cache
        def lasting(days: int) -> Replay | Walks:
            longer = scenario.model_copy(update={"days": days})
            return prepare(longer, engine, progress, generations + 1)

        self._lasting = lasting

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
        generation = cases["generation"]
        # The other chains use up a percent or two of the susceptibles, which would bias the count
        # low. Cases are in order of infection, so a case's row is the number infected before it.
        susceptible_share = 1 - np.flatnonzero(generation >= 2) / max(self._susceptible, len(cases))
        counted = (generation >= 1) & (generation <= self._generations)
        return float((1 / susceptible_share).sum()), int(counted.sum()), self._unfinished(cases)

    def _unfinished(self, cases: Rows) -> int:
        transmitting = cases["generation"] <= self._generations
        return int(np.count_nonzero(transmitting & np.isinf(cases["removed_at"])))


def _chains_per_run(scenario: Scenario) -> int:
    share = _TRACED_CHAINS_PER_PERSON if scenario.tracing.coverage else _CHAINS_PER_PERSON
    return math.ceil(share * scenario.population)


def closed_village(scenario: Scenario) -> Scenario:
    """Return the scenario with everyone present throughout, no imports and no later changes."""
    return scenario.model_copy(update={"arrivals": Arrivals(), "staff": Staff(), "changes": ()})
