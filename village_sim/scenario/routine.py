"""The daily routine: when people go out, for how long, and how many of them."""

import datetime
import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from village_sim.scenario.about import SHARE, About
from village_sim.scenario.parameters import Parameters, Share

_LAST_RETURN_MINUTE = 23 * 60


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


class Outing(Parameters):
    """One trip from the room and back."""

    earliest: Annotated[ClockTime, About("Earliest start")]
    """People set out at a random time from this one..."""
    latest: Annotated[ClockTime, About("Latest start")]
    """...to this one."""
    minutes: Annotated[float, About("Length", "minutes")] = Field(ge=1, le=900)
    """Mean time spent there. Each visit varies by up to a quarter either way."""
    share: Annotated[Share, About("Share who go", SHARE)]
    """Chance of going on a day of full activity."""

    @model_validator(mode="after")
    def _fits_in_the_day(self) -> Self:
        if self.latest < self.earliest:
            raise ValueError(
                f"latest ({self.latest}) must not be before earliest ({self.earliest})"
            )
        if minute_of_day(self.latest) + self.minutes > _LAST_RETURN_MINUTE:
            raise ValueError("must end by 23:00: make latest earlier or minutes fewer")
        return self


class Routine(Parameters):
    """The outings of a day. An outing to a place that the map lacks is left out."""

    breakfast: Outing = Outing(earliest="06:30", latest="09:30", minutes=30, share=1)
    """At a dining seat."""
    lunch: Outing = Outing(earliest="11:30", latest="14:30", minutes=30, share=1)
    """At a dining seat."""
    dinner: Outing = Outing(earliest="17:30", latest="20:30", minutes=30, share=1)
    """At a dining seat."""
    training: Outing = Outing(earliest="08:00", latest="17:00", minutes=60, share=0.4)
    """At a training spot."""
    plaza: Outing = Outing(earliest="10:00", latest="21:00", minutes=10, share=0.25)
    """A stroll from a cell of the plaza."""
    bus: Outing = Outing(earliest="08:00", latest="16:00", minutes=120, share=0.2)
    """Through the bus gate to the venues, which are off the grid."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_defaults(cls, given: Any) -> Any:
        """Let a scenario change one key of an outing and keep the others."""
        if not isinstance(given, dict):
            return given
        return {
            name: {**cls.model_fields[name].default.model_dump(), **outing}
            if name in cls.model_fields and isinstance(outing, dict)
            else outing
            for name, outing in given.items()
        }
