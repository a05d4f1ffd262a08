"""The scenario, which joins the tables of keys and checks them against each other."""

import datetime
import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PrivateAttr,
    model_validator,
)

from village_sim.scenario import needs
from village_sim.scenario.about import About
from village_sim.scenario.air import Air
from village_sim.scenario.changes import IN_TIME, SETS_SOMETHING, Change
from village_sim.scenario.choices import Costs, Limits, Option, prices_in_full
from village_sim.scenario.days import numbered
from village_sim.scenario.disease import Disease, ViralLoad
from village_sim.scenario.events import with_event_defaults
from village_sim.scenario.groups import MAX_GROUPS, RESIDENTS, STAFF, Group
from village_sim.scenario.limits import MAX_DAYS, MAX_POPULATION, MAX_REPLICATES
from village_sim.scenario.measures import Measures
from village_sim.scenario.origin import Origin
from village_sim.scenario.parameters import (
    NEVER,
    Date,
    Lowered,
    Parameters,
)
from village_sim.scenario.pathogens import Pathogen
from village_sim.scenario.phases import Baseline, Response
from village_sim.scenario.places import KindRules, PlaceSettings
from village_sim.scenario.routine import Routine
from village_sim.scenario.severity import Ages, Severity, Waning
from village_sim.scenario.village import Village

FORMAT_VERSION = 3
_LARGE_AT_LEAST, _LARGE_PER_INITIAL_CASE = 100, 5
_MASK_KEYS = ("masks.coverage", ".masks")


class RunSettings(Parameters):
    """How the scenario is run, unless a command's own options say otherwise."""

    engine: Annotated[Literal["walk", "replay"] | None, About("Engine", example="replay")] = None
    """The "walk" engine moves every person. The "replay" engine reuses recorded movements, and is
    far faster. By default a single run is walked, and several are replayed."""
    replicates: Annotated[int | None, About("Replicates", example=100)] = Field(
        default=None, ge=1, le=MAX_REPLICATES
    )
    """The number of outbreaks to simulate. Each command has its own default."""
    certain: Annotated[bool, About("No doubts drawn")] = False
    """Whether to hold the pathogen's doubtful inputs at their defaults. Otherwise each run of an
    event draws them from their ranges."""


class _Setting(Parameters):
    """The keys that come before the measures in a file."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    """The version of the scenario format. You may leave it out."""
    description: str = ""
    """One line that says what the scenario is for. Reports use it to name a plan."""
    pathogen: Annotated[
        Pathogen | None, Lowered, About("Pathogen", role="pathogen", example="omicron")
    ] = None
    """The disease. Naming one makes the scenario an event, and brings that pathogen's defaults. A
    scenario without one is a study."""
    population: Annotated[int, About("Population", moves=True)] = Field(
        default=21_000, ge=1, le=MAX_POPULATION
    )
    """The number of people who take part at some time, including every group."""
    days: Annotated[int, About("Length of the event", "days")] = Field(
        default=60, ge=1, le=MAX_DAYS
    )
    """The number of days from opening to closing."""
    ages: Annotated[Ages, About("Ages", "years"), needs.EVENT] = (18, 35)
    """The youngest and the oldest age. People's ages are spread evenly between them, and set how
    severe an event's illness is."""
    seed: int = Field(default=1, ge=0, lt=2**63)
    """Fixes the random numbers, so that the same seed gives the same results."""
    opening_date: Annotated[
        Date | None, About("Opening date", example=datetime.date(2022, 2, 4))
    ] = None
    """The date of day 0. It is needed only if you give something else by date or weekday."""
    large_outbreak: Annotated[int | None, About("Large outbreak", "infections", example=100)] = (
        Field(default=None, ge=1, le=MAX_POPULATION)
    )
    """The number of infections, caught in the village, that make an outbreak large. By default it
    is 100, or five for each initial case if that is more, but at most half of everyone else."""
    disease: Annotated[Disease, About("Disease", role="pathogen")] = Disease()
    viral_load: Annotated[ViralLoad, About("Viral load", role="pathogen")] = ViralLoad()
    severity: Annotated[Severity, About("Severity"), needs.EVENT] = Severity()
    waning: Annotated[Waning, About("Waning"), needs.EVENT] = Waning()
    air: Air = Air()
    baseline: Annotated[Baseline, About("Baseline", role="setting")] = Baseline()
    response: Annotated[Response, needs.RESPONSE] = Response()
    changes: Annotated[
        tuple[Change, ...], About("Change", role="measure"), IN_TIME, SETS_SOMETHING
    ] = ()
    village: Annotated[Village, About("Village", moves=True)] = Village()
    routine: Annotated[Routine, About("Routine", layout=True)] = Routine.model_validate({})
    places: Annotated[tuple[PlaceSettings, ...], About("Place")] = ()
    groups: Annotated[tuple[Group, ...], About("Group")] = Field(default=(), max_length=MAX_GROUPS)


def _with_a_rota(given: Any) -> Any:
    """Fill in what `testing.every_days` implies: scheduled tests, which the response keeps."""
    if not isinstance(given, dict) or given.get("pathogen"):  # an event's defaults say the same
        return given
    testing, response = given.get("testing"), given.get("response", {})
    if not (isinstance(testing, dict) and testing.get("every_days") and isinstance(response, dict)):
        return given
    response = {"test_cycle_days": None} | response
    return given | {"testing": {"scheduled": True} | testing, "response": response}


class Scenario(Measures, _Setting):
    """Every parameter of a run. Make or change one with `load_scenario`."""

    costs: Costs = Costs()
    limits: Limits = Limits()
    options: Annotated[tuple[Option, ...], About("Option")] = Field(default=(), max_length=200)
    run: RunSettings = RunSettings()
    sweep: dict[str, Any] = Field(default_factory=dict)
    """What `village-sim sweep` varies: each key, with a list of values or a range "LOW:HIGH:STEP".
    The table may also give `replicates`, `engine` and `risk`."""
    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        """What loading knew of its layers."""
        return self._origin

    @property
    def is_event(self) -> bool:
        """Whether it names a pathogen. If it does not, it is a study."""
        return self.pathogen is not None

    def prices(self, given: Mapping[str, float] | None = None) -> dict[str, float]:
        """Return the prices to charge the outcomes at: those of `[costs]`, or some others."""
        kind = self.arrivals.screening_kind or self.testing.kind
        return prices_in_full(self.costs.prices if given is None else given, kind)

    @property
    def has_air(self) -> bool:
        """Whether infection passes through the air of rooms."""
        return self.disease.respiratory and bool(self.air.share or self.air.quanta_per_hour)

    def handles_food(self, group: Group) -> bool:
        """Return whether a group prepares or serves the village's food."""
        if group.handles_food is not None:
            return group.handles_food
        kitchens = {"kitchen", *(p.name.casefold() for p in self.places if p.kind == "kitchen")}
        return any(o.place.casefold() in kitchens for o in group.outings(self.routine).values())

    @property
    def protection(self) -> tuple[float, float, float]:
        """The share of the hazard stopped by vaccination, by an earlier infection, and by both."""
        immunity, waning = self.immunity, self.waning
        months = immunity.months_since_vaccination if self.is_event else None
        by_vaccine = (
            waning.after("vaccination", months) if months else immunity.efficacy_susceptibility
        )
        by_infection = (
            waning.after("infection", immunity.months_since_infection) if self.is_event else 0
        )
        latest = min(months or math.inf, immunity.months_since_infection)
        by_both = waning.after("both", latest) if self.is_event else 0
        return by_vaccine, by_infection, max(by_vaccine, by_infection, by_both)

    @property
    def has_masks(self) -> bool:
        """Whether anyone wears a mask at any time."""
        later = (v for c in self.changes for k, v in c.set.items() if k.endswith(_MASK_KEYS))
        return any((self.masks.coverage, *(group.masks for group in self.groups), *later))

    @property
    def large_outbreak_size(self) -> int:
        """The value of `large_outbreak`, or else its default."""
        initial = self.disease.initial_cases
        usual = max(_LARGE_AT_LEAST, _LARGE_PER_INITIAL_CASE * initial)
        return self.large_outbreak or max(1, min(usual, (self.population - initial) // 2))

    @property
    def all_groups(self) -> tuple[Group, ...]:
        """Everyone: the residents if any are left, then `groups`, then the local staff.

        `staff` is translated here. Its prevalence becomes that of the commuters, or of a group of
        local staff if nobody commutes.
        """
        region = {"prevalence": self.staff.prevalence}
        groups = [
            group.model_copy(update=region)
            if group.commutes and group.prevalence is None
            else group
            for group in self.groups
        ]
        if self.staff.prevalence and not any(group.commutes for group in groups):
            rest = self.population - sum(group.people for group in groups)
            if people := min(rest, int(self.population * self.staff.share)):
                risk = self.staff.prevalence
                groups.append(
                    Group(name=STAFF, people=people, in_delegations=False, prevalence=risk)
                )
        if rest := self.population - sum(group.people for group in groups):
            groups.insert(0, _residents(rest))
        return tuple(groups)

    @property
    def response_cycle(self) -> float | str:
        """The days between tests once the response has begun, or "never"."""
        return self.response.test_cycle_days or self.testing.every_days or NEVER

    def rules_of(self, kind: str) -> KindRules:
        """Return what `facilities` lays down for all the places of a kind."""
        given = self.facilities
        if kind != "dining":
            return KindRules(kind in given.closed)
        seating = given.dining_capacity, given.dining_spacing, given.meal_shifts
        return KindRules(kind in given.closed, *seating, given.shift_minutes)

    def day_of(self, change: Change) -> int:
        """Return the day on which a change takes effect."""
        if change.date is not None and self.opening_date is not None:
            return (change.date - self.opening_date).days
        return change.day or 0

    @model_validator(mode="wrap")
    @classmethod
    def _with_event_defaults(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        return with_event_defaults(_with_a_rota(given), validate)

    @model_validator(mode="after")
    def _has_a_strength(self) -> Self:
        disease = self.disease
        if not self.is_event and (self.air.share or disease.standard_r0 is not None):
            key = "air.share" if self.air.share else "disease.standard_r0"
            raise ValueError(
                f'{key} belongs to an event. Name a pathogen, as in pathogen = "omicron"'
            )
        if self.is_event and (self.air.share is None or disease.standard_r0 is None):
            raise ValueError('an event cannot have "none" for air.share or disease.standard_r0')
        if self.is_event and not (self.viral_load.preset or disease.infectious_days):
            raise ValueError("an event needs viral_load.preset or disease.infectious_days")
        return self

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        cases = self.disease.initial_cases
        if cases > self.population:
            raise ValueError(
                f"disease.initial_infectious + disease.initial_exposed ({cases:,}) must not "
                f"exceed population ({self.population:,})"
            )
        for change in self.changes:
            if change.date and (self.opening_date is None or change.date < self.opening_date):
                raise ValueError(
                    f"changes.date {change.date} needs an opening_date on or before it"
                )
        cycles = [self.response.test_cycle_days, *(one.test_cycle_days for one in self.changes)]
        cycles += [group.test_cycle_days for group in self.groups]
        if self.testing.scheduled and any(c and c != NEVER and c % 1 for c in cycles):
            raise ValueError("with testing.scheduled, test_cycle_days must be whole days")
        return self

    @model_validator(mode="after")
    def _days_can_be_placed(self) -> Self:
        routines = {f"groups.{group.name}.routine": group.routine for group in self.groups}
        for table, outings in ({"routine": self.routine.outings} | routines).items():
            for name, outing in outings.items():
                try:
                    numbered(outing.on_days or (), self.opening_date)
                except ValueError as error:
                    raise ValueError(f"{table}.{name}.{error}") from None
        return self

    @model_validator(mode="after")
    def _groups_fit(self) -> Self:
        if not self.groups:
            return self
        if (people := sum(group.people for group in self.groups)) > self.population:
            raise ValueError(
                f"the groups have {people:,} people, and population is {self.population:,}. "
                "It includes them, commuters too: raise it"
            )
        names = [group.name.casefold() for group in self.all_groups]
        for group in self.groups:
            if names.count(group.name.casefold()) > 1:
                raise ValueError(
                    f"two groups are called '{group.name}'. Give each its own name; those whom "
                    f"no group lists are the '{RESIDENTS}'"
                )
            group.outings(self.routine)
        return self


@lru_cache(maxsize=64)  # every run with drawn inputs asks for them
def _residents(people: int) -> Group:
    return Group(name=RESIDENTS, people=people)
