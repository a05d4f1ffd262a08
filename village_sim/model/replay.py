"""The replay engine: many epidemics over contacts that the movement kernel recorded once."""

from copy import copy
from typing import Self

from village_sim.errors import InputError
from village_sim.kernels.compiling import is_compiled
from village_sim.kernels.contacts import Recording
from village_sim.kernels.random import stream_key
from village_sim.kernels.replay import replay
from village_sim.model.calibration import activity_of
from village_sim.model.measures import measures_of
from village_sim.model.recording import Recorded, record
from village_sim.model.replicate import Replicate
from village_sim.model.run_setup import build_setup
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.limits import MAX_REPLAY_POPULATION
from village_sim.scenario.policy import Policy, facilities_under, possible_policies


def replay_obstacle(scenario: Scenario) -> str | None:
    """Return why replay cannot represent a scenario, or None if it can."""
    if scenario.facilities.dining_capacity:
        return (
            "Replay cannot represent facilities.dining_capacity: a seat that an isolated or absent "
            "person leaves goes to someone else, and a recording cannot change."
        )
    if scenario.population > MAX_REPLAY_POPULATION:
        return f"Replay records at most {MAX_REPLAY_POPULATION:,} people."
    return None


class ReplayEngine:
    """A scenario with its recordings, ready to run any replicate, on any thread."""

    def __init__(
        self, scenario: Scenario, progress: Progress = silent, generations: int | None = None
    ) -> None:
        if obstacle := replay_obstacle(scenario):
            raise InputError(f"{obstacle} Use the walk engine (--engine walk).")
        self.scenario = scenario
        self.setup = build_setup(scenario, generations)
        self._measures = measures_of(scenario)
        policies = possible_policies(scenario)
        # Every level is calibrated first, so that one out of reach is reported without delay.
        activities = [activity_of(scenario, policy, progress) for policy in policies]
        self._recorded = {
            self._level(policy): record(
                scenario, activity, facilities_under(scenario, policy), progress
            )
            for policy, activity in zip(policies, activities, strict=True)
        }

    def varied(self, scenario: Scenario) -> Self:
        """Return the replay of a scenario with the same movement and response day, quickly."""
        other = copy(self)
        other.scenario, other._measures = scenario, measures_of(scenario)
        other.setup = build_setup(scenario, like=self.setup)
        return other

    @staticmethod
    def is_compiled() -> bool:
        """Return whether replaying can start without compiling."""
        return is_compiled(replay)

    def recorded(self, policy: Policy) -> Recorded:
        """Return the recording that plays under a policy."""
        return self._recorded[self._level(policy)]

    def run(self, number: int) -> Replicate:
        """Run one replicate to closing."""
        replicate, day = Replicate(self.setup, number, self._measures), 0
        offset = stream_key("first recorded day", self.scenario.seed, number) >> 16
        while day < self.scenario.days:
            replicate.start_day(day)
            recording = self.recorded(replicate.policy).recording
            if self.scenario.tracing.coverage:
                played = (day + offset) % len(recording.diaries)
                replicate.meetings[day] = Recording(
                    recording.diaries[played:][:1], recording.meetings
                )
            day = replicate.next_morning_with_work()
            replay(replicate.epidemic, recording, offset, day)
        replicate.close()
        return replicate

    def _level(self, policy: Policy) -> tuple[float, float | None, bool]:
        return policy.contacts, policy.activity, policy.has_started(self.scenario.facilities.start)
