"""The table `[village]`: the map and the clock."""

from typing import Annotated, Self

from pydantic import (
    Field,
    StringConstraints,
    model_validator,
)

from village_sim.scenario.about import About
from village_sim.scenario.parameters import (
    Parameters,
)

SECONDS_PER_DAY = 86_400

Verbatim = Annotated[str, StringConstraints(strip_whitespace=False)]  # so that line numbers hold


class Village(Parameters):
    """The map of the site, and the simulation's clock."""

    map: Annotated[str | None, About("Map", layout=True, example="map.txt")] = None
    """A text file with the map, named relative to the scenario file. If you give none, a map is
    generated to suit the population."""
    map_text: Annotated[Verbatim | None, About("Map", layout=True)] = Field(
        default=None, repr=False
    )
    """The text of the map itself, in place of a file."""
    credit: Annotated[str, About("Credit")] = ""
    """A line that is shown with every picture of the map, such as "© OpenStreetMap contributors,
    ODbL"."""
    warnings: Annotated[str, About("Warnings of the import")] = ""
    """What `village-sim map` found doubtful when it imported the site. The brief of `plans` repeats
    it."""
    recording: Annotated[int, About("Recording")] = Field(default=0, ge=0, le=1_000_000)
    """Picks the recording of people's movements over which outbreaks are replayed. All seeds share
    one, so give another number to see whether a result depends on it."""
    avoid_clashes: Annotated[bool, About("Outings fitted round each other", layout=True)] = False
    """Whether people time their outings so that none is missed for another. If not, they go when
    they are back, or miss it. They always avoid clashes on a day with an outing that has
    `on_days`."""
    tick_seconds: Annotated[float, About("Tick", "seconds")] = Field(default=1.5, ge=0.25, le=15)
    """The length of the simulation's time step, or tick. A person walks one cell in a tick."""
    sample_seconds: Annotated[float, About("Time between samples", "seconds")] = Field(
        default=60, ge=15, le=900
    )
    """The time between two checks of who is beside whom."""

    @property
    def ticks_per_day(self) -> int:
        """Ticks in 24 hours."""
        return round(SECONDS_PER_DAY / self.tick_seconds)

    @property
    def ticks_per_sample(self) -> int:
        """Ticks between two samples."""
        return round(self.sample_seconds / self.tick_seconds)

    @model_validator(mode="after")
    def _clock_divides(self) -> Self:
        for whole, part, fix in (
            (self.sample_seconds, self.tick_seconds, "be a multiple of tick_seconds"),
            (SECONDS_PER_DAY, self.sample_seconds, "divide a day evenly"),
        ):
            if abs(whole / part - round(whole / part)) > 1e-9:
                raise ValueError(f"sample_seconds ({self.sample_seconds:g}) must {fix}")
        return self
