"""One replicate's epidemic, policy and measures. An engine adds only the contacts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from village_sim.kernels import confinement, disease
from village_sim.kernels.contacts import Recording
from village_sim.kernels.disease_state import health_at
from village_sim.kernels.movement_state import NOBODY, Rows
from village_sim.kernels.random import stream_key, uniforms
from village_sim.kernels.states import Place, Purpose
from village_sim.meanfield.reproduction import removal_rate
from village_sim.model.run_setup import RunSetup
from village_sim.scenario import Scenario
from village_sim.scenario.policy import Policy, planned_response_day, policy_on, timeline

MOMENT = 1e-6  # measures act this long after midnight, so each day's row is from before they do


@dataclass(frozen=True)
class Measure:
    """Something done to an outbreak between days, in the same way under both engines.

    A measure keeps its state in `Replicate.kept`, which checkpoints save.
    """

    is_on: Callable[[Scenario], object]
    at_opening: Callable[["Replicate"], None] | None = None
    each_morning: Callable[["Replicate"], None] | None = None
    at_closing: Callable[["Replicate"], None] | None = None


class Replicate:
    """The state of one replicate, and the actions that measures take on it."""

    def __init__(self, setup: RunSetup, number: int, measures: Sequence[Measure]) -> None:
        self.setup, self.scenario, self.number = setup, setup.scenario, number
        self.key = stream_key(self.scenario.seed, number)
        self.epidemic = setup.new_disease_state(self.key)
        self.persons = self.epidemic.people
        self.day = 0
        self.response_day = planned_response_day(self.scenario)
        self.policies = setup.planned_policies
        self.memory: dict[str, NDArray[Any]] = {}
        self.meetings: dict[int, Recording] = {}  # recent days, one each, if tracing needs them
        self._measures = measures
        self._each_morning = [measure.each_morning for measure in measures if measure.each_morning]
        initial = self.scenario.disease
        disease.seed_cases(self.epidemic, initial.initial_infectious, initial.initial_exposed)
        for measure in measures:
            if measure.at_opening:
                measure.at_opening(self)

    @property
    def policy(self) -> Policy:
        """The policy in force today."""
        return policy_on(self.policies, self.day)

    @property
    def now(self) -> float:
        """The time at which this morning's measures act."""
        return self.day + MOMENT

    @property
    def cases(self) -> Rows:
        """The cases so far, in order of infection."""
        return self.epidemic.cases[: self.epidemic.rules["cases"][0]]

    def start_day(self, day: int) -> None:
        """Set the day's policy, find its removals, and apply the measures."""
        self.day = day
        trigger = self.scenario.response.at_detected_cases
        if (
            self.response_day is None
            and self.epidemic.ledger["detected"][: day + 1].sum() >= trigger
        ):
            self.response_day = day
            self.policies = timeline(self.scenario, day)
        policy, rules = self.policy, self.epidemic.rules
        by_rate = policy.test_cycle_days is not None and not self.scenario.testing.scheduled
        rate = (
            removal_rate(self.scenario, policy) if by_rate else self.scenario.baseline.removal_rate
        )
        rules["removal_rate"], rules["test_rate"] = rate, rate * by_rate
        disease.start_day(self.epidemic, day)
        self.meetings.pop(day - self.scenario.tracing.lookback_days - 2, None)
        for act in self._each_morning:
            act(self)

    def next_morning_with_work(self) -> int:
        """Return the next day that needs `start_day`; the kernels can run until then alone."""
        if self.response_day is None or self._each_morning:
            return self.day + 1
        for policy in self.policies:
            if policy.day > self.day:
                return min(policy.day, self.scenario.days)
        return self.scenario.days

    def close(self) -> None:
        """End the last day."""
        self.day = self.scenario.days
        for measure in self._measures:
            if measure.at_closing:
                measure.at_closing(self)

    def kept(
        self, name: str, fill: float, shape: int | tuple[int, ...] | None = None
    ) -> NDArray[np.float64]:
        """Return a measure's own array, one value a person unless `shape` says otherwise."""
        if name not in self.memory:
            self.memory[name] = np.full(shape or self.scenario.population, fill, dtype=np.float64)
        return self.memory[name]

    def draw(
        self, purpose: Purpose, people: ArrayLike, counter: ArrayLike = 0
    ) -> NDArray[np.float64]:
        """Return a uniform number for each person, fixed by the person, purpose and counter."""
        people = _integers(people)
        return uniforms(self.key, people, purpose, _integers(counter, people.shape))

    def health(self, time: float) -> NDArray[np.uint8]:
        """Return everyone's Health."""
        return health_at(self.epidemic, float(time))

    def isolated(self, time: float) -> NDArray[np.bool_]:
        """Return who is in isolation."""
        return (self.persons["isolated_from"] <= time) & (time < self.persons["isolated_until"])

    def free_until(self, midnight: int) -> NDArray[np.float64]:
        """Return the time to which each person is free on the day that starts at `midnight`."""
        until = np.where(self.persons["present"], np.inf, midnight)
        for kind in ("isolated", "quarantined"):
            applies = self.persons[f"{kind}_until"] > midnight + MOMENT
            np.minimum(until, self.persons[f"{kind}_from"], out=until, where=applies)
        return until

    def infect(
        self,
        people: ArrayLike,
        place: Place,
        sources: ArrayLike = NOBODY,
        cells: ArrayLike = NOBODY,
    ) -> None:
        """Put those of the people who are susceptible in E, this morning."""
        people = _integers(people)
        sources, cells = _integers(sources, people.shape), _integers(cells, people.shape)
        disease.infect_all(self.epidemic, people, sources, cells, int(place), self.now)

    def isolate(self, people: ArrayLike, times: ArrayLike) -> None:
        """Detect and isolate people at times of today."""
        people = _integers(people)
        times = np.array(np.broadcast_to(times, people.shape), dtype=np.float64)
        confinement.isolate_all(self.epidemic, people, times)

    def quarantine(self, people: ArrayLike, time: float, days: float) -> None:
        """Keep people in their rooms from a time of today, to the midnight after `days`."""
        until = float(np.ceil(time + days - 2 * MOMENT))
        confinement.quarantine_all(self.epidemic, _integers(people), time, until)

    def admit(self, people: NDArray[np.intp]) -> None:
        """Let people into the village this morning."""
        self.epidemic.ledger["present"][self.day + 1] += (~self.persons["present"][people]).sum()
        self.persons["present"][people] = True

    def send_home(self, people: NDArray[np.intp]) -> None:
        """Let people leave this morning. Those in isolation stay in it until released."""
        confinement.depart_all(self.epidemic, _integers(people), self.now)

    def count_tests(self, tests: int) -> None:
        """Add to today's tests. Those taken at closing belong to the last day."""
        self.epidemic.ledger["tests"][min(self.day + 1, self.scenario.days)] += tests


def _integers(values: ArrayLike, shape: tuple[int, ...] | None = None) -> NDArray[np.int64]:
    return np.array(values if shape is None else np.broadcast_to(values, shape), np.int64, ndmin=1)
