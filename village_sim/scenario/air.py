"""The air of rooms. Each is one well-mixed box of infectious doses, called quanta."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, create_model

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.kinds import KINDS_BY_KEY
from village_sim.scenario.parameters import InForce, Parameters, Share

QUANTA_ARE_UNCERTAIN = (
    "The quanta rate is uncertain by a factor of ten, and the share of infections by air with it. "
    "Try a third and three times the value of air.quanta_per_hour before acting on ventilation."
)
USUAL_ROOMS: dict[str, dict[str, Any]] = {
    key: kind.air._asdict() | {"filter_m3_per_hour": 0.0, "outdoors": False}
    for key, kind in KINDS_BY_KEY.items()
    if kind.air
}

Positive = Annotated[float, Field(ge=0.01, le=1_000)]
_SPREADS = needs.Need(
    needs.BREATHED.lack, lambda run, _: run.scenario.disease.respiratory or run.scenario.is_event
)
_BY_DISTANCE = needs.Need(
    "a study's infection passes to the eight neighbours alike. Name a pathogen",
    lambda run, _: run.scenario.air.share,
)
_NOT_AT_NIGHT = needs.Need(
    "nobody wears a mask in bed", lambda run, air: air is not run.scenario.air.room
)


def _or_by_distance(need: needs.Need) -> needs.Need:
    """Return a need that also counts as met in an event, where the key enters the dose nearby."""
    return needs.Need(need.lack, lambda *at: _BY_DISTANCE.is_met(*at) or need.is_met(*at))


_AIR, _INDOORS = _or_by_distance(needs.AIR), _or_by_distance(needs.INDOORS)


class RoomAir(Parameters):
    """The air of every room of this kind. Each kind has usual values for the keys left out."""

    air_changes: Annotated[
        float | None,
        About("Air changes", "an hour", "higher", live=True, example=6),
        needs.AIR,
        needs.INDOORS,
    ] = Field(default=None, ge=0, le=1_000)
    """How many times an hour the room's air is replaced with outdoor air."""
    filter_m3_per_hour: Annotated[
        float | None,
        About("Filtered air", "m³ an hour", "higher", live=True, example=2000),
        needs.AIR,
        needs.INDOORS,
    ] = Field(default=None, ge=0, le=1e9)
    """The clean air that filters deliver in each room. They remove virus, but do not lower CO₂."""
    floor_m2_per_person: Annotated[
        Positive | None,
        About("Floor a person", "m²", example=1.5),
        _AIR,
        _INDOORS,
        _or_by_distance(needs.left_out("volume_m3")),
    ] = None
    """The floor area for each seat. The room's volume is this times the seats and the height. In an
    event it also sets how far apart the seats are."""
    height_m: Annotated[
        Positive | None,
        About("Height", "m", example=6),
        needs.AIR,
        needs.INDOORS,
        needs.left_out("volume_m3"),
    ] = None
    """The height of the ceiling."""
    volume_m3: Annotated[
        float | None, About("Volume", "m³", example=5000), needs.AIR, needs.INDOORS
    ] = Field(default=None, ge=1, le=1e9)
    """The room's volume, if you know it. It replaces the one that follows from the floor area and
    the height."""
    breathing: Annotated[
        float | None, About("Breathing", "m³ an hour", example=0.51), _AIR, _INDOORS
    ] = Field(default=None, ge=0, le=10)
    """The air that each person here inhales."""
    activity_factor: Annotated[
        float | None, About("Activity factor", example=4.7), _AIR, _INDOORS
    ] = Field(default=None, ge=0, le=500)
    """How many times more virus a case gives off here than at rest, through talking or effort."""
    masks: Annotated[
        bool | None,
        About("Masks kept on", live=True, role="measure", example=False),
        needs.MASKS,
        _NOT_AT_NIGHT,
    ] = None
    """Whether those who have a mask wear it here. By default they do, except in bedrooms."""
    outdoors: Annotated[
        bool | None, About("Outdoors", stricter="higher", unset=0, example=True), needs.AIR
    ] = None
    """Whether the place is in the open air, as a pitch is, so that no virus builds up."""

    @property
    def given(self) -> dict[str, Any]:
        """The keys that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}


class PlaceAir(RoomAir):
    """One named place. What is left out takes the value for its kind."""

    outdoors: Annotated[
        bool | None,
        About("Outdoors", stricter="higher", role="setting", unset=0, example=True),
        needs.AIR,
    ] = None
    """It is in the open air, as a pitch is. This describes the site, so ℜ₀ is counted with it."""


if TYPE_CHECKING:
    _AirByKind = Parameters
else:  # a table for each kind of place that has air; `Air` says more of some
    _AirByKind = create_model(
        "_AirByKind",
        __base__=Parameters,
        **{
            key: (Annotated[RoomAir, About(kind.label), needs.room_of_kind(key)], RoomAir())
            for key, kind in KINDS_BY_KEY.items()
            if kind.air
        },
    )


class Air(_AirByKind):
    """Infection through the air that people in a room share."""

    quanta_per_hour: Annotated[
        float | None, About("Quanta", "an hour", role="pathogen"), _SPREADS
    ] = Field(default=0, ge=0, le=1e4)
    """The infectious doses, or quanta, that a resting case gives off. In a study, a value above 0
    adds spread by air to that between neighbours. In an event, it replaces the pathogen's strength,
    which otherwise follows from `disease.standard_r0`."""
    share: Annotated[
        float | None,
        About("Share of the dose by air", SHARE, role="pathogen", example=0.4),
        needs.BREATHED,
    ] = Field(default=None, ge=0.01, le=0.99)
    """In an event, the share of the dose in a full, usual dining hall that comes through the room's
    air. The rest comes from sitting near the case."""
    outdoor_factor: Annotated[
        Share,
        About("Dose outdoors, relative to indoors", role="pathogen"),
        needs.BREATHED,
        _BY_DISTANCE,
    ] = 0.15
    """In an event, the dose from a nearby case outdoors, as a share of the same dose indoors."""
    settling_per_hour: Annotated[
        float, About("Settling and decay", "an hour", role="pathogen"), needs.AIR
    ] = Field(default=0.87, ge=0.01, le=100)
    """The rate at which virus in the air settles or decays, without any ventilation."""
    dining: Annotated[RoomAir, About("Dining hall")] = RoomAir()
    training: Annotated[RoomAir, About("Gym")] = RoomAir()
    bus: Annotated[RoomAir, About("Bus"), needs.BUSES] = RoomAir()
    venue: Annotated[RoomAir, About("Venue"), needs.BUSES] = RoomAir()
    room: Annotated[RoomAir, About("Bedroom"), needs.ROOMMATES] = RoomAir()

    def in_force(self) -> InForce:
        """Yield infection by air."""
        if self.quanta_per_hour:
            yield "the air of rooms", f"{self.quanta_per_hour:g} quanta an hour at rest"
