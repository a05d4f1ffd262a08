"""The scenario: every parameter of a run."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from village_sim.scenario.about import SHARE, About
from village_sim.scenario.limits import MAX_DAYS, MAX_POPULATION, MAX_REPLICATES
from village_sim.scenario.measures import Measures
from village_sim.scenario.parameters import (
    NEVER,
    CycleDays,
    Date,
    Day,
    InForce,
    Parameters,
    Share,
    percent,
)
from village_sim.scenario.routine import Routine

FORMAT_VERSION = 1
SECONDS_PER_DAY = 86_400
CONTACT_SECONDS = 15 * 60
_MAX_HAZARD = 30
_LARGE_AT_LEAST, _LARGE_PER_INITIAL_CASE = 100, 5

Contacts = Annotated[float, Field(ge=0, le=768)]  # eight neighbours for 24 hours
GammaShape = Annotated[float, Field(ge=0.01, le=10_000)]
Verbatim = Annotated[str, StringConstraints(strip_whitespace=False)]  # so that line numbers hold


class Disease(Parameters):
    """The course of an infection, and the cases present at opening."""

    beta: Annotated[float, About("Transmission rate β")] = Field(default=0.29, ge=0, le=100)
    """Infections a day by an exposed person who has `reference_contacts` contacts."""
    beta_from: Annotated[str | None, About("Country of the fit", example="Italy")] = None
    """A country whose fitted β, from the bundled table, replaces `beta`."""
    reference_contacts: Annotated[float, About("Reference contacts a day")] = Field(
        default=12, ge=0.1, le=768
    )
    """The hazard per contact with an exposed person is β₁ = beta / reference_contacts."""
    infectious_ratio: Annotated[float, About("Infectiousness after onset, relative to before")] = (
        Field(default=0.5, ge=0, le=1_000)
    )
    """The hazard per contact with an infectious person is β₂ = infectious_ratio × β₁."""
    incubation_days: Annotated[float, About("Incubation", "days")] = Field(
        default=5, ge=0.01, le=MAX_DAYS
    )
    """Mean time in E."""
    initial_infectious: Annotated[int, About("Infectious at opening", "people")] = Field(
        default=1, ge=0
    )
    """People in I on day 0."""
    initial_exposed: Annotated[int, About("Exposed at opening", "people")] = Field(default=0, ge=0)
    """People in E on day 0."""
    incubation_shape: Annotated[GammaShape, About("Shape of the incubation time")] = 1.0
    """Gamma shape of the time in E: 1 is exponential, more is more regular."""
    infectious_shape: Annotated[GammaShape, About("Shape of the infectious time")] = 1.0
    """Gamma shape of the time in I."""
    dispersion: Annotated[GammaShape | None, About("Dispersion k", example=0.2)] = None
    """Gamma shape k of infectiousness between people; 0.2 gives superspreaders."""
    asymptomatic_share: Annotated[Share, About("Asymptomatic cases", SHARE)] = 0.0
    """Cases that only a real test finds. They recover unnoticed at `baseline.removal_rate`."""
    asymptomatic_infectiousness: Annotated[Share, About("Asymptomatic infectiousness", SHARE)] = 1.0
    """Their infectiousness, in both stages, relative to other cases."""

    @property
    def initial_cases(self) -> int:
        """People infected on day 0."""
        return self.initial_infectious + self.initial_exposed

    @property
    def exposed_hazard(self) -> float:
        """β₁, per contact."""
        return self.beta / self.reference_contacts

    @property
    def infectious_hazard(self) -> float:
        """β₂, per contact."""
        return self.infectious_ratio * self.exposed_hazard

    def in_force(self) -> InForce:
        """Yield the ways in which cases differ from the ODE's."""
        if self.asymptomatic_share:
            weaker = f"{percent(self.asymptomatic_infectiousness)} of the infectiousness"
            yield "asymptomatic cases", f"{percent(self.asymptomatic_share)} of cases, at {weaker}"
        if (self.incubation_shape, self.infectious_shape) != (1, 1):
            shapes = f"{self.incubation_shape:g} in E and {self.infectious_shape:g} in I"
            yield "non-exponential stages", f"gamma shape {shapes}"
        if self.dispersion:
            yield "variation in infectiousness", f"gamma shape {self.dispersion}"

    @model_validator(mode="after")
    def _hazard_is_bounded(self) -> Self:
        if max(self.exposed_hazard, self.infectious_hazard) > _MAX_HAZARD:
            raise ValueError(
                f"the hazard per contact must not exceed {_MAX_HAZARD}, at which infection is "
                "already certain: lower beta or infectious_ratio"
            )
        return self


class Baseline(Parameters):
    """Life before the response."""

    contacts: Annotated[
        Contacts, About("Contacts a day before the response", stricter="lower", moves=True)
    ] = 11.0
    """Contacts a person has a day. One contact is 15 minutes in neighbouring cells."""
    removal_rate: Annotated[float, About("Removal without tests", "a day")] = Field(
        default=0.07, ge=0, le=100
    )
    """γ: the rate, per day, at which infectious people are found and isolated without testing."""
    activity: Annotated[
        Share | None,
        About("Outings taken before the response", SHARE, "lower", moves=True, example=0.8),
    ] = None
    """Share of outings taken. If set, nothing is calibrated and `contacts` serves only the ODE."""


class Response(Parameters):
    """The organisers' response."""

    day: Annotated[Day, About("Response day", stricter="lower", phrase="response on day {}")] = 7
    """The day it starts."""
    at_detected_cases: Annotated[
        int | None, About("Detections that start the response", stricter="lower", example=10)
    ] = Field(default=None, ge=1)
    """If set, it starts instead at the midnight after this many detections."""
    contacts: Annotated[
        Contacts, About("Contacts a day", stricter="lower", moves=True, phrase="{} contacts a day")
    ] = 8.0
    """Isolation strength: the contacts a day that remain."""
    test_cycle_days: Annotated[
        CycleDays, About("Test cycle", "days", "lower", phrase="a test every {}")
    ] = 5.0
    """Days between tests, or "never". Removal is at 1/cycle, or the baseline rate if faster."""
    activity: Annotated[
        Share | None, About("Outings taken", SHARE, "lower", moves=True, example=0.6)
    ] = None
    """As `baseline.activity`."""


class Change(Parameters):
    """A later change of policy. What it leaves out stays as it was."""

    day: Annotated[Day | None, About("Day", example=30)] = None
    """The day it takes effect."""
    date: Annotated[Date | None, About("Date")] = None
    """Or its date, given `opening_date`."""
    contacts: Annotated[
        Contacts | None, About("Contacts a day", stricter="lower", moves=True, example=4)
    ] = None
    """The new isolation strength."""
    test_cycle_days: Annotated[
        CycleDays | None, About("Test cycle", "days", "lower", example=3)
    ] = None
    """The new test cycle, or "never"."""
    activity: Annotated[Share | None, About("Outings taken", SHARE, "lower", moves=True)] = None
    """As `baseline.activity`."""

    @model_validator(mode="after")
    def _has_one_time(self) -> Self:
        if (self.day is None) == (self.date is None):
            raise ValueError("needs either a day or a date")
        return self


class Village(Parameters):
    """The map and the clock."""

    map: Annotated[str | None, About("Map", layout=True, example="map.txt")] = None
    """A text map, relative to the scenario file. Left out, one is generated for the population."""
    map_text: Annotated[Verbatim | None, About("Map", layout=True)] = Field(
        default=None, repr=False
    )
    """The map itself, in place of a file."""
    tick_seconds: Annotated[float, About("Tick", "seconds")] = Field(default=1.5, ge=0.25, le=15)
    """Time to walk one cell."""
    sample_seconds: Annotated[float, About("Time between samples", "seconds")] = Field(
        default=60, ge=15, le=900
    )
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


class RunSettings(Parameters):
    """Defaults for `--engine` and `--replicates`. A saved scenario records them here."""

    engine: Annotated[Literal["walk", "replay"] | None, About("Engine", example="replay")] = None
    """Left out, "walk" for one replicate and "replay" for more."""
    replicates: Annotated[int | None, About("Replicates", example=100)] = Field(
        default=None, ge=1, le=MAX_REPLICATES
    )
    """Left out, the command's own default."""


class _Event(Parameters):
    """The keys that come before the measures in a file."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    """The version of this file format."""
    description: str = ""
    """One line on what the scenario is for."""
    population: Annotated[int, About("Population", moves=True)] = Field(
        default=21_000, ge=1, le=MAX_POPULATION
    )
    """People who live in the village at some time."""
    days: Annotated[int, About("Length of the event", "days")] = Field(
        default=60, ge=1, le=MAX_DAYS
    )
    """Days from opening to closing."""
    seed: int = Field(default=1, ge=0, lt=2**63)
    """The same seed gives the same results."""
    opening_date: Annotated[
        Date | None, About("Opening date", example=datetime.date(2022, 2, 4))
    ] = None
    """The date of day 0, needed only where something is given by date."""
    large_outbreak: Annotated[int | None, About("Large outbreak", "infections", example=100)] = (
        Field(default=None, ge=1, le=MAX_POPULATION)
    )
    """Infections caught in the village that make an outbreak large. Left out, 100 or five for each
    initial case, but at most half of everyone else."""
    disease: Disease = Disease()
    baseline: Baseline = Baseline()
    response: Response = Response()
    changes: Annotated[tuple[Change, ...], About("Change")] = ()
    village: Annotated[Village, About("Village", moves=True)] = Village()
    routine: Annotated[Routine, About("Routine", layout=True)] = Routine()


class Scenario(Measures, _Event):
    """Every parameter of a run. Make or change one with `load_scenario`."""

    run: RunSettings = RunSettings()
    sweep: dict[str, Any] = Field(default_factory=dict)
    """For `village-sim sweep`: each key to vary, with a list of values or a range "A:B:STEP"."""

    @property
    def large_outbreak_size(self) -> int:
        """The value of `large_outbreak`, or else its default."""
        initial = self.disease.initial_cases
        usual = max(_LARGE_AT_LEAST, _LARGE_PER_INITIAL_CASE * initial)
        return self.large_outbreak or max(1, min(usual, (self.population - initial) // 2))

    def day_of(self, change: Change) -> int:
        """Return the day on which a change takes effect."""
        if change.date is not None and self.opening_date is not None:
            return (change.date - self.opening_date).days
        return change.day or 0

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        cases = self.disease.initial_cases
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
        if self.testing.scheduled and any(c and c != NEVER and c % 1 for c in cycles):
            raise ValueError("with testing.scheduled, test_cycle_days must be whole days")
        return self
