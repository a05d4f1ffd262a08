"""Infection from outside: the teams that come and go, and the host region."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.limits import MAX_DAYS, MAX_POPULATION
from village_sim.scenario.parameters import (
    Day,
    InForce,
    Parameters,
    Share,
    TestKind,
    percent,
)

_ABROAD = "Exit screening protects the places that people go home to, which the model leaves out."
_LEAVING = needs.Need(
    "every stay outlasts the event",
    lambda run, arrivals: (arrivals.stay_days or 0) <= run.scenario.days,
)
_LOCAL_STAFF = needs.Need(
    "a group commutes, and takes the place of the local staff",
    lambda run, _: not any(run.of_groups("commutes")),
)


class Delegation(Parameters):
    """One team. If none is listed, there are 200 of varied size, or fewer in a small event."""

    named_by = "country"

    country: Annotated[str, About("Country", example="Norway")] = Field(min_length=1)
    """The team's name."""
    people: Annotated[int, About("People", moves=True, example=200)] = Field(
        ge=1, le=MAX_POPULATION
    )
    """The team's size. All the sizes are scaled together to fill `population`."""
    prevalence: Annotated[
        Share | None,
        About("Infected on arrival", SHARE, example=0.01),
        needs.before_closing("arrival_day"),
    ] = None
    """The share of the team who are infected on arrival. By default it is `arrivals.prevalence`."""
    arrival_day: Annotated[Day | None, About("Arrival day")] = None
    """The day on which the team arrives. By default it lies between `arrivals.first_day` and
    `arrivals.last_day`."""
    departure_day: Annotated[Day | None, About("Departure day")] = None
    """The day on which the team leaves. By default that is `arrivals.stay_days` after it
    arrives."""

    @model_validator(mode="after")
    def _leaves_after_arriving(self) -> Self:
        if self.departure_day is not None and self.departure_day <= (self.arrival_day or 0):
            raise ValueError("departure_day must be after arrival_day")
        return self


class Arrivals(Parameters):
    """Who comes, when, how many of them are infected, and when they go home."""

    table: Annotated[
        str | None, About("Arrivals table", moves=True, example="beijing-2022", by_disease=True)
    ] = None
    """The name of a bundled table of teams, or a file that `village-sim arrivals` wrote. It fills
    `delegations`. `village-sim presets` lists the bundled tables."""
    delegations: Annotated[tuple[Delegation, ...], About("Delegation", moves=True)] = ()
    """The teams, each written as `[[arrivals.delegations]]`. By default there are 200 unnamed ones
    of varied size, or in a small event one for every 50 people."""
    prevalence: Annotated[
        Share,
        About("Infected on arrival", SHARE, by_disease=True),
        needs.for_some_delegation("prevalence"),
    ] = 0.0
    """The share of people who are infected on arrival, in teams that have no figure of their own.
    With viral load, it counts everyone whose load is above 3, so many of them are no longer
    infectious."""
    prevalence_factor: Annotated[
        float, About("Factor on arrivals' prevalence", by_disease=True), needs.IMPORTS
    ] = Field(default=1, ge=0, le=1_000)
    """Multiplies every team's prevalence, for example where reported cases understate it."""
    first_day: Annotated[
        Day, About("First day of arrivals"), needs.for_some_delegation("arrival_day")
    ] = 0
    """The day on which the first teams arrive. Arrivals are spread evenly from it to `last_day`."""
    last_day: Annotated[
        Day, About("Last day of arrivals"), needs.for_some_delegation("arrival_day")
    ] = 0
    """The day on which the last teams arrive."""
    stay_days: Annotated[
        int | None,
        About("Stay", "days", example=21),
        needs.for_some_delegation("departure_day"),
        _LEAVING,
    ] = Field(default=None, ge=1, le=MAX_DAYS)
    """How long each team stays. By default, teams stay until closing."""
    entry_screening: Annotated[bool, About("Entry screening", stricter="higher", live=True)] = False
    """Whether people are tested as they arrive. Those who are positive are isolated before they
    enter."""
    exit_screening: Annotated[
        bool, About("Exit screening", stricter="higher", live=True, blind_spot=_ABROAD)
    ] = False
    """Whether people are tested as they leave. Those who are positive are held back."""
    test_days_before: Annotated[
        float | None,
        About("Test before departure", "days", "lower", live=True, unset=math.inf, example=3),
    ] = Field(default=None, ge=0, le=30)
    """Tests people this long before they set out. Those who are positive stay at home."""
    screening_kind: Annotated[
        TestKind | None,
        About("Test for travellers", live=True, example="pcr"),
        needs.SCREENING,
    ] = None
    """The test that is used before departure, on entry and on exit. By default it is
    `testing.kind`."""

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
        when = ["before setting out"] * (self.test_days_before is not None)
        if (
            when := when
            + ["on arrival"] * self.entry_screening
            + ["on leaving"] * self.exit_screening
        ):
            yield "screening at entry or exit", f"a test {' and '.join(when)}"

    @model_validator(mode="after")
    def _days_in_order(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError(f"last_day must be at least first_day ({self.first_day})")
        return self


class Staff(Parameters):
    """Infection from the region around the site, which commuters or local staff bring in."""

    prevalence: Annotated[
        Share, About("Infected in the host region", SHARE, live=True, by_disease=True)
    ] = 0.0
    """The share of the region's people who are infected at any one time. Commuters risk infection
    there each night. If no group commutes, a group called "Local staff" does."""
    share: Annotated[
        float,
        About("Local staff", SHARE, moves=True),
        needs.key_is_on("staff.prevalence", "there are no local staff"),
        _LOCAL_STAFF,
    ] = Field(default=0.1, ge=0, lt=1)
    """The local staff's share of `population`, if no group commutes. They live in the village, and
    follow its routine."""
    infection_days: Annotated[
        float, About("Length of an infection in the host region", "days"), needs.HOST_REGION
    ] = Field(default=8, ge=1, le=365)
    """How long an infection in the region lasts. The daily risk of catching it there is
    `prevalence` divided by this."""

    def in_force(self) -> InForce:
        """Yield infection from the host region."""
        if self.prevalence:
            yield (
                "infection of local staff",
                f"from a region with {percent(self.prevalence)} infected",
            )
