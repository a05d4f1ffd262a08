"""Leading a replay through one of the filter's histories, up to today.

The history says how many were infected on each day, and the village says who. Each day is first
rehearsed with spread on, and the infections are taken from among those whom the cases reach there.
So tracing finds them, and they are their infectors' roommates and teammates, as in any run. If
they are too few, say because this run's cases were isolated sooner, those reached on earlier days
come next.

The rehearsals also show what the filter cannot know, since it takes cases one at a time: that
quarantine has emptied the village, that the lab has a queue, or that a team has been used up. The
filter is corrected by that, and run again.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from village_sim.experiments.outlook.effort import per_day
from village_sim.experiments.outlook.log import Log
from village_sim.experiments.outlook.response import Response, by_day
from village_sim.meanfield.particle_filter import Array, Particles
from village_sim.model.hand_over import Integers, Scalable, SeededRun, Sources, most_threads
from village_sim.model.threads import map_in_threads
from village_sim.scenario import Scenario

_REHEARSED_DAYS = 21  # earlier cases are over by today, so it matters little who they were
_BOOSTS = (1.5, 6)  # on the hazard of rehearsals, in turn, until they reach enough people
_ENOUGH = 0.9
_DAYS_OF_CONTACTS = 4
_STEADYING = 20  # events, by which each day's correction leans on that of the day before
_WIDEST_CORRECTION = 20.0
_RECENT_DAYS = 14
_PUT_IN = ("infections", "imported")  # the series that a history fixes


@dataclass(frozen=True, eq=False)
class Corrections:
    """For each day so far, what replays give over what the filter expects of the same histories.

    Attributes:
        spread: For the infections caught in the village.
        counts: By series.
    """

    spread: Array
    counts: Mapping[str, Array]

    def applied_to(self, response: Response) -> Response:
        """Return the village's answer to one more case, in the midst of this outbreak."""
        effects = {name: response.effects[name].scaled(by) for name, by in self.counts.items()}
        spread = response.spread.scaled(self.spread)
        return replace(response, spread=spread, effects={**response.effects, **effects})


@dataclass(frozen=True, eq=False)
class LeadIn:
    """The village as it has been run so far.

    Attributes:
        sources: The names of the filter's, from its second on.
        risk: As `SeededRun` has it.
    """

    past: Scalable
    sources: list[str]
    today: int
    risk: Array | None

    def sources_of(self, states: Particles, state: int) -> Sources:
        """Return the sizes of a state's sources."""
        return Sources(**dict(zip(self.sources, states.sources[1:, state].tolist(), strict=True)))

    def replay(
        self, states: Particles, state: int, number: int, reached: Array | None = None
    ) -> SeededRun:
        """Return a replay that has been through a state's history.

        `reached`, if given, is filled with the number that its cases would infect on each day.
        """
        sources, hazard = self.sources_of(states, state), float(np.exp(states.log_spread[state]))
        engine = cache(lambda boost: self.past.at(boost * hazard, sources))
        # Negative replicates are none that `run` makes, so simulated data never meet themselves.
        run = SeededRun.start(engine(0), -1 - number, self.risk)
        imported = states.imported[:, state].astype(int)
        local = states.infections[:, state].astype(int) - imported
        lately: deque[Integers] = deque(maxlen=_DAYS_OF_CONTACTS)
        for row in range(1, self.today + 1):
            is_rehearsed, exposed = row >= self._first_rehearsed, np.zeros(0, np.int64)
            if is_rehearsed and reached is not None:
                run.play(row - 1)
                exposed = run.rehearse(engine(1))
                reached[row] = len(exposed)
            if local[row] or imported[row]:
                run.play(row - 1)
                for boost in _BOOSTS if is_rehearsed else ():
                    if len(exposed) < _ENOUGH * local[row]:
                        exposed = run.rehearse(engine(boost))
                lately.appendleft(exposed)
                run.infect(local[row], lately)
                run.infect(imported[row], imported=True)
        run.play(self.today)
        return run

    def corrections(
        self, states: Particles, response: Response, series: Sequence[str]
    ) -> Corrections:
        """Set the replays of some states against what `response` expects of their histories."""
        reached = np.zeros((len(states.log_spread), self.today + 1))
        daily = sum(
            map_in_threads(
                lambda state: self.replay(states, state, state, reached[state]).daily(),
                range(len(reached)),
                most_threads(self.past.scenario),
            )
        )
        days = range(self.today + 1)
        expected = states.mean_spread(response.spread).sum(axis=1)
        expected[: self._first_rehearsed] = 0
        counts = {
            name: _ratios(
                by_day(np.asarray(daily), name),
                np.array([states.mean(response.effects[name], day).sum() for day in days]),
            )
            for name in series
            if name not in _PUT_IN
        }
        return Corrections(_ratios(reached.sum(axis=0), expected), counts)

    @property
    def _first_rehearsed(self) -> int:
        return max(self.today + 1 - _REHEARSED_DAYS, 1)


def _ratios(found: Array, expected: Array) -> Array:
    """Return each day's ratio. One that rests on few events stays near that of the day before."""
    ratios, ratio = np.ones(len(found)), 1.0
    for day in np.flatnonzero(expected):
        ratios[day:] = ratio = (found[day] + _STEADYING * ratio) / (expected[day] + _STEADYING)
    return ratios.clip(1 / _WIDEST_CORRECTION, _WIDEST_CORRECTION)


def risk_by_group(scenario: Scenario, log: Log) -> Array | None:
    """Return each group's recent cases a head. A group with no counts has those of the rest."""
    if not log.groups:
        return None
    groups, cases = scenario.all_groups, np.nansum(per_day(log.main, log.last_day)[-_RECENT_DAYS:])
    others = sum(group.people for group in groups if group.name not in log.groups)
    rest = max(1 - sum(log.groups.values()), 0) / max(others, 1)
    shares = [log.groups[g.name] / g.people if g.name in log.groups else rest for g in groups]
    return cases * np.array(shares) + 1 / scenario.population  # so that no group is safe
