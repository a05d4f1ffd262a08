"""The walk engine: everyone moves, and infection spreads, in one loop."""

from dataclasses import replace

import numpy as np

from village_sim.kernels.movement_state import NEVER
from village_sim.model.calibration import activity_of, calibrate
from village_sim.model.measures import measures_of
from village_sim.model.movement import COMPILING, Movement
from village_sim.model.replicate import MOMENT, Replicate
from village_sim.model.run_setup import RunSetup
from village_sim.model.tables import DAILY_COLUMNS, daily_counts
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.policy import facilities_under, policy_on, timeline

_HOUR = 1 / 24


class Walk:
    """One replicate, which can be advanced tick by tick."""

    def __init__(self, setup: RunSetup, number: int = 0, progress: Progress = silent) -> None:
        scenario = setup.scenario
        if not Movement.is_compiled():
            progress(COMPILING, 0, None)
        self.replicate = Replicate(setup, number, measures_of(scenario))
        self.movement = Movement(
            scenario, setup.people, self.replicate.key, scenario.tracing.coverage > 0
        )
        self.ticks_per_day = scenario.village.ticks_per_day
        self.days_started = 0
        self.activity = 0.0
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
            self.movement.run_until(min(end, midnight), self.replicate.epidemic)
            if self.tick == midnight:
                self._end_day()

    def start_day(self) -> None:
        """Apply the morning's measures and plan the day, unless that is done."""
        if not self.between_days:
            return
        self.replicate.start_day(self.days_started)
        self.plan_day()

    def plan_day(self) -> None:
        """Plan the outings of a day that the outbreak has started."""
        replicate, day = self.replicate, self.days_started
        self.activity = activity_of(replicate.scenario, replicate.policy, self.progress)
        until = replicate.free_until(day)
        free_ticks = np.where(until <= replicate.now, day, until) * self.ticks_per_day
        persons = replicate.persons
        self.movement.start_day(
            self.activity,
            facilities_under(replicate.scenario, replicate.policy),
            np.minimum(np.ceil(free_ticks), NEVER).astype(np.int64),
            (persons["isolated_from"] < day + 1) & (persons["isolated_until"] > day + MOMENT),
        )
        self.days_started += 1

    def change_policy(self, contacts: float | None, test_cycle_days: float | None) -> None:
        """Add a change to the scenario, from the first day that has not started."""
        scenario = self.replicate.scenario
        change = {
            "day": self.days_started,
            "contacts": contacts,
            "test_cycle_days": test_cycle_days,
        }
        changes = [earlier.model_dump() for earlier in scenario.changes]
        scenario = load_scenario(scenario, {"changes": [*changes, change]}, source="change_policy")
        if contacts is not None:
            calibrate(scenario, contacts, self.progress)  # refuses now what it would refuse then
        self.follow(scenario)

    def follow(self, scenario: Scenario) -> None:
        """Go on under a scenario that differs only in the policies of days not yet started."""
        replicate = self.replicate
        replicate.scenario, replicate.setup = scenario, replace(replicate.setup, scenario=scenario)
        replicate.policies = timeline(scenario, replicate.response_day)

    def _end_day(self) -> None:
        replicate, movement, day = self.replicate, self.movement, self.days_started - 1
        self.contacts_by_day[day] = movement.contacts_today
        out = movement.crowd.outdoors[: movement.tally("outdoors")]
        since = replicate.persons["isolated_from"][out]
        bound_for_clinic = (day + 1 - _HOUR < since) & (since <= day + 1)
        self.stuck_by_day[day] = np.count_nonzero(~bound_for_clinic)
        if replicate.scenario.tracing.coverage:
            replicate.meetings[day] = movement.recorded_day()
        if self.finished:
            replicate.close()

    def measured_contacts(self) -> dict[str, float | None]:
        """Return the contacts a day in each phase so far, as they would be in a full village.

        With a share f of people about, each has f times as many. The ODE's r is likewise the rate
        in a full village, since its S/N counts the isolated among the N.
        """
        replicate, days = self.replicate, int(self.time)
        daily = dict(zip(DAILY_COLUMNS, daily_counts(replicate)[: days + 1].T, strict=True))
        away = daily["isolated"] + daily["quarantined"]
        # Arrivals and quarantine begin in the morning; removals are spread over the day.
        free = np.maximum(daily["present"][1:] - away[1:] + np.diff(daily["isolated"]) / 2, 0)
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
