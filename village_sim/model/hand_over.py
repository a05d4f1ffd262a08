"""Replays that are told who is infected, so that a forecast can start from an estimate of today."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from village_sim.kernels.contacts.recording import Playback
from village_sim.kernels.epidemic.state import SUSCEPTIBLE, DiseaseState
from village_sim.kernels.states import Status
from village_sim.model.replay import ReplayEngine
from village_sim.model.replicate import Replicate, fork_playback
from village_sim.model.rows import copy_rows
from village_sim.model.rules import Strength
from village_sim.model.run_setup import Regime, RunSetup
from village_sim.model.tables import daily_by_group, daily_counts
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.policy import Policy, Switch

Integers = NDArray[np.int64]
_DRAWS_A_DAY = 2**16  # more than a case makes
_PEOPLE_FOR_THREADS = 5_000


def most_threads(scenario: Scenario) -> int | None:
    """Return 1 for a small village, whose runs spend most of their time holding the GIL."""
    return 1 if scenario.population < _PEOPLE_FOR_THREADS else None


class Sources(NamedTuple):
    """The cases at opening, and factors on the scenario's infected arrivals and host region."""

    initial: float = 0.0
    arrivals: float = 0.0
    host: float = 0.0


class Scalable:
    """A scenario whose hazards and sources can be scaled for each run, at almost no cost.

    The numbers are written into copies of the rules. A hazard is whatever changes in the rules when
    the strength is doubled, so a new route of infection is scaled without being listed here.
    """

    def __init__(
        self, engine: ReplayEngine, scenario: Scenario, generations: int | None = None
    ) -> None:
        """`scenario` must move people as the engine's own does."""
        self._engine, self.scenario = engine, scenario
        usual = engine.setup.strength
        doubled = Strength(*(2 * rate for rate in usual))
        self._usual, self._doubled = (
            replace(engine.setup.varied(scenario), strength_of=of, generations=generations)
            for of in (lambda _: usual, lambda _: doubled)
        )
        self._hazards: dict[Regime, list[tuple[str, str]]] = {}

    def at(self, spread: float, sources: Sources) -> ReplayEngine:
        """Return the engine with every hazard multiplied by `spread`."""
        disease, first = self.scenario.disease, round(sources.initial)
        share = disease.initial_exposed / disease.initial_cases if disease.initial_cases else 0.5
        exposed = round(share * first)
        cases = {"initial_exposed": exposed, "initial_infectious": first - exposed}
        parts: dict[str, Any] = {
            part.name: getattr(self._usual, part.name) for part in fields(RunSetup)
        } | {
            "scenario": self.scenario.model_copy(
                update={"disease": disease.model_copy(update=cases)}
            ),
            "_regimes": {},
        }
        setup = _ScaledSetup(
            **parts,
            unscaled=self._usual,
            arrivals=sources.arrivals,
            regime_of=lambda policy: self._regime(policy, spread, sources.host),
        )
        return ReplayEngine(setup, like=self._engine)

    def _regime(self, policy: Policy, spread: float, host: float) -> Regime:
        regime = self._usual.regime(policy)
        if regime not in self._hazards:
            doubled = self._doubled.regime(policy).rules
            self._hazards[regime] = [
                (table, name)
                for table, rows in regime.rules._asdict().items()
                for name in rows.dtype.names or ()
                if not np.array_equal(rows[name], getattr(doubled, table)[name], equal_nan=True)
            ]
        changing = {"groups", *(table for table, _ in self._hazards[regime])}
        copies = {table: copy_rows(getattr(regime.rules, table)) for table in changing}
        for table, name in self._hazards[regime]:
            copies[table][name] *= spread
        copies["groups"]["prevalence"] = np.minimum(host * copies["groups"]["prevalence"], 1)
        return replace(regime, rules=regime.rules._replace(**copies))


@dataclass(frozen=True, eq=False)
class _ScaledSetup(RunSetup):
    unscaled: RunSetup = field(kw_only=True)
    arrivals: float = field(kw_only=True)
    regime_of: Callable[[Policy], Regime] = field(kw_only=True)

    @cached_property
    def planned_policies(self) -> list[Policy]:
        return self.unscaled.planned_policies

    def regime(self, policy: Policy, progress: Progress = silent) -> Regime:
        if policy not in self._regimes:
            self._regimes[policy] = self.regime_of(policy)
        return self._regimes[policy]

    def new_disease_state(self, key: int) -> DiseaseState:
        state = super().new_disease_state(key)
        cohorts = copy_rows(state.cohorts)
        cohorts["prevalence"] = np.minimum(self.arrivals * cohorts["prevalence"], 1)
        return state._replace(cohorts=cohorts)


@dataclass
class SeededRun:
    """A replay under way, into which infections are put by number.

    Attributes:
        risk: For each group, the relative chance that one of its people is chosen.
        day: The midnight that it has reached.
    """

    engine: ReplayEngine
    replicate: Replicate
    risk: NDArray[np.float64] | None = None
    playback: Playback | None = None
    day: int = 0

    @classmethod
    def start(
        cls, engine: ReplayEngine, number: int, risk: NDArray[np.float64] | None = None
    ) -> Self:
        """Return a replicate at opening."""
        return cls(engine, Replicate(engine.setup, number), risk)

    def play(self, end: int, imports: NDArray[Any] | None = None) -> None:
        """Go on to a midnight. `imports` holds the cases to put in, by row of daily.csv."""
        if imports is not None:
            for row in np.flatnonzero(imports[: end + 1]).tolist():
                if row > self.day:
                    self._play_to(row - 1)
                    self.infect(int(imports[row]), imported=True)
        self._play_to(end)

    def rehearse(self, engine: ReplayEngine) -> Integers:
        """Return whom the cases would infect on the coming day, under another engine's hazards."""
        trial = self.under(engine, self.replicate.triggered)
        cases = trial.replicate.cases
        # This run makes no attempts of its own, so each day's must be given other random numbers.
        for counter in ("attempts", "quanta"):
            cases[counter] += _DRAWS_A_DAY * (self.day + 1)
        trial.play(self.day + 1)
        new = trial.replicate.cases[len(cases) :]
        return new["person"][new["source"] >= 0].astype(np.int64)

    def infect(self, count: int, exposed: Sequence[Integers] = (), imported: bool = False) -> None:
        """Infect so many at the coming noon, or all who can be if they are fewer.

        They are taken from each list of `exposed` in turn, and then from anyone who is free.
        """
        if not count:
            return
        replicate, noon = self.replicate, self.day + 0.5
        replicate.enter(self.day)
        # The draws ignore the state, so runs under different plans choose much the same people.
        rng = np.random.default_rng([replicate.key, self.day, imported])
        cases, everyone = len(replicate.cases), (0, len(replicate.persons), count)
        for first, end, wanted in (*self._by_group(count, rng), everyone):
            goal = min(len(replicate.cases) + wanted, cases + count)
            if len(replicate.cases) == goal:
                continue
            for people in self._queues(first, end, exposed, wanted, rng):
                people = people[replicate.persons["case"][people] == SUSCEPTIBLE]
                replicate.infect(people[: goal - len(replicate.cases)], noon, imported)
                if len(replicate.cases) == goal:
                    break

    def under(self, engine: ReplayEngine, triggered: list[Switch]) -> Self:
        """Return a copy that goes on under another scenario's timeline, on the same random numbers.

        `triggered` is what that scenario's triggers have done so far.
        """
        replicate = self.replicate.fork(self.replicate.key)
        replicate.triggered = list(triggered)
        replicate.follow(engine.setup)
        playback = fork_playback(self.playback) if self.playback else None
        return type(self)(engine, replicate, self.risk, playback, self.day)

    def daily(self) -> NDArray[np.float64]:
        """Return the rows of daily.csv so far."""
        return daily_counts(self.replicate)[: self.day + 1]

    def daily_by_group(self) -> NDArray[np.float64]:
        """Return each group's part of them, with the groups first."""
        return daily_by_group(self.replicate)[:, : self.day + 1]

    def _play_to(self, end: int) -> None:
        if end > self.day:
            self.playback = self.engine.play(self.replicate, self.playback, self.day, end)
            self.day = end

    def _by_group(self, count: int, rng: np.random.Generator) -> list[tuple[int, int, int]]:
        """Share out infections by `risk`. Return each group's span of people, and its number."""
        if self.risk is None:
            return []
        groups = self.replicate.disease.rules.groups
        weights = self.risk * (groups["end"] - groups["first"])
        numbers = rng.multinomial(count, weights / weights.sum())
        return list(zip(groups["first"], groups["end"], numbers, strict=True))

    def _queues(
        self,
        first: int,
        end: int,
        exposed: Sequence[Integers],
        wanted: int,
        rng: np.random.Generator,
    ) -> Iterator[Integers]:
        """Yield people from a span in random order: the exposed, a few of the free, then all."""
        for people in filter(len, exposed):
            yield rng.permutation(people[(first <= people) & (people < end)])
        is_free = self.replicate.status(self.day + 0.5) == Status.FREE.value
        few = rng.integers(first, end, 4 * wanted + 20)  # far quicker than shuffling everyone
        yield few[is_free[few]]
        everyone = first + rng.permutation(end - first)
        yield everyone[is_free[everyone]]
