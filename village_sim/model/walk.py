"""The walk engine: everyone moves, and infection spreads, in one loop."""

from dataclasses import replace

import numpy as np

from village_sim.kernels.crowd import NEVER
from village_sim.model.calibration import activity_of, calibrate
from village_sim.model.cast import Cast
from village_sim.model.measures import measures_of
from village_sim.model.outbreak import MOMENT, Outbreak
from village_sim.model.tables import DAILY_COLUMNS, daily_counts
from village_sim.model.traffic import COMPILING, Traffic
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario, load_scenario
from village_sim.scenario.policy import facilities_under, policy_on, timeline

_HOUR = 1 / 24


class Walk:
    """One replicate, which can be advanced tick by tick."""

    def __init__(self, cast: Cast, replicate: int = 0, progress: Progress = silent) -> None:
        scenario = cast.scenario
        if not Traffic.is_compiled():
            progress(COMPILING, 0, None)
        self.outbreak = Outbreak(cast, replicate, measures_of(scenario))
        self.traffic = Traffic(
            scenario, cast.people, self.outbreak.key, scenario.tracing.coverage > 0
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
        return self.traffic.tally("tick")

    @property
    def time(self) -> float:
        """Days since opening."""
        return self.tick / self.ticks_per_day

    @property
    def finished(self) -> bool:
        """Whether the village has closed."""
        return self.time >= self.outbreak.scenario.days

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
            self.traffic.run_until(min(end, midnight), self.outbreak.epidemic)
            if self.tick == midnight:
                self._end_day()

    def start_day(self) -> None:
        """Apply the morning's measures and plan the day, unless that is done."""
        if not self.between_days:
            return
        self.outbreak.start_day(self.days_started)
        self.plan_day()

    def plan_day(self) -> None:
        """Plan the outings of a day that the outbreak has started."""
        outbreak, day = self.outbreak, self.days_started
        self.activity = activity_of(outbreak.scenario, outbreak.policy, self.progress)
        until = outbreak.free_until(day)
        free_ticks = np.where(until <= outbreak.now, day, until) * self.ticks_per_day
        persons = outbreak.persons
        self.traffic.start_day(
            self.activity,
            facilities_under(outbreak.scenario, outbreak.policy),
            np.minimum(np.ceil(free_ticks), NEVER).astype(np.int64),
            (persons["isolated_from"] < day + 1) & (persons["isolated_until"] > day + MOMENT),
        )
        self.days_started += 1

    def change_policy(self, contacts: float | None, test_cycle_days: float | None) -> None:
        """Add a change to the scenario, from the first day that has not started."""
        scenario = self.outbreak.scenario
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
        outbreak = self.outbreak
        outbreak.scenario, outbreak.cast = scenario, replace(outbreak.cast, scenario=scenario)
        outbreak.policies = timeline(scenario, outbreak.response_day)

    def _end_day(self) -> None:
        outbreak, traffic, day = self.outbreak, self.traffic, self.days_started - 1
        self.contacts_by_day[day] = traffic.contacts_today
        out = traffic.crowd.outdoors[: traffic.tally("outdoors")]
        since = outbreak.persons["isolated_from"][out]
        bound_for_clinic = (day + 1 - _HOUR < since) & (since <= day + 1)
        self.stuck_by_day[day] = np.count_nonzero(~bound_for_clinic)
        if outbreak.scenario.tracing.coverage:
            outbreak.meetings[day] = traffic.recorded_day()
        if self.finished:
            outbreak.close()

    def measured_contacts(self) -> dict[str, float | None]:
        """Return the contacts a day in each phase so far, as they would be in a full village.

        With a share f of people about, each has f times as many. The ODE's r is likewise the rate
        in a full village, since its S/N counts the isolated among the N.
        """
        outbreak, days = self.outbreak, int(self.time)
        daily = dict(zip(DAILY_COLUMNS, daily_counts(outbreak)[: days + 1].T, strict=True))
        away = daily["isolated"] + daily["quarantined"]
        # Arrivals and quarantine begin in the morning; removals are spread over the day.
        free = np.maximum(daily["present"][1:] - away[1:] + np.diff(daily["isolated"]) / 2, 0)
        in_full_village = free**2 / outbreak.scenario.population
        phases = np.array([policy_on(outbreak.policies, day).phase for day in range(days)], str)
        measured: dict[str, float | None] = {}
        for phase in ("baseline", "response"):
            weight = in_full_village[phases == phase].sum()
            contacts = self.contacts_by_day[:days][phases == phase].sum()
            measured[phase] = float(contacts / weight) if weight else None
        return measured

    def movement(self) -> dict[str, float | None]:
        """Return the updates made, the seconds they took, the most people stuck, and the detour."""
        direct = self.traffic.tally("cells_direct")
        return {
            "steps": self.traffic.tally("updates"),
            "seconds": self.traffic.seconds,
            "stuck": int(self.stuck_by_day.max()),
            "detour": self.traffic.tally("cells_walked") / direct if direct else None,
        }
