"""What all replicates of a scenario start from."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from village_sim.errors import InputError
from village_sim.kernels.epidemic import state
from village_sim.kernels.epidemic.state import DiseaseState, Rules
from village_sim.kernels.movement.state import Rows
from village_sim.kernels.prefetching import aligned_rows
from village_sim.kernels.states import Reason, Status
from village_sim.model.calibration import activity_of
from village_sim.model.counts import LEDGER
from village_sim.model.rows import copy_rows
from village_sim.model.rules import Strength, rules_of
from village_sim.progress import Progress, silent
from village_sim.scenario import Scenario
from village_sim.scenario.days import numbered
from village_sim.scenario.effective import scenario_under
from village_sim.scenario.policy import Policy, planned_response_day, possible_policies, timeline
from village_sim.scenario.reference import chosen_values, sets_outings, without_restrictions
from village_sim.village.grounds import Grounds, grounds_of
from village_sim.village.people import People
from village_sim.village.routine import Arrangement, arrange
from village_sim.village.site import Site

_FEWEST_QUANTA = 4096
StrengthOf: TypeAlias = Callable[[Scenario], Strength]


@dataclass(frozen=True, eq=False)
class Outings:
    """How people move under one policy."""

    activity: float
    contacts: float | None  # what it was calibrated to
    arrangement: Arrangement
    freely: Arrangement  # with no restriction, which lost outings are counted from
    cancelled: NDArray[np.float64] | None = None  # by day and group: see `_cancelled`

    @cached_property
    def dropped(self) -> NDArray[np.float64]:
        """The daily outings that the rules take from a person of each group."""
        return np.maximum(self.freely.outings_by_group() - self.arrangement.outings_by_group(), 0)

    def count_called_off(self, ledger: Rows, days: range) -> None:
        """Add to a ledger the other lost outings: those of given days, and those cancelled."""
        for day in filter(self.freely.held_on, days) if self.freely.habit_days else ():
            lost = self.freely.outings_by_group(day) - self.arrangement.outings_by_group(day)
            _lose(ledger[day + 1], np.maximum(lost - self.dropped, 0))
        if self.cancelled is not None:
            _lose(ledger[days.start + 1 : days.stop + 1], self.cancelled[days.start : days.stop])


def _lose(rows: Rows, outings: NDArray[np.float64]) -> None:
    rows["outings_lost"] += outings * (rows["present"] - rows["isolated"] - rows["quarantined"])


@dataclass(frozen=True, eq=False)
class Regime:
    """One policy, worked out."""

    scenario: Scenario  # as it stands under the policy
    outings: Outings
    rules: Rules


@dataclass(frozen=True, eq=False)
class RunSetup:
    """A scenario with its grounds and people, and each of its policies once it is needed.

    Attributes:
        reference: The scenario that contacts are calibrated on and lost outings are counted from.
            Where scenarios are set against each other, they share it.
        strength_of: Gives the rates of spread of this scenario, or of one varied from it.
        generations: If given, only so many generations transmit.
    """

    scenario: Scenario
    reference: Scenario
    grounds: Grounds
    strength_of: StrengthOf
    generations: int | None = None
    _outings: dict[Policy, Outings] = field(default_factory=dict)
    _regimes: dict[Policy, Regime] = field(default_factory=dict)

    @property
    def site(self) -> Site:
        """The map and its places."""
        return self.grounds.site

    @property
    def people(self) -> People:
        """Who is who."""
        return self.grounds.people

    @cached_property
    def strength(self) -> Strength:
        """The rates of spread."""
        return self.strength_of(self.scenario)

    @cached_property
    def planned_policies(self) -> list[Policy]:
        """The timeline as it stands at opening."""
        return timeline(self.scenario, planned_response_day(self.scenario))

    def regime(self, policy: Policy, progress: Progress = silent) -> Regime:
        """Return what a policy comes to, calibrating it if that has not been done."""
        if policy in self._regimes:
            return self._regimes[policy]
        if policy.day:  # the day on which it begins makes no difference
            self._regimes[policy] = self.regime(replace(policy, day=0), progress)
        else:
            scenario = scenario_under(self.scenario, policy)
            moving = replace(policy, test_cycle_days=None, testing=False)
            if moving not in self._outings:
                self._outings[moving] = self._outings_under(scenario, policy, progress)
            rules = rules_of(scenario, policy, self.grounds, self.strength, self.generations)
            rules.groups["outings_lost"] = self._outings[moving].dropped
            self._regimes[policy] = Regime(scenario, self._outings[moving], rules)
        return self._regimes[policy]

    def calibrated(self, progress: Progress = silent) -> "RunSetup":
        """Work out every policy now, so that a level out of reach is reported without delay."""
        for policy in possible_policies(self.scenario):
            self.regime(policy, progress)
        return self

    def varied(self, scenario: Scenario) -> "RunSetup":
        """Return the setup of a variant, quickly: it keeps this one's calibration."""
        outings, people = _what_sets_outings(scenario), _what_sets_people(scenario)
        moves_alike, same_people = outings == self._signature[0], people == self._signature[1]
        grounds = self.grounds if moves_alike and same_people else _checked_grounds(scenario)
        made: dict[str, Any] = {"_regimes": {}, "_outings": self._outings if moves_alike else {}}
        return replace(self, scenario=scenario, grounds=grounds, **made)

    @cached_property
    def _signature(self) -> tuple[object, object]:
        return _what_sets_outings(self.scenario), _what_sets_people(self.scenario)

    def new_disease_state(self, key: int) -> DiseaseState:
        """Return an epidemic with no cases yet."""
        population, cohorts = self.scenario.population, self.people.cohorts
        rules = self.regime(self.planned_policies[0]).rules
        progress = np.zeros(1, state.PROGRESS)
        progress["key"], progress["traits_key"], progress["day"] = key, key, -1
        ledger = np.zeros((self.scenario.days + 1, len(rules.groups)), LEDGER)
        persons, ledger["present"][0] = _at_opening(self.people)
        restrictions = aligned_rows((population + 1, len(Reason)), state.RESTRICTION)
        restrictions[0], progress["restrictions"] = (math.inf, math.inf, 0, 0, 0, 0), 1
        return DiseaseState(
            people=copy_rows(persons),
            restrictions=restrictions,
            cases=aligned_rows((population + 1,), state.CASE),
            ongoing=np.empty(population, np.int32),
            watched=np.empty(population, np.int32),
            quanta=np.empty(max(population, _FEWEST_QUANTA), state.QUANTUM),
            ledger=ledger,
            progress=progress,
            cohorts=cohorts,
            zones=self.grounds.zones,
            spot_cells=self.grounds.spot_cells,
            rules=rules,
        )

    def _outings_under(self, scenario: Scenario, policy: Policy, progress: Progress) -> Outings:
        reference = self.reference
        activity = activity_of(reference, policy, progress)
        arrangement = arrange(scenario, activity)
        if not np.array_equal(arrangement.grounds.homes, self.grounds.homes):
            raise InputError("changes.set: a residence cannot close in mid-run.")
        usual = _usual_activity(reference, progress)
        freely = arrange(without_restrictions(scenario), usual)
        contacts = policy.contacts if policy.activity is None else None
        return Outings(
            activity, contacts, arrangement, freely, _cancelled(scenario, reference, usual)
        )


def as_given(scenario: Scenario) -> Strength:
    """Return the rates of spread that a scenario states."""
    return Strength(scenario.disease.beta, scenario.air.quanta_per_hour or 0.0)


def build_setup(
    scenario: Scenario,
    generations: int | None = None,
    reference: Scenario | None = None,
    strength_of: StrengthOf = as_given,
) -> RunSetup:
    """Check a scenario against its map and people. Nothing is calibrated yet."""
    grounds = _checked_grounds(scenario)
    return RunSetup(scenario, reference or scenario, grounds, strength_of, generations)


def _cancelled(
    scenario: Scenario, reference: Scenario, activity: float
) -> NDArray[np.float64] | None:
    """Return the outings of the reference's timetable that a variant's lacks, by day and group.

    Only the shortfall over the whole event counts, so an outing that is moved to another day or
    replaced by another is not lost.
    """
    routines = [[each.routine, *(g.routine for g in each.groups)] for each in (scenario, reference)]
    if routines[0] == routines[1]:
        return None
    own, usual = (_timetable(each, scenario.days) for each in (scenario, reference))
    gaps = np.column_stack([usual.get(name, outings) - outings for name, outings in own.items()])
    short, net = np.maximum(gaps, 0), gaps.sum(axis=0)
    scale = [1 if group.essential else activity for group in scenario.all_groups]
    return short * scale * np.maximum(net, 0) / np.maximum(short.sum(axis=0), 1e-9)


def _timetable(scenario: Scenario, days: int) -> dict[str, NDArray[np.float64]]:
    """Return, for each group, the outings that one of its people has on each day."""
    outings = {group.name: np.zeros(days) for group in scenario.all_groups}
    for group in scenario.all_groups:
        for outing in group.outings(scenario.routine).values():
            if outing.on_days is None:
                outings[group.name] += outing.share
            else:
                held = numbered(outing.on_days, scenario.opening_date)
                outings[group.name][[day for day in range(days) if held.include(day)]] += (
                    outing.share
                )
    return outings


def _usual_activity(reference: Scenario, progress: Progress) -> float:
    """Return the baseline's activity. One that is never in force may ask for more than there is."""
    usual = Policy(0, reference.baseline.contacts, reference.baseline.activity, None, False)
    try:
        return activity_of(reference, usual, progress)
    except InputError:
        return 1.0


def _what_sets_outings(scenario: Scenario) -> object:
    return list(chosen_values(scenario, sets_outings))


def _what_sets_people(scenario: Scenario) -> object:
    """Return what else the grounds and their check depend on."""
    groups = [(g.name, g.people, g.travels, g.commutes) for g in scenario.all_groups]
    return groups, scenario.arrivals, scenario.days, scenario.disease.initial_cases


def _checked_grounds(scenario: Scenario) -> Grounds:
    grounds, cases = grounds_of(scenario), scenario.disease.initial_cases
    if cases > (present := int(_at_opening(grounds.people)[1].sum())):
        raise InputError(
            f"disease.initial_infectious and initial_exposed add up to {cases:,}, but {present:,} "
            "people are in the village on day 0. Lower them, or let delegations arrive earlier."
        )
    return grounds


@lru_cache(maxsize=8)
def _at_opening(people: People) -> tuple[Rows, np.ndarray]:
    """Return everyone's row, and how many of each group are present."""
    persons = np.zeros(len(people.group), state.PERSON)
    persons["case"], persons["group"] = state.SUSCEPTIBLE, people.group
    persons["arrives"] = people.arrival_day[people.delegation]
    persons["leaves"] = people.departure_day[people.delegation]
    persons["status"] = Status.FREE
    persons["status_from"], persons["status_until"] = persons["arrives"], persons["leaves"]
    return persons, np.bincount(people.group, persons["arrives"] == 0)
