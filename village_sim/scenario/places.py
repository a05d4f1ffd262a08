"""Named places: what one residence, hall or gym is called, and its own rules."""

from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias

from pydantic import Field, model_validator

from village_sim.scenario import needs
from village_sim.scenario.about import About
from village_sim.scenario.air import PlaceAir
from village_sim.scenario.facilities import SPACING_IS_FLATTERED
from village_sim.scenario.kinds import SEATED
from village_sim.scenario.limits import MAX_MAP_SIDE, MAX_NAME_CHARACTERS, MAX_POPULATION
from village_sim.scenario.parameters import InForce, Lowered, Parameters
from village_sim.scenario.routine import ClockTime

RULES = ("capacity", "opens", "closes", "closed", "spacing")

Coordinate = Annotated[int, Field(ge=0, lt=MAX_MAP_SIDE)]
RoomKind: TypeAlias = Annotated[Literal[SEATED], Lowered]  # type: ignore[valid-type]


class KindRules(NamedTuple):
    """Rules for all the places of one kind. `Facilities` explains them."""

    closed: bool = False
    capacity: int | None = None  # of all together
    spacing: int = 0
    shifts: int = 1
    shift_minutes: int = 0


class PlaceSettings(Parameters):
    """A place of the map, with its name and its own rules, or a room that is not drawn."""

    name: Annotated[str, About("Name", example="Dining hall")] = Field(
        min_length=1, max_length=MAX_NAME_CHARACTERS
    )
    """The place's name in results and in outings."""
    name_en: Annotated[str | None, About("English name", example="Dining hall")] = Field(
        default=None, min_length=1, max_length=MAX_NAME_CHARACTERS
    )
    """The name that pictures use if no font has the letters of `name`."""
    at: Annotated[tuple[Coordinate, Coordinate] | None, About("Position", layout=True)] = None
    """The position [x, y] of any of the place's cells, or of a room's door, counted from 0 at the
    top left. For a drawn place, the `name` that `village-sim map` shows is enough."""
    kind: Annotated[RoomKind | None, About("Kind", layout=True)] = None
    """The kind of room, for one that is not drawn on the map. It also needs `seats`."""
    seats: Annotated[int | None, About("Seats", layout=True)] = Field(
        default=None, ge=1, le=MAX_POPULATION
    )
    """The number of seats, which also sets the floor area. If a drawn hall has fewer, the rest are
    upstairs."""
    capacity: Annotated[int | None, About("Capacity", "people", layout=True, example=500)] = Field(
        default=None, ge=1, le=MAX_POPULATION
    )
    """The most people who may be there at once. For a residence it is the beds, in proportion to
    which people are shared out."""
    opens: Annotated[ClockTime | None, About("Opens", layout=True, example="06:00")] = None
    """The time of day before which nobody sets out for the place."""
    closes: Annotated[ClockTime | None, About("Closes", layout=True, example="22:00")] = None
    """The time of day after which nobody sets out for the place."""
    closed: Annotated[
        bool, About("Closed", stricter="higher", moves=True, restricts=True, live=True)
    ] = False
    """Whether the place is shut. People then go to the other places of its kind."""
    spacing: Annotated[
        int,
        About(
            "Spacing",
            "cells",
            "higher",
            moves=True,
            restricts=True,
            live=True,
            blind_spot=SPACING_IS_FLATTERED,
            overstates_benefit=True,
            resolved_by="air.quanta_per_hour",
        ),
        needs.BREATHED,
    ] = Field(default=0, ge=0, le=10)
    """The number of empty cells that are kept between the seats or training spots in use."""
    air: Annotated[PlaceAir, About("Air", example={"air_changes": 6})] = PlaceAir()
    """How this place's air differs from that of its kind, as in { air_changes = 6 }. It takes the
    keys of `[air.dining]`."""

    def in_force(self) -> InForce:
        """Yield the rules of places."""
        if self.rules.keys() - {"capacity"}:
            yield "rules of named places", "hours, closures or spacing"

    @property
    def rules(self) -> dict[str, Any]:
        """The keys that change movement, where they differ from their defaults."""
        return self.model_dump(include=set(RULES), exclude_defaults=True)

    @model_validator(mode="after")
    def _is_drawn_or_is_a_whole_room(self) -> Self:
        if self.kind is not None and self.seats is None:
            raise ValueError("a room that is not drawn needs both kind and seats")
        return self

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        if self.opens and self.closes and self.closes <= self.opens:
            raise ValueError(f"closes ({self.closes}) must be after opens ({self.opens})")
        return self
