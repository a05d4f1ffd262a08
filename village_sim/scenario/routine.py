"""The daily routine: when people go out, where, for how long, and how many of them."""

import datetime
import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.days import OnDays, numbered
from village_sim.scenario.parameters import Parameters, Share

MAX_OUTINGS = 24
_LAST_RETURN_MINUTE = 23 * 60


_BEFORE_CLOSING = needs.Need(
    "it names a day that is not before closing. Days count from 0",
    lambda run, outing: all(
        day < run.scenario.days
        for day in numbered(outing.on_days or (), run.scenario.opening_date).listed
    ),
    in_part=True,
)


def _clock_text(value: Any) -> str:
    text = f"{value:%H:%M}" if isinstance(value, datetime.time) else str(value).strip()
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", text)
    if not match:
        raise ValueError('should be a time of day such as "07:30"')
    return f"{int(match[1]):02}:{match[2]}"


ClockTime = Annotated[str, BeforeValidator(_clock_text)]


def minute_of_day(clock: str) -> int:
    """Return the minutes since midnight of "HH:MM"."""
    return int(clock[:2]) * 60 + int(clock[3:])


class OutingChanges(Parameters):
    """A group's own outing, or what it changes in the village's outing of that name."""

    place: Annotated[str | None, About("Place")] = None
    """Where people go. It is a kind of place, such as "dining" or "lounge", or the name of one
    place."""
    earliest: Annotated[ClockTime | None, About("Earliest start")] = None
    """The earliest time of day at which people set out, such as "07:30"."""
    latest: Annotated[ClockTime | None, About("Latest start")] = None
    """The latest time of day at which people set out. Each picks a random time between `earliest`
    and this."""
    minutes: Annotated[float | None, About("Length", "minutes")] = Field(default=None, ge=1, le=900)
    """The mean time that people stay. A visit may be up to a quarter longer or shorter, but never
    by more than half an hour."""
    share: Annotated[Share | None, About("Share who go", SHARE)] = None
    """The chance that a person goes, on a day when nothing restricts them."""
    on_days: Annotated[OnDays | None, About("Held on"), _BEFORE_CLOSING] = None
    """The days on which the outing is held, if not every day. Give numbers counted from 0 or, with
    `opening_date`, dates or weekdays such as "Mon"."""


class Outing(Parameters):
    """One trip from the room and back."""

    place: Annotated[str, About("Place"), needs.TAKEN] = Field(min_length=1)
    """Where people go. It is a kind of place, such as "dining" or "lounge", or the name of one
    place."""
    earliest: Annotated[ClockTime, About("Earliest start"), needs.TAKEN]
    """The earliest time of day at which people set out, such as "07:30"."""
    latest: Annotated[ClockTime, About("Latest start"), needs.TAKEN]
    """The latest time of day at which people set out. Each picks a random time between `earliest`
    and this."""
    minutes: Annotated[float, About("Length", "minutes"), needs.TAKEN] = Field(ge=1, le=900)
    """The mean time that people stay. A visit may be up to a quarter longer or shorter, but never
    by more than half an hour."""
    share: Annotated[Share, About("Share who go", SHARE)] = 1.0
    """The chance that a person goes, on a day when nothing restricts them."""
    on_days: Annotated[OnDays | None, About("Held on"), _BEFORE_CLOSING] = None
    """The days on which the outing is held, if not every day. Give numbers counted from 0 or, with
    `opening_date`, dates or weekdays such as "Mon"."""

    @model_validator(mode="after")
    def _fits_in_the_day(self) -> Self:
        if self.latest < self.earliest:
            raise ValueError(
                f"latest ({self.latest}) must not be before earliest ({self.earliest})"
            )
        if minute_of_day(self.latest) + self.minutes > _LAST_RETURN_MINUTE:
            raise ValueError("must end by 23:00: make latest earlier or minutes fewer")
        return self


def _usual(place: str, earliest: str, latest: str, minutes: float, share: float = 1) -> Outing:
    return Outing(place=place, earliest=earliest, latest=latest, minutes=minutes, share=share)


class Routine(Parameters):
    """The timetable: the outings that people take from their bedrooms. You may add your own."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Outing]

    breakfast: Outing = _usual("dining", "06:30", "09:30", 30)
    """The morning meal, at a dining seat."""
    lunch: Outing = _usual("dining", "11:30", "14:30", 30)
    """The midday meal, at a dining seat."""
    dinner: Outing = _usual("dining", "17:30", "20:30", 30)
    """The evening meal, at a dining seat."""
    training: Outing = _usual("training", "08:00", "17:00", 60, 0.4)
    """A session at a training spot."""
    plaza: Outing = _usual("plaza", "10:00", "21:00", 10, 0.25)
    """A stroll that starts in the plaza."""
    bus: Outing = _usual("bus", "08:00", "16:00", 120, 0.2)
    """A trip through the bus gate to the venues."""

    @property
    def outings(self) -> dict[str, Outing]:
        """All of them by name."""
        usual = {name: getattr(self, name) for name in Routine.model_fields}
        return usual | (self.model_extra or {})

    @model_validator(mode="before")
    @classmethod
    def _fill_from_defaults(cls, given: Any) -> Any:
        """Let a scenario change one key of an outing and keep the others."""
        if not isinstance(given, dict):
            return given
        if len(given.keys() | cls.model_fields.keys()) > MAX_OUTINGS:
            raise ValueError(f"may have at most {MAX_OUTINGS} outings")
        return {
            name: {**cls.model_fields[name].default.model_dump(), **outing}
            if name in cls.model_fields and isinstance(outing, dict)
            else outing
            for name, outing in given.items()
        }
