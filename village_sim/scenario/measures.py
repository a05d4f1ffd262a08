"""The parameters of measures beyond isolation strength and test cycle. All are off by default."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from village_sim.scenario.about import SHARE, About
from village_sim.scenario.limits import MAX_DAYS, MAX_POPULATION
from village_sim.scenario.parameters import Day, InForce, Parameters, Share, percent

_EARLIER = ("response", "opening")
_RELEASE = "In this model a released case is never infectious, so a short isolation looks harmless."
_ABROAD = "Exit screening protects the places that people go home to, which the model leaves out."
_EATING = "The model lets a mask work while its wearer eats, which no real mask does."
_VENUES = "In this model nobody is infected on a bus or at a venue, so an open bus looks harmless."
SPACING_IS_FLATTERED = (
    "The model flatters spacing: infection passes only between neighbours, so one empty seat stops "
    "all of it, as it would not in the shared air of a real hall."
)


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Start = Annotated[Literal["opening", "response"], BeforeValidator(_lower)]
Facility = Annotated[Literal["dining", "training", "plaza", "bus"], BeforeValidator(_lower)]


class Testing(Parameters):
    """Real tests. The sensitivities and specificity also serve screening at entry and exit."""

    scheduled: Annotated[bool, About("Scheduled tests")] = False
    """Test everyone once every `test_cycle_days`, in place of removal at the rate 1/cycle."""
    sensitivity_exposed: Annotated[Share, About("Test sensitivity before onset", SHARE)] = 0.5
    """Chance that a test finds a person in E."""
    sensitivity_infectious: Annotated[Share, About("Test sensitivity after onset", SHARE)] = 0.95
    """Chance that a test finds a person in I."""
    specificity: Annotated[Share, About("Test specificity", SHARE)] = 1.0
    """Chance that a test clears a person who is not infected."""
    delay_hours: Annotated[float, About("Wait for a result", "hours", "lower")] = Field(
        default=0, ge=0, le=720
    )
    """Time from a scheduled test to its result, during which people carry on."""
    isolation_days: Annotated[float, About("Isolation", "days", "higher", blind_spot=_RELEASE)] = (
        Field(default=10, gt=0, le=MAX_DAYS)
    )
    """Time to release from isolation, with scheduled tests or screening. Otherwise nobody is."""

    def in_force(self) -> InForce:
        """Yield scheduled tests."""
        if self.scheduled:
            yield (
                "scheduled tests",
                (
                    f"find {percent(self.sensitivity_exposed)} of exposed and "
                    f"{percent(self.sensitivity_infectious)} of infectious people; specificity "
                    f"{percent(self.specificity)}; result after {self.delay_hours:g} h; "
                    f"isolation for {self.isolation_days:g} days"
                ),
            )


class Tracing(Parameters):
    """Finding and quarantining the simulated contacts of each detected case."""

    coverage: Annotated[Share, About("Contacts traced", SHARE, "higher")] = 0.0
    """Chance that a close contact is found. 0 turns tracing off."""
    delay_days: Annotated[int, About("Tracing delay", "days", "lower")] = Field(
        default=0, ge=0, le=30
    )
    """Whole days from the midnight after a detection to the start of quarantine."""
    lookback_days: Annotated[int, About("Tracing look-back", "days", "higher")] = Field(
        default=3, ge=1, le=14
    )
    """Days of contacts that are traced, the day of detection included."""
    min_minutes: Annotated[float, About("Shortest contact traced", "minutes", "lower")] = Field(
        default=15, ge=0, le=20_160
    )
    """Time beside the case, over those days, that makes a close contact."""
    quarantine_days: Annotated[float, About("Quarantine", "days", "higher")] = Field(
        default=7, gt=0, le=MAX_DAYS
    )
    """Time that a contact stays in their room, meeting nobody."""
    start: Annotated[Start, About("Start of tracing", stricter=_EARLIER)] = "response"
    """When it begins: "opening" or "response"."""

    def in_force(self) -> InForce:
        """Yield tracing."""
        if self.coverage:
            yield (
                "contact tracing",
                (
                    f"finds {percent(self.coverage)} of those with {self.min_minutes:g} minutes of "
                    f"contact in {self.lookback_days} days; delay {self.delay_days} days; "
                    f"quarantine for {self.quarantine_days:g} days; from the {self.start}"
                ),
            )


class Delegation(Parameters):
    """One team."""

    named_by = "country"

    country: Annotated[str, About("Country", example="Norway")] = Field(min_length=1)
    """Its name."""
    people: Annotated[int, About("People", moves=True, example=200)] = Field(
        ge=1, le=MAX_POPULATION
    )
    """Its size. All sizes are scaled together to fill `population`."""
    prevalence: Annotated[Share | None, About("Infected on arrival", SHARE, example=0.01)] = None
    """Share infected on arrival. Left out, `arrivals.prevalence`."""
    arrival_day: Annotated[Day | None, About("Arrival day")] = None
    """Left out, a day between `arrivals.first_day` and `arrivals.last_day`."""
    departure_day: Annotated[Day | None, About("Departure day")] = None
    """Left out, `arrivals.stay_days` after arrival."""

    @model_validator(mode="after")
    def _leaves_after_arriving(self) -> Self:
        if self.departure_day is not None and self.departure_day <= (self.arrival_day or 0):
            raise ValueError("departure_day must be after arrival_day")
        return self


class Arrivals(Parameters):
    """Who comes, when, how many of them are infected, and when they go home."""

    table: Annotated[str | None, About("Arrivals table", moves=True, example="beijing-2022")] = None
    """A bundled table's name, or a file from `village-sim arrivals`: fills `delegations`."""
    delegations: Annotated[tuple[Delegation, ...], About("Delegation", moves=True)] = ()
    """The teams, as `[[arrivals.delegations]]`. Left out, 200 unnamed ones of varied size."""
    prevalence: Annotated[Share, About("Infected on arrival", SHARE)] = 0.0
    """Share infected on arrival, for delegations without their own."""
    first_day: Annotated[Day, About("First day of arrivals")] = 0
    """Delegations arrive on days spread evenly from this one..."""
    last_day: Annotated[Day, About("Last day of arrivals")] = 0
    """...to this one."""
    stay_days: Annotated[int | None, About("Stay", "days", example=21)] = Field(
        default=None, ge=1, le=MAX_DAYS
    )
    """Length of a delegation's stay. Left out, until closing."""
    entry_screening: Annotated[bool, About("Entry screening", stricter="higher")] = False
    """Test people as they arrive, and isolate the positives before they enter."""
    exit_screening: Annotated[
        bool, About("Exit screening", stricter="higher", blind_spot=_ABROAD)
    ] = False
    """Test people as they leave, and hold the positives back."""

    def in_force(self) -> InForce:
        """Yield imports, travel and screening."""
        if any(team.prevalence for team in self.delegations):
            yield "infected arrivals", "by delegation"
        elif self.prevalence:
            yield "infected arrivals", f"{percent(self.prevalence)} of people"
        travel = "arrivals and departures over time"
        if any(team.arrival_day or team.departure_day for team in self.delegations):
            yield travel, "by delegation"
        elif self.last_day or self.stay_days:
            stay = f"for {self.stay_days} days" if self.stay_days else "until closing"
            yield travel, f"arriving on days {self.first_day} to {self.last_day}, staying {stay}"
        if when := ["on arrival"] * self.entry_screening + ["on leaving"] * self.exit_screening:
            yield "screening at entry or exit", f"a test {' and '.join(when)}"

    @model_validator(mode="after")
    def _days_in_order(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError(f"last_day must be at least first_day ({self.first_day})")
        return self


class Staff(Parameters):
    """Local staff, who share the village's routine and can also be infected outside it."""

    prevalence: Annotated[Share, About("Infected in the host region", SHARE)] = 0.0
    """Share of the host region infected at any time. 0 means that there are no staff."""
    share: Annotated[float, About("Local staff", SHARE, moves=True)] = Field(
        default=0.1, ge=0, lt=1
    )
    """Their share of `population`."""
    infection_days: Annotated[float, About("Length of an infection in the host region", "days")] = (
        Field(default=8, ge=1, le=365)
    )
    """Turns prevalence into a daily risk: prevalence / infection_days."""

    def in_force(self) -> InForce:
        """Yield infection from the host region."""
        if self.prevalence:
            region = f"a region with {percent(self.prevalence)} infected"
            yield "infection of local staff", f"{percent(self.share)} of people, from {region}"


class Immunity(Parameters):
    """Protection that people bring with them."""

    prior_share: Annotated[Share, About("Immune at opening", SHARE)] = 0.0
    """Share who are fully immune from the start. They count as removed, never as infections."""
    vaccinated_share: Annotated[Share, About("Vaccinated", SHARE, "higher")] = 0.0
    """Share who are vaccinated."""
    efficacy_susceptibility: Annotated[
        Share, About("Vaccine efficacy against infection", SHARE)
    ] = 0.6
    """Reduction of a vaccinated person's hazard of infection."""
    efficacy_transmission: Annotated[
        Share, About("Vaccine efficacy against transmission", SHARE)
    ] = 0.3
    """Reduction of a vaccinated case's infectiousness."""

    def in_force(self) -> InForce:
        """Yield immunity and vaccination."""
        if self.prior_share:
            yield "prior immunity", f"{percent(self.prior_share)} of people"
        if self.vaccinated_share:
            yield (
                "vaccination",
                (
                    f"{percent(self.vaccinated_share)} of people; "
                    f"{percent(self.efficacy_susceptibility)} less susceptible and "
                    f"{percent(self.efficacy_transmission)} less infectious"
                ),
            )


class Masks(Parameters):
    """Masks, which act on both sides of a contact outside the room."""

    coverage: Annotated[Share, About("Masks worn", SHARE, "higher")] = 0.0
    """Share who wear one."""
    efficacy: Annotated[Share, About("Mask efficacy", SHARE)] = 0.3
    """Reduction of the hazard by each mask of the pair."""
    off_at_meals: Annotated[
        bool, About("Masks off at meals", stricter="lower", blind_spot=_EATING)
    ] = False
    """Masks do nothing in the dining hall."""
    start: Annotated[Start, About("Start of masks", stricter=_EARLIER)] = "opening"
    """When it begins: "opening" or "response"."""

    def in_force(self) -> InForce:
        """Yield masks."""
        if self.coverage:
            cut = percent(self.efficacy) + ", except at meals" * self.off_at_meals
            worn = f"{percent(self.coverage)} of people"
            yield "masks", f"{worn}; each mask cuts the hazard by {cut}; from the {self.start}"


class Teams(Parameters):
    """Contacts that repeat within a delegation. They come on top of the calibrated ones."""

    room_size: Annotated[int, About("People to a room", stricter="lower", moves=True)] = Field(
        default=1, ge=1, le=64
    )
    """People to a room."""
    room_contacts: Annotated[float, About("Contacts with a roommate a night")] = Field(
        default=4, ge=0, le=96
    )
    """Contacts (of 15 minutes) with each roommate a night."""
    table_size: Annotated[int, About("Teammates to a table", stricter="lower", moves=True)] = Field(
        default=1, ge=1, le=64
    )
    """Teammates who go to meals together and sit side by side."""

    def in_force(self) -> InForce:
        """Yield shared rooms and tables."""
        if self.room_size > 1:
            nightly = f"{self.room_contacts:g} contacts with each a night"
            yield "roommates", f"{self.room_size} to a room; {nightly}"
        if self.table_size > 1:
            yield "team tables", f"{self.table_size} teammates eat together"


class Facilities(Parameters):
    """Rules for the shared places. Activity stays as calibrated without them."""

    dining_capacity: Annotated[
        int | None, About("Dining capacity", "seats", "lower", unset=math.inf, example=2000)
    ] = Field(default=None, ge=1, le=MAX_POPULATION)
    """Most people who may hold a seat at once; the rest wait in their rooms. Walk engine only."""
    dining_spacing: Annotated[
        int, About("Gap between diners", "cells", "higher", blind_spot=SPACING_IS_FLATTERED)
    ] = Field(default=0, ge=0, le=10)
    """Empty cells kept between the seats in use."""
    meal_shifts: Annotated[int, About("Meal shifts", stricter="higher")] = Field(
        default=1, ge=1, le=24
    )
    """Split each meal's hours into this many shifts, and give each delegation one."""
    closed: Annotated[
        tuple[Facility, ...],
        BeforeValidator(_as_list),
        About("Closed", stricter="higher", blind_spot=_VENUES, blind_to=("bus",)),
    ] = ()
    """Any of "dining", "training", "plaza" and "bus". Without dining, people eat in their rooms."""
    start: Annotated[Start, About("Start of facility rules", stricter=_EARLIER)] = "opening"
    """When it begins: "opening" or "response"."""

    def in_force(self) -> InForce:
        """Yield each rule."""
        start = f"; from the {self.start}"
        if self.dining_capacity:
            yield "dining capacity", f"{self.dining_capacity} at once{start}"
        if self.dining_spacing:
            yield "dining spacing", f"gaps of {self.dining_spacing} cells{start}"
        if self.meal_shifts > 1:
            yield "meal shifts", f"{self.meal_shifts} for each meal{start}"
        if self.closed:
            yield "closed facilities", ", ".join(self.closed) + start


class Measures(Parameters):
    """The tables above, under the names that a scenario gives them."""

    testing: Testing = Testing()
    tracing: Tracing = Tracing()
    arrivals: Arrivals = Arrivals()
    staff: Staff = Staff()
    immunity: Immunity = Immunity()
    masks: Masks = Masks()
    teams: Teams = Teams()
    facilities: Annotated[Facilities, About("Facilities", moves=True)] = Facilities()
