"""One replicate's epidemic and policy. An engine adds only the contacts."""

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from village_sim.kernels.contacts.recording import PLAYED, Playback, Recording, new_scratch
from village_sim.kernels.epidemic import detection, infection, restrictions
from village_sim.kernels.epidemic.census import health_at
from village_sim.kernels.epidemic.state import IMMUNE, SUSCEPTIBLE, UNKNOWN
from village_sim.kernels.measures.travel import infected_arrivals
from village_sim.kernels.movement.state import NOBODY, Rows
from village_sim.kernels.random import stream_key, uniforms
from village_sim.kernels.states import Place, Purpose, Reason, Status
from village_sim.model.rows import copy_first_rows, copy_rows
from village_sim.model.run_setup import Regime, RunSetup
from village_sim.progress import Progress, silent
from village_sim.scenario.policy import (
    RESPONSE,
    Policy,
    Switch,
    planned_response_day,
    planned_switches,
    policy_on,
    timeline,
    triggered_switches,
    waits_for_detections,
)


class Replicate:
    """The state of one replicate, and what a user can do to it."""

    def __init__(self, setup: RunSetup, number: int) -> None:
        self.setup, self.scenario, self.number = setup, setup.scenario, number
        self.key = stream_key(self.scenario.seed, number)
        self.disease = setup.new_disease_state(self.key)
        self.persons = self.disease.people
        self.day = 0
        self.triggered: list[Switch] = []
        self.policies = setup.planned_policies
        initial = self.scenario.disease
        infection.seed_cases(self.disease, initial.initial_infectious, initial.initial_exposed)
        if share := self.scenario.immunity.prior_share:
            may_be_immune = self.persons["case"] == SUSCEPTIBLE
            uninfected = np.flatnonzero(may_be_immune & ~infected_arrivals(self.disease))
            draws = uniforms(self.key, uninfected, Purpose.IMMUNE, np.zeros_like(uninfected))
            count = round(len(uninfected) * share)
            in_turn = np.argpartition(draws, count - 1) if count else uninfected[:0]
            self.persons["case"][uninfected[in_turn[:count]]] = IMMUNE

    @property
    def policy(self) -> Policy:
        """The policy in force today."""
        return policy_on(self.policies, self.day)

    @property
    def response_day(self) -> int | None:
        """The day of the response, or None while it waits for detections."""
        set_off = (switch.day for switch in self.triggered if switch.number == RESPONSE)
        return next(set_off, planned_response_day(self.scenario))

    @property
    def cases(self) -> Rows:
        """The cases so far, in order of infection."""
        return self.disease.cases[: self.disease.progress["cases"][0]]

    def enter(self, day: int, progress: Progress = silent) -> Regime:
        """Decide a day's policy from the detections before it, and put its rules in force."""
        self.day, scenario = day, self.scenario
        if waits_for_detections(scenario):
            detected = self.disease.ledger["detected"][: day + 1].sum(axis=1).cumsum()
            earlier = planned_switches(scenario, None) + self.triggered
            if switches := triggered_switches(scenario, earlier, detected.tolist()):
                self.triggered += switches
                self.follow(self.setup)
        regime = self.setup.regime(self.policy, progress)
        if regime.rules is not self.disease.rules:
            before, now = self.disease.rules.params[0], regime.rules.params[0]
            self.disease = self.disease._replace(rules=regime.rules)
            if any(before[name] != now[name] for name in ("peak_hazard", "emits")):
                infection.restart_spreading(self.disease)
        return regime

    def fork(self, key: int) -> Self:
        """Return a copy with the same past and the same traits, whose future has other chance."""
        other = copy.copy(self)
        disease, in_use = self.disease, self.disease.progress[0]
        copies: dict[str, Any] = {
            name: copy_rows(getattr(disease, name)) for name in ("people", "ledger", "progress")
        }
        for name in ("restrictions", "cases", "ongoing", "watched", "quanta"):
            copies[name] = copy_first_rows(getattr(disease, name), in_use[name])
        other.disease, other.triggered = self.disease._replace(**copies), list(self.triggered)
        other.key = other.disease.progress["key"] = key
        other.persons = other.disease.people
        return other

    def follow(self, setup: RunSetup) -> None:
        """Go on under a scenario that differs only in strength and in the policies to come."""
        self.setup, self.scenario = setup, setup.scenario
        self.policies = setup.planned_policies
        if self.triggered:
            self.policies = timeline(self.scenario, self.response_day, self.triggered)

    def next_decision(self) -> int:
        """Return the next day whose policy may differ. The kernels can run until then alone."""
        scenario = self.scenario
        if self.response_day is None or any(change.is_triggered for change in scenario.changes):
            return self.day + 1
        days = (policy.day for policy in self.policies if policy.day > self.day)
        return min(next(days, scenario.days), scenario.days)

    def new_playback(self, recording: Recording, habits: int) -> Playback:
        """Return a playback in which no day has been played."""
        days, people = self.scenario.days, self.scenario.population
        played = np.zeros(days, PLAYED)
        played["number"] = -1
        return Playback(
            recording, recording, played, np.zeros((days, habits), np.float32), new_scratch(people)
        )

    def health(self, time: float) -> NDArray[np.uint8]:
        """Return everyone's Health."""
        return health_at(self.persons, self.cases, float(time))

    def status(self, time: float) -> NDArray[np.uint8]:
        """Return everyone's Status."""
        return restrictions.statuses_at(self.disease, float(time))

    def present(self, time: float) -> NDArray[np.bool_]:
        """Return who is in the village: free, ill, in quarantine or in isolation."""
        return np.isin(
            self.status(time), (Status.FREE, Status.QUARANTINED, Status.ISOLATED, Status.ILL)
        )

    def stays(self, reason: Reason) -> Rows:
        """Return a copy of everyone's latest restriction for a reason. It may start at infinity."""
        return self.disease.restrictions[self.persons["restricted"], reason]

    def undetected(self, time: float) -> int:
        """Return how many cases who have not left are in E or I, and not yet found, at a time."""
        cases = self.cases
        is_here = self.persons["leaves"][cases["person"]] > time
        return int(np.sum(is_here & (cases["removed_at"] > time) & (cases["found_at"] >= time)))

    @property
    def susceptible_share(self) -> float:
        """The share of everyone who can still be infected."""
        return float(np.mean(self.persons["case"] == SUSCEPTIBLE))

    def infect(self, people: ArrayLike, time: float, imported: bool = False) -> None:
        """Infect the susceptible among people, at a time of today or at the coming midnight.

        They have no source. Unless `imported`, they count as infected in the village.
        """
        source, place = (NOBODY, Place.HOST_REGION) if imported else (UNKNOWN, Place.PATH)
        infection.infect_all(self.disease, _integers(people), float(time), source, int(place))

    def isolate(self, people: ArrayLike, time: float) -> None:
        """Detect and isolate people at a time of today."""
        detection.isolate_all(self.disease, _integers(people), float(time))

    def quarantine(self, people: ArrayLike, time: float, days: float) -> None:
        """Keep people in their rooms from a time of today."""
        restrictions.quarantine_all(
            self.disease, _integers(people), float(time), float(time + days)
        )

    def send_home(self, people: ArrayLike, time: float) -> None:
        """Let people leave the village at a time of today, or never come."""
        restrictions.send_all_home(self.disease, _integers(people), float(time))


def fork_playback(playback: Playback) -> Playback:
    """Return a playback for a fork, which shares the recordings and nothing that a run writes."""
    scratch = new_scratch(len(playback.scratch.met))
    return playback._replace(
        days=playback.days.copy(), activity=playback.activity.copy(), scratch=scratch
    )


def _integers(values: ArrayLike) -> NDArray[np.int64]:
    return np.array(values, np.int64, ndmin=1)
