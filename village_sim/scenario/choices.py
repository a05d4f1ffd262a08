"""What a planner chooses by: prices, limits, and the options that may be combined."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from village_sim.scenario import hygiene, needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.changes import dotted
from village_sim.scenario.limits import MAX_NAME_CHARACTERS
from village_sim.scenario.parameters import Parameters

Capacity = Annotated[int | None, Field(ge=0, le=1_000_000_000)]
_COMPETITION = needs.Need(
    "nobody competes. Set a group's competes_on", lambda run, _: any(run.of_groups("competes_on"))
)
_EVENT = needs.Need(
    "only an event counts that. Name a pathogen", lambda run, _: run.scenario.is_event
)
Price = Annotated[float | None, Field(ge=0, le=1e15)]


class Costs(Parameters):
    """Your prices, in any one currency. What has no price is left out of the cost."""

    test: Annotated[Price, About("Price of a test", example=12)] = None
    """The price of one test, where its kind has no price of its own."""
    pcr: Annotated[Price, About("Price of a PCR test", example=40)] = None
    """The price of one PCR test."""
    antigen: Annotated[Price, About("Price of an antigen test", example=5)] = None
    """The price of one antigen test."""
    isolation_day: Annotated[Price, About("Price of a day in isolation", example=150)] = None
    """The price of one person's day in isolation, including days after they should have left."""
    quarantine_day: Annotated[Price, About("Price of a day in quarantine", example=100)] = None
    """The price of one person's day in quarantine."""
    mask_day: Annotated[Price, About("Price of a day in a mask", example=1)] = None
    """The price of one person's masks for a day."""
    infection: Annotated[Price, About("Price of an infection", example=2000)] = None
    """The price that you put on one infection caught in the village."""
    absence_day: Annotated[Price, About("Price of a day's absence", example=200)] = None
    """The price of one person missing a day of work or sport, whether ill, isolated or in
    quarantine."""
    admission: Annotated[Price, About("Price of an admission", example=5000), _EVENT] = None
    """The price of one expected admission to hospital, during the event or after it."""
    went_home_infected: Annotated[Price, About("Price of going home infected", example=100)] = None
    """The price that you put on one person leaving while infected."""
    lost_outing: Annotated[Price, About("Price of a lost outing", example=10)] = None
    """The price that you put on one meal, training session or trip that the rules prevent."""
    missed_event: Annotated[
        Price, About("Price of a missed event", example=50000), _COMPETITION
    ] = None
    """The price that you put on one athlete being confined on a day when they compete."""
    seat_cleaned: Annotated[
        Price, About("Price of cleaning a seat", example=0.1), hygiene.CLEANING
    ] = None
    """The price of disinfecting one seat or training spot, and what is around it, once."""
    washing_day: Annotated[
        Price, About("Price of a day of hand washing", example=0.5), hygiene.WASHING
    ] = None
    """The price of one person's extra hand washing for a day."""
    fixed: Annotated[Price, About("Fixed cost", example=100000)] = None
    """What the plan costs whatever happens, such as its ventilation."""

    @property
    def prices(self) -> dict[str, float]:
        """Those that are given."""
        return {name: price for name, price in vars(self).items() if price is not None}


def prices_in_full(given: Mapping[str, float], screening_kind: str) -> dict[str, float]:
    """Return prices under which each test is charged once: by its kind if any kind has a price.

    What is charged under another name has the price 0, so that it does not count as unpriced.
    """
    kinds = {kind: given.get(kind, given.get("test")) for kind in ("pcr", "antigen")}
    kinds["home_test"] = kinds[screening_kind]
    if "pcr" in given or "antigen" in given:
        return {**given, "test": 0.0} | {
            k: price for k, price in kinds.items() if price is not None
        }
    return dict(given) | dict.fromkeys(kinds, 0.0) if given else {}


class Limits(Parameters):
    """The beds, tests and money that you have. `plans` gives the chance of needing more."""

    isolation_beds: Annotated[Capacity, About("Isolation beds", role="measure", example=60)] = None
    """The beds for people in isolation. Free ones are given out each morning, and anyone left
    without one isolates in their own room, beside their roommates."""
    pcr_per_day: Annotated[Capacity, About("PCR tests a day", role="measure", example=800)] = None
    """The PCR tests that the laboratory can read in a day. Tests are read in the order taken, so
    any more wait for a later day, while the people tested carry on. Tests for release use up
    capacity, but are not delayed."""
    antigen_per_day: Annotated[
        Capacity, About("Antigen tests a day", role="measure", example=4000)
    ] = None
    """The antigen tests that can be read in a day. Any more wait for a later day, while the people
    tested carry on."""
    budget: Annotated[Price, About("Budget", example=300000)] = None
    """The most that a plan may cost, counting everything that has a price."""
    chance: Annotated[float, About("Chance allowed", SHARE)] = Field(default=0.05, ge=0.001, lt=1)
    """The risk that you accept. A plan fits if its chance of a large outbreak, and its chance of
    breaking each limit, are clearly under this."""


class Option(Parameters):
    """A measure that you could take. `plans` tries the options alone and together."""

    name: Annotated[str, About("Name", example="Antigen every 2 days")] = Field(
        min_length=1, max_length=MAX_NAME_CHARACTERS
    )
    """The option's name in reports."""
    among: Annotated[str | None, About("Family", example="tests")] = None
    """The name of a family of alternatives, such as "tests". A plan takes at most one option from
    each family."""
    set: Annotated[
        dict[str, Any], BeforeValidator(dotted), About("Sets", example={"masks.coverage": 0.9})
    ] = Field(min_length=1)
    """The keys that the option changes, as in { masks.coverage = 0.9 }."""
    cost: Annotated[Price, About("Fixed cost", example=20000)] = None
    """What the option costs whatever happens, on top of the prices in `[costs]`."""
