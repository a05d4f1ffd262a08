"""The parameters of measures beyond isolation strength and test cycle. All are off by default."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from village_sim.scenario.limits import MAX_DAYS, MAX_POPULATION
from village_sim.scenario.table import Day, Share, Table


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Start = Annotated[Literal["opening", "response"], BeforeValidator(_lower)]
Facility = Annotated[Literal["dining", "training", "plaza", "bus"], BeforeValidator(_lower)]


class Testing(Table):
    """Real tests. The sensitivities and specificity also serve screening at entry and exit."""

    scheduled: bool = False
    """Test everyone once every `test_cycle_days`, in place of removal at the rate 1/cycle."""
    sensitivity_exposed: Share = 0.5
    """Chance that a test finds a person in E."""
    sensitivity_infectious: Share = 0.95
    """Chance that a test finds a person in I."""
    specificity: Share = 1.0
    """Chance that a test clears a person who is not infected."""
    delay_hours: float = Field(default=0, ge=0, le=720)
    """Time from a scheduled test to its result, during which people carry on."""
    isolation_days: float = Field(default=10, gt=0, le=MAX_DAYS)
    """Time to release from isolation, with scheduled tests or screening. Otherwise nobody is."""


class Tracing(Table):
    """Finding and quarantining the simulated contacts of each detected case."""

    coverage: Share = 0.0
    """Chance that a close contact is found. 0 turns tracing off."""
    delay_days: int = Field(default=0, ge=0, le=30)
    """Whole days from the midnight after a detection to the start of quarantine."""
    lookback_days: int = Field(default=3, ge=1, le=14)
    """Days of contacts that are traced, the day of detection included."""
    min_minutes: float = Field(default=15, ge=0, le=20_160)
    """Time beside the case, over those days, that makes a close contact."""
    quarantine_days: float = Field(default=7, gt=0, le=MAX_DAYS)
    """Time that a contact stays in their room, meeting nobody."""
    start: Start = "response"
    """When it begins: "opening" or "response"."""


class Delegation(Table):
    """One team."""

    country: str = Field(min_length=1)
    """Its name."""
    people: int = Field(ge=1, le=MAX_POPULATION)
    """Its size. All sizes are scaled together to fill `population`."""
    prevalence: Share | None = None
    """Share infected on arrival. Left out, `arrivals.prevalence`."""
    arrival_day: Day | None = None
    """Left out, a day between `arrivals.first_day` and `arrivals.last_day`."""
    departure_day: Day | None = None
    """Left out, `arrivals.stay_days` after arrival."""

    @model_validator(mode="after")
    def _leaves_after_arriving(self) -> Self:
        if self.departure_day is not None and self.departure_day <= (self.arrival_day or 0):
            raise ValueError("departure_day must be after arrival_day")
        return self


class Arrivals(Table):
    """Who comes, when, how many of them are infected, and when they go home."""

    table: str | None = None
    """A bundled table's name, or a file from `village-sim arrivals`: fills `delegations`."""
    delegations: tuple[Delegation, ...] = ()
    """The teams, as `[[arrivals.delegations]]`. Left out, 200 unnamed ones of varied size."""
    prevalence: Share = 0.0
    """Share infected on arrival, for delegations without their own."""
    first_day: Day = 0
    """Delegations arrive on days spread evenly from this one..."""
    last_day: Day = 0
    """...to this one."""
    stay_days: int | None = Field(default=None, ge=1, le=MAX_DAYS)
    """Length of a delegation's stay. Left out, until closing."""
    entry_screening: bool = False
    """Test people as they arrive, and isolate the positives before they enter."""
    exit_screening: bool = False
    """Test people as they leave, and hold the positives back."""

    @model_validator(mode="after")
    def _days_in_order(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError(f"last_day must be at least first_day ({self.first_day})")
        return self


class Staff(Table):
    """Local staff, who share the village's routine and can also be infected outside it."""

    prevalence: Share = 0.0
    """Share of the host region infected at any time. 0 means that there are no staff."""
    share: float = Field(default=0.1, ge=0, lt=1)
    """Their share of `population`."""
    infection_days: float = Field(default=8, ge=1, le=365)
    """Turns prevalence into a daily risk: prevalence / infection_days."""


class Immunity(Table):
    """Protection that people bring with them."""

    prior_share: Share = 0.0
    """Share who are fully immune from the start. They count as removed, never as infections."""
    vaccinated_share: Share = 0.0
    """Share who are vaccinated."""
    efficacy_susceptibility: Share = 0.6
    """Reduction of a vaccinated person's hazard of infection."""
    efficacy_transmission: Share = 0.3
    """Reduction of a vaccinated case's infectiousness."""


class Masks(Table):
    """Masks, which act on both sides of a contact outside the room."""

    coverage: Share = 0.0
    """Share who wear one."""
    efficacy: Share = 0.3
    """Reduction of the hazard by each mask of the pair."""
    off_at_meals: bool = False
    """Masks do nothing in the dining hall."""
    start: Start = "opening"
    """When it begins: "opening" or "response"."""


class Teams(Table):
    """Contacts that repeat within a delegation. They come on top of the calibrated ones."""

    room_size: int = Field(default=1, ge=1, le=64)
    """People to a room."""
    room_contacts: float = Field(default=4, ge=0, le=96)
    """Contacts (of 15 minutes) with each roommate a night."""
    table_size: int = Field(default=1, ge=1, le=64)
    """Teammates who go to meals together and sit side by side."""


class Facilities(Table):
    """Rules for the shared places. Activity stays as calibrated without them."""

    dining_capacity: int | None = Field(default=None, ge=1, le=MAX_POPULATION)
    """Most people who may hold a seat at once; the rest wait in their rooms. Walk engine only."""
    dining_spacing: int = Field(default=0, ge=0, le=10)
    """Empty cells kept between the seats in use."""
    meal_shifts: int = Field(default=1, ge=1, le=24)
    """Split each meal's hours into this many shifts, and give each delegation one."""
    closed: Annotated[tuple[Facility, ...], BeforeValidator(_as_list)] = ()
    """Any of "dining", "training", "plaza" and "bus". Without dining, people eat in their rooms."""
    start: Start = "opening"
    """When it begins: "opening" or "response"."""
