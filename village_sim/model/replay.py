"""The replay engine: many epidemics over contacts that the movement kernel recorded once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.kernels.compiling import is_compiled
from village_sim.kernels.contacts.recording import LEVELS, Playback
from village_sim.kernels.random import stream_key
from village_sim.kernels.replay import replay
from village_sim.model.compile_ahead import finish_compiling_replay, start_compiling_replay
from village_sim.model.recording import Recorded, record, trial
from village_sim.model.replicate import Replicate
from village_sim.model.run_setup import Outings, Regime, RunSetup
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.limits import MAX_REPLAY_POPULATION
from village_sim.scenario.policy import Policy, possible_policies


def replay_obstacle(scenario: Scenario) -> str | None:
    """Return why replay cannot represent a scenario, or None if it can."""
    if scenario.population > MAX_REPLAY_POPULATION:
        return f"Replay records at most {MAX_REPLAY_POPULATION:,} people."
    return None


@dataclass(frozen=True, eq=False)
class Filtered:
    """A recording, and the part of it that one policy keeps."""

    recorded: Recorded
    share: float  # the policy's activity over the recording's
    is_even: bool  # whether every kind of outing is cut alike
    error: float  # the relative standard error of its contacts, unless calibration has removed it
    outings_lost: NDArray[np.float64]  # these two for want of room, by a person on each day
    minutes_waited: NDArray[np.float64]


class ReplayEngine:
    """A scenario with its recordings, ready to run any replicate, on any thread."""

    def __init__(
        self, setup: RunSetup, progress: Progress = silent, like: "ReplayEngine | None" = None
    ) -> None:
        """With `like`, share the recordings of the engine whose setup this one is varied from."""
        if obstacle := replay_obstacle(setup.scenario):
            raise InputError(f'{obstacle} Use `engine="walk"`.')
        self.setup, self.scenario = setup, setup.scenario
        self._filtered: dict[Outings, Filtered] = (
            like._filtered if like and like._serves(setup) else {}
        )
        self._shortages: dict[tuple[Policy, ...], NDArray[np.float64]] = {}
        if not like:
            start_compiling_replay()
            setup.calibrated(progress)
            for policy in possible_policies(self.scenario):
                self.filtered(policy, progress)
            finish_compiling_replay(progress)

    @staticmethod
    def is_compiled() -> bool:
        """Return whether replaying can start without compiling."""
        return is_compiled(replay)

    def filtered(self, policy: Policy, progress: Progress = silent) -> Filtered:
        """Return what plays under a policy."""
        return self._filtered_for(self.setup.regime(policy, progress), progress)

    def contacts(self, policy: Policy) -> float:
        """Return the contacts that a person has in a day under a policy."""
        regime, filtered = self.setup.regime(policy), self.filtered(policy)
        activity, measured = regime.outings.activity, filtered.recorded.measured
        if filtered.is_even:
            daily = measured.daily_contacts(activity)
            return float(filtered.recorded.calendar.by_day(daily).mean())
        return trial(regime.scenario, activity, silent).contacts

    def shortages(self, replicate: Replicate) -> NDArray[np.float64]:
        """Return where seats run out in a run's recorded days: see `Recorded.shortages`."""
        policies, rooms = tuple(replicate.policies), len(self.setup.grounds.kinds)
        if (totals := self._shortages.get(policies)) is None:
            totals, ends = np.zeros((rooms, 24, 3)), [policy.day for policy in policies[1:]]
            for policy, end in zip(policies, [*ends, self.scenario.days], strict=True):
                if policy.day < self.scenario.days:
                    filtered = self.filtered(policy)
                    totals += filtered.share * filtered.recorded.shortages(
                        slice(policy.day, end), rooms
                    )
            self._shortages = {policies: totals}  # most runs have the policies of the last
        return totals

    def recording_error(self, replicate: Replicate) -> float:
        """Return the standard error that the recording's own chance adds to a run's infections.

        With a share e more contacts, the cases of generation g grow by g·e, less what the
        susceptibles used up take back. All replicates share this error, so it does not average out.
        """
        error = self.filtered(replicate.policy).error
        if not error:
            return 0.0
        cases = replicate.cases
        return error * cases["generation"].sum() * (1 - len(cases) / self.scenario.population)

    def run(self, number: int) -> Replicate:
        """Run one replicate to closing."""
        replicate = Replicate(self.setup, number)
        self.play(replicate, None, 0, self.scenario.days)
        return replicate

    def play(self, replicate: Replicate, playback: Playback | None, day: int, end: int) -> Playback:
        """Run a replicate from one midnight to another. Pass the result on, to go further."""
        offset = stream_key("first recorded day", self.scenario.seed, replicate.number) >> 16
        while playback is None or day < end:
            regime = replicate.enter(day)
            filtered, habits = self._filtered_for(regime), regime.outings.arrangement.habits
            recording, calendar = filtered.recorded.recording, filtered.recorded.calendar
            playback = playback or replicate.new_playback(recording, len(habits))
            if recording.number != playback.recording.number:
                playback = playback._replace(recording=recording, earlier=playback.recording)
            until = min(end, replicate.next_decision())
            played, level = playback.days[day:until], int(filtered.share * LEVELS)
            played["number"], played["dropped_above"] = recording.number, level
            played["recorded"] = calendar.rows(offset)[day:until]
            played["kept_below"] = level * filtered.is_even
            playback.activity[day:until] = habits["activity"]
            replay(replicate.disease, playback, day, until)
            regime.outings.count_called_off(replicate.disease.ledger, range(day, until))
            if filtered.minutes_waited.any():
                rows = replicate.disease.ledger[day + 1 : until + 1]
                free = filtered.share * (rows["present"] - rows["absent"])
                rows["outings_lost"] += free * filtered.outings_lost[day:until, None]
                rows["minutes_waited"] += free * filtered.minutes_waited[day:until, None]
            day = until
        return playback

    def _serves(self, setup: RunSetup) -> bool:
        """Return whether the recordings fit a setup that differs at most in who is here when."""
        own, other = self.setup.people, setup.people
        if setup.scenario.days != self.scenario.days:
            return False
        stays = (own.arrival_day, own.departure_day), (other.arrival_day, other.departure_day)
        if own is other or np.array_equal(*stays):
            return True
        recorded = [filtered.recorded for filtered in list(self._filtered.values())]
        return not any(one.follows_rules for one in recorded)

    def _filtered_for(self, regime: Regime, progress: Progress = silent) -> Filtered:
        outings = regime.outings
        if outings not in self._filtered:
            recorded = record(regime.scenario, outings.activity, progress)
            habits = outings.arrangement.habits
            even = np.where(habits["essential"], 1, outings.activity).astype(np.float32)
            leads_nowhere = (habits["count"] == 0) & ~habits["in_own_lounge"]
            is_even = np.all((habits["activity"] == even) | leads_nowhere | (habits["share"] == 0))
            measured, calendar = recorded.measured, recorded.calendar
            daily = measured.daily_contacts(outings.activity)
            is_fitted = outings.contacts is not None and abs(daily.mean() - outings.contacts) < 1e-3
            mean = calendar.by_day(daily).mean()
            self._filtered[outings] = Filtered(
                recorded,
                outings.activity / measured.activity if measured.activity else 1,
                bool(is_even),
                0 if is_fitted or not mean else calendar.standard_error(daily) / float(mean),
                calendar.by_day(measured.per_person("outings_lost")),
                calendar.by_day(measured.per_person("minutes_waited")),
            )
        return self._filtered[outings]
