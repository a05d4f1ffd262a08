"""The scenario: every parameter of a run."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from village_sim.scenario.limits import MAX_DAYS, MAX_POPULATION, MAX_REPLICATES
from village_sim.scenario.measures import (
    Arrivals,
    Facilities,
    Immunity,
    Masks,
    Staff,
    Teams,
    Testing,
    Tracing,
)
from village_sim.scenario.routine import Routine
from village_sim.scenario.table import Date, Day, Share, Table

FORMAT_VERSION = 1
SECONDS_PER_DAY = 86_400
CONTACT_SECONDS = 15 * 60
_MAX_HAZARD = 30

Contacts = Annotated[float, Field(ge=0, le=768)]  # eight neighbours for 24 hours
CycleDays = Annotated[float, Field(ge=0.01, le=100_000)]
GammaShape = Annotated[float, Field(ge=0.01, le=10_000)]
Verbatim = Annotated[str, StringConstraints(strip_whitespace=False)]  # so that line numbers hold


class Disease(Table):
    """The course of an infection, and the cases present at opening."""

    beta: float = Field(default=0.29, ge=0, le=100)
    """Infections a day by an exposed person who has `reference_contacts` contacts."""
    beta_from: str | None = None
    """A country whose fitted β, from the bundled table, replaces `beta`."""
    reference_contacts: float = Field(default=12, ge=0.1, le=768)
    """The hazard per contact with an exposed person is β₁ = beta / reference_contacts."""
    infectious_ratio: float = Field(default=0.5, ge=0, le=1_000)
    """The hazard per contact with an infectious person is β₂ = infectious_ratio × β₁."""
    incubation_days: float = Field(default=5, ge=0.01, le=MAX_DAYS)
    """Mean time in E."""
    initial_infectious: int = Field(default=1, ge=0)
    """People in I on day 0."""
    initial_exposed: int = Field(default=0, ge=0)
    """People in E on day 0."""
    incubation_shape: GammaShape = 1.0
    """Gamma shape of the time in E: 1 is exponential, more is more regular."""
    infectious_shape: GammaShape = 1.0
    """Gamma shape of the time in I."""
    dispersion: GammaShape | None = None
    """Gamma shape k of infectiousness between people; 0.2 gives superspreaders."""
    asymptomatic_share: Share = 0.0
    """Cases that only a real test finds. They recover unnoticed at `baseline.removal_rate`."""
    asymptomatic_infectiousness: Share = 1.0
    """Their infectiousness, in both stages, relative to other cases."""

    @property
    def exposed_hazard(self) -> float:
        """β₁, per contact."""
        return self.beta / self.reference_contacts

    @property
    def infectious_hazard(self) -> float:
        """β₂, per contact."""
        return self.infectious_ratio * self.exposed_hazard

    @model_validator(mode="after")
    def _hazard_is_bounded(self) -> Self:
        if max(self.exposed_hazard, self.infectious_hazard) > _MAX_HAZARD:
            raise ValueError(
                f"the hazard per contact must not exceed {_MAX_HAZARD}, at which infection is "
                "already certain: lower beta or infectious_ratio"
            )
        return self


class Baseline(Table):
    """Life before the response."""

    contacts: Contacts = 11.0
    """Contacts a person has a day. One contact is 15 minutes in neighbouring cells."""
    removal_rate: float = Field(default=0.07, ge=0, le=100)
    """γ: the rate, per day, at which infectious people are found and isolated without testing."""
    activity: Share | None = None
    """Share of outings taken. If set, nothing is calibrated and `contacts` serves only the ODE."""


class Response(Table):
    """The organisers' response."""

    day: Day = 7
    """The day it starts."""
    at_detected_cases: int | None = Field(default=None, ge=1)
    """If set, it starts instead at the midnight after this many detections."""
    contacts: Contacts = 8.0
    """Isolation strength: the contacts a day that remain."""
    test_cycle_days: CycleDays = 5.0
    """Days between tests. Infectious people are removed at the rate 1/cycle."""
    activity: Share | None = None
    """As `baseline.activity`."""


class Change(Table):
    """A later change of policy. What it leaves out stays as it was."""

    day: Day | None = None
    """The day it takes effect."""
    date: Date | None = None
    """Or its date, given `opening_date`."""
    contacts: Contacts | None = None
    """The new isolation strength."""
    test_cycle_days: CycleDays | None = None
    """The new test cycle."""
    activity: Share | None = None
    """As `baseline.activity`."""

    @model_validator(mode="after")
    def _has_one_time(self) -> Self:
        if (self.day is None) == (self.date is None):
            raise ValueError("needs either a day or a date")
        return self


class Village(Table):
    """The map and the clock."""

    map: str | None = None
    """A text map, relative to the scenario file. Left out, one is generated for the population."""
    map_text: Verbatim | None = Field(default=None, repr=False)
    """The map itself, in place of a file."""
    tick_seconds: float = Field(default=1.5, ge=0.25, le=15)
    """Time to walk one cell."""
    sample_seconds: float = Field(default=60, ge=15, le=900)
    """Time between two looks at who is beside whom."""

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


class RunSettings(Table):
    """Defaults for `--engine` and `--replicates`. A saved scenario records them here."""

    engine: Literal["walk", "replay"] | None = None
    """Left out, "walk" for one replicate and "replay" for more."""
    replicates: int | None = Field(default=None, ge=1, le=MAX_REPLICATES)
    """Left out, the command's own default."""


class Scenario(Table):
    """Every parameter of a run. Make or change one with `load_scenario`."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    """The version of this file format."""
    description: str = ""
    """One line on what the scenario is for."""
    population: int = Field(default=21_000, ge=1, le=MAX_POPULATION)
    """People who live in the village at some time."""
    days: int = Field(default=60, ge=1, le=MAX_DAYS)
    """Days from opening to closing."""
    seed: int = Field(default=1, ge=0, lt=2**63)
    """The same seed gives the same results."""
    opening_date: Date | None = None
    """The date of day 0, needed only where something is given by date."""
    disease: Disease = Disease()
    baseline: Baseline = Baseline()
    response: Response = Response()
    changes: tuple[Change, ...] = ()
    village: Village = Village()
    routine: Routine = Routine()
    testing: Testing = Testing()
    tracing: Tracing = Tracing()
    arrivals: Arrivals = Arrivals()
    staff: Staff = Staff()
    immunity: Immunity = Immunity()
    masks: Masks = Masks()
    teams: Teams = Teams()
    facilities: Facilities = Facilities()
    run: RunSettings = RunSettings()
    sweep: dict[str, Any] = Field(default_factory=dict)
    """For `village-sim sweep`: each key to vary, with a list of values or a range "A:B:STEP"."""

    def day_of(self, change: Change) -> int:
        """Return the day on which a change takes effect."""
        if change.date is not None and self.opening_date is not None:
            return (change.date - self.opening_date).days
        return change.day or 0

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        cases = self.disease.initial_infectious + self.disease.initial_exposed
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
        cycles = [self.response.test_cycle_days, *(c.test_cycle_days for c in self.changes)]
        if self.testing.scheduled and any(cycle and cycle % 1 for cycle in cycles):
            raise ValueError("with testing.scheduled, test_cycle_days must be whole days")
        return self
