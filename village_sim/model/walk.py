"""The walk engine: everyone moves, and infection spreads, in one loop."""

import math
from typing import Any

import numpy as np

from village_sim.kernels import days
from village_sim.kernels.compiling import is_compiled
from village_sim.kernels.contacts.recording import LEVELS, Playback, Recording
from village_sim.kernels.walk import free_intervals, walk_with_disease
from village_sim.model.movement import COMPILING, Movement, recording_of
from village_sim.model.replicate import Replicate
from village_sim.model.run_setup import Regime, RunSetup
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.policy import policy_on, possible_policies

_COUNTED = ("outings_lost", "ticks_waited")
_LONGEST_QUEUE_DAYS = 7  # for which meetings are kept; a later result finds fewer contacts


class Walk:
    """One replicate, which can be advanced tick by tick."""

    def __init__(self, setup: RunSetup, number: int = 0, progress: Progress = silent) -> None:
        scenario = setup.scenario
        self.regime: Regime = setup.regime(setup.planned_policies[0], progress)
        if not is_compiled(walk_with_disease, days.start_day):
            progress(COMPILING, 0, None)
        self.replicate = Replicate(setup, number)
        self.movement = Movement(scenario, self.regime.outings.arrangement, self.replicate.key)
        self.ticks_per_day = scenario.village.ticks_per_day
        self.days_started = 0
        self.meetings: dict[int, Recording] = {}  # of recent days, if tracing may need them
        self.contacts_by_day = np.zeros(scenario.days)  # summed over people
        self.stuck_by_day = np.zeros(scenario.days, np.int64)
        self.progress = progress

    @property
    def tick(self) -> int:
        """Ticks since opening."""
        return self.movement.tally("tick")

    @property
    def time(self) -> float:
        """Days since opening."""
        return self.tick / self.ticks_per_day

    @property
    def now(self) -> float:
        """The time to show. Between days, that is just before the morning's measures."""
        return math.nextafter(self.time, 0) if self.between_days else self.time

    @property
    def activity(self) -> float:
        """The share of outings taken today."""
        return self.regime.outings.activity

    @property
    def finished(self) -> bool:
        """Whether the village has closed."""
        return self.time >= self.replicate.scenario.days

    @property
    def between_days(self) -> bool:
        """Whether it is midnight, with the coming day's policy still open to change."""
        return self.tick == self.days_started * self.ticks_per_day

    def advance(self, ticks: int) -> None:
        """Run for some ticks, or until closing."""
        end = self.tick + ticks
        while self.tick < end and not self.finished:
            self.start_day()
            midnight = self.days_started * self.ticks_per_day
            self.movement.run_until(min(end, midnight), self.replicate.disease)
            if self.tick == midnight:
                self._end_day()

    def start_day(self) -> None:
        """Apply the morning's measures and plan the day, unless that is done."""
        if self.between_days:
            self.regime = self.replicate.enter(self.days_started, self.progress)
            days.start_day(self.replicate.disease, self._playback(), self.days_started)
            self.plan_day()

    def plan_day(self) -> None:
        """Plan the outings of a day that the outbreak has started."""
        if self._days_traced():
            self.movement.start_recording()
        free = free_intervals(self.replicate.disease, self.days_started, self.ticks_per_day)
        self.movement.start_day(self.regime.outings.arrangement, free, self.days_started)
        self.days_started += 1

    def change_policy(self, **change: Any) -> None:
        """Add a change to the scenario, from the first day that has not started."""
        scenario = self.replicate.scenario
        changes = [earlier.model_dump() for earlier in scenario.changes]
        changes.append({"day": self.days_started, **change})
        self.follow(load_scenario(scenario, {"changes": changes}, source="change_policy"))

    def follow(self, scenario: Scenario) -> None:
        """Go on under a scenario that differs only in the policies of days not yet started."""
        setup = self.replicate.setup
        # Calibrating refuses now what it would refuse then.
        self.replicate.follow(setup.varied(scenario).calibrated(self.progress))

    def _days_traced(self) -> int:
        """Return how far back tracing may look, under any policy."""
        setup, reach = self.replicate.setup, 0
        for policy in (self.replicate.policy, *possible_policies(setup.scenario)):
            scenario = setup.regime(policy).scenario
            if scenario.tracing.coverage:
                waiting = math.ceil(scenario.testing.delay_hours / 24)
                if scenario.limits.pcr_per_day or scenario.limits.antigen_per_day:
                    waiting += _LONGEST_QUEUE_DAYS
                reach = max(reach, scenario.tracing.lookback_days + waiting + 2)
        return reach

    def _playback(self) -> Playback:
        recording, recent = recording_of(0), list(self.meetings.values())
        if recent:
            diaries = np.concatenate([day.diaries for day in recent])
            sizes = np.array([len(day.meetings) for day in recent], np.uint32)
            diaries["first"] += (sizes.cumsum(dtype=np.uint32) - sizes)[:, None]
            meetings = np.concatenate([day.meetings for day in recent])
            recording = recording_of(0, diaries=diaries, meetings=meetings)
        playback = self.replicate.new_playback(recording, 0)
        for row, day in enumerate(self.meetings):
            playback.days[day] = (recording.number, row, LEVELS, LEVELS)
        return playback

    def _end_day(self) -> None:
        replicate, movement, day = self.replicate, self.movement, self.days_started - 1
        self.contacts_by_day[day], self.stuck_by_day[day] = movement.contacts_today, movement.stuck
        if movement.is_recording:
            self.meetings[day], first = movement.recorded_day(), day - self._days_traced()
            self.meetings = {past: met for past, met in self.meetings.items() if past > first}
        days.end_day(replicate.disease)
        self.regime.outings.count_called_off(replicate.disease.ledger, range(day, day + 1))
        row = replicate.disease.ledger[day + 1, 0]  # they are not told apart by group
        row["outings_lost"] += movement.tally("outings_lost")
        row["minutes_waited"] += movement.tally("ticks_waited") * movement.village.tick_seconds / 60
        for name in _COUNTED:
            movement.state.tally[name] = 0

    def measured_contacts(self) -> dict[str, float | None]:
        """Return the contacts a day in each phase so far, as they would be in a full village.

        With a share f of people about, each has f times as many. The ODE's r is likewise the rate
        in a full village, since its S/N counts the isolated among the N.
        """
        replicate, days = self.replicate, int(self.time)
        ledger = replicate.disease.ledger[: days + 1]
        present, isolated, absent = (
            ledger[name].sum(axis=1) for name in ("present", "isolated", "absent")
        )
        # Arrivals and quarantine begin in the morning; removals are spread over the day.
        free = np.maximum((present - absent)[1:] + np.diff(isolated) / 2, 0)
        in_full_village = free**2 / replicate.scenario.population
        phases = np.array([policy_on(replicate.policies, day).phase for day in range(days)], str)
        measured: dict[str, float | None] = {}
        for phase in ("baseline", "response"):
            weight = in_full_village[phases == phase].sum()
            contacts = self.contacts_by_day[:days][phases == phase].sum()
            measured[phase] = float(contacts / weight) if weight else None
        return measured

    def movement_figures(self) -> dict[str, float | None]:
        """Return the updates made, the seconds they took, the most people stuck, and the detour."""
        direct = self.movement.tally("cells_direct")
        return {
            "steps": self.movement.tally("updates"),
            "seconds": self.movement.seconds,
            "stuck": int(self.stuck_by_day.max()),
            "detour": self.movement.tally("cells_walked") / direct if direct else None,
        }


class WalkEngine:
    """A calibrated scenario, ready to walk any replicate, on any thread."""

    def __init__(self, setup: RunSetup, progress: Progress = silent) -> None:
        self.setup, self.scenario = setup.calibrated(progress), setup.scenario

    def run(self, number: int) -> Replicate:
        """Run one replicate to closing."""
        walk = Walk(self.setup, number)
        walk.advance(self.scenario.days * walk.ticks_per_day)
        return walk.replicate
