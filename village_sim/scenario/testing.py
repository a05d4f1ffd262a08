"""Finding cases and their contacts: tests, isolation and tracing."""

import math
from typing import Annotated, Literal

from pydantic import Field

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.limits import MAX_DAYS
from village_sim.scenario.parameters import (
    STARTS,
    InForce,
    Lowered,
    Parameters,
    Share,
    Start,
    TestKind,
    WholeDays,
    percent,
)

RELEASE_IS_HARMLESS = (
    "Without viral load a released case is never infectious, so early release looks harmless."
)


class Testing(Parameters):
    """Routine tests and isolation. Screening and tracing use the same tests."""

    every_days: Annotated[
        WholeDays | None,
        About(
            "Time between tests",
            "days",
            "lower",
            unset=math.inf,
            phrase="a test every {}",
            example=2,
        ),
    ] = None
    """Tests everyone once in this many days, from opening, or "never". If you also give
    `response.test_cycle_days`, that takes over when the response starts."""
    scheduled: Annotated[bool, About("Scheduled tests"), needs.ROUTINE_TESTS] = False
    """Whether each person is really tested once in every `test_cycle_days`, on a day of their own.
    If not, infectious people are simply found at the rate 1/cycle, as in the ODE, and wait a whole
    cycle on average. With scheduled tests of sensitivity s, the mean wait is cycle × (1/s − 1/2),
    plus the delay."""
    sensitivity_exposed: Annotated[
        Share,
        About("Test sensitivity before onset", SHARE),
        needs.SENSITIVITY,
        needs.TESTS,
        needs.SWABS,
    ] = 0.5
    """The chance that a test finds a case in the exposed stage. It is not used with viral load."""
    sensitivity_infectious: Annotated[
        Share,
        About("Test sensitivity after onset", SHARE),
        needs.SENSITIVITY,
        needs.TESTS,
        needs.SWABS,
    ] = 0.95
    """The chance that a test finds a case in the infectious stage. It is not used with viral
    load."""
    kind: Annotated[TestKind, About("Test"), needs.TESTS] = "pcr"
    """The kind of test. With viral load, `pcr_limit` or `antigen_limit` decides whom it finds."""
    pcr_limit: Annotated[
        float,
        About("Limit of detection of PCR"),
        needs.TESTS,
        needs.VIRAL_LOAD,
        needs.kind_of_test("PCR"),
    ] = Field(default=3, ge=0, le=12)
    """The lowest viral load that a PCR test finds, in log₁₀ copies/ml. A cycle threshold (Ct) of 35
    is a load of about 4."""
    antigen_limit: Annotated[
        float,
        About("Limit of detection of antigen tests"),
        needs.TESTS,
        needs.VIRAL_LOAD,
        needs.kind_of_test("antigen"),
    ] = Field(default=5, ge=0, le=12)
    """The lowest viral load that an antigen test finds, in log₁₀ copies/ml."""
    swab: Annotated[Share, About("Good swabs", SHARE), needs.TESTS, needs.VIRAL_LOAD] = 0.9
    """The chance that a test is positive when the viral load is above the test's limit."""
    specificity: Annotated[Share, About("Test specificity", SHARE), needs.TESTS, needs.SWABS] = 1.0
    """The chance that a person who is not infected tests negative. Anyone who tests positive is
    isolated, rightly or wrongly."""
    delay_hours: Annotated[
        float, About("Wait for a result", "hours", "lower"), needs.TESTS, needs.WAITING
    ] = Field(default=0, ge=0, le=720)
    """The time from a scheduled test to its result. People carry on with their day meanwhile."""
    isolation_days: Annotated[
        float,
        About(
            "Isolation",
            "days",
            "higher",
            blind_spot=RELEASE_IS_HARMLESS,
            resolved_by="viral_load.preset",
        ),
        needs.RELEASE_BY_DAYS,
    ] = Field(default=10, gt=0, le=MAX_DAYS)
    """How long a case is isolated, however they were found. It holds people past the day on which
    they would have left."""
    release: Annotated[
        Literal["days", "negative"],
        Lowered,
        About("Release", blind_spot=RELEASE_IS_HARMLESS, resolved_by="viral_load.preset"),
    ] = "days"
    """How isolation ends. With "days" it ends after `isolation_days`. With "negative", the case is
    tested daily and leaves after enough negative results."""
    release_from_day: Annotated[
        int,
        About(
            "First test for release",
            "days",
            "higher",
            blind_spot=RELEASE_IS_HARMLESS,
            resolved_by="viral_load.preset",
        ),
        needs.RELEASE_TESTS,
    ] = Field(default=5, ge=1, le=60)
    """The day of isolation on which the tests for release begin. An early test can be negative
    because the viral load is still rising."""
    release_negatives: Annotated[
        int,
        About(
            "Negatives for release",
            stricter="higher",
            blind_spot=RELEASE_IS_HARMLESS,
            resolved_by="viral_load.preset",
        ),
        needs.RELEASE_TESTS,
    ] = Field(default=2, ge=1, le=10)
    """The number of negative tests in a row that end isolation."""
    release_kind: Annotated[
        TestKind | None,
        About("Test for release", example="antigen"),
        needs.RELEASE_TESTS,
    ] = None
    """The test that is used for release. By default it is `testing.kind`."""

    def limit(self, kind: str | None = None) -> float:
        """Return the limit of detection of a kind of test, by default the usual one."""
        return self.pcr_limit if (kind or self.kind) == "pcr" else self.antigen_limit

    def in_force(self) -> InForce:
        """Yield scheduled tests, and release by test."""
        if self.release == "negative":
            rule = f"{self.release_negatives} negatives in a row, from day {self.release_from_day}"
            yield "release by test", rule
        if self.scheduled:
            yield (
                "scheduled tests",
                (f"specificity {percent(self.specificity)}; result after {self.delay_hours:g} h"),
            )


class Tracing(Parameters):
    """Finding the people whom each detected case has met, and putting them in quarantine."""

    coverage: Annotated[Share, About("Contacts traced", SHARE, "higher")] = 0.0
    """The chance that each close contact of a detected case is found. At 0 nobody is traced."""
    delay_days: Annotated[float, About("Tracing delay", "days", "lower"), needs.TRACING] = Field(
        default=0, ge=0, le=30
    )
    """The time from a case's detection until their contacts enter quarantine."""
    lookback_days: Annotated[int, About("Tracing look-back", "days", "higher"), needs.TRACING] = (
        Field(default=3, ge=1, le=14)
    )
    """How far back contacts are sought. They count from this many days before the case's swab until
    the case is isolated."""
    min_minutes: Annotated[
        float, About("Shortest contact traced", "minutes", "lower"), needs.TRACING
    ] = Field(default=15, ge=0, le=20_160)
    """The total time beside the case, over `lookback_days`, that makes someone a close contact."""
    quarantine_days: Annotated[float, About("Quarantine", "days", "higher"), needs.TRACING] = Field(
        default=7, gt=0, le=MAX_DAYS
    )
    """How long a contact stays in their room, where they meet only their roommates."""
    daily_tests: Annotated[bool, About("Daily tests in place of quarantine"), needs.TRACING] = False
    """Whether contacts stay free, and are instead tested on each of the `quarantine_days`."""
    start: Annotated[Start, About("Start of tracing", stricter=STARTS), needs.TRACING] = "response"
    """Whether tracing begins at the "opening", or with the "response"."""

    def in_force(self) -> InForce:
        """Yield tracing."""
        if self.coverage:
            yield (
                "contact tracing",
                (
                    f"finds {percent(self.coverage)} of those with {self.min_minutes:g} minutes of "
                    f"contact in {self.lookback_days} days; delay {self.delay_days} days; "
                    f"{'daily tests' if self.daily_tests else 'quarantine'} for "
                    f"{self.quarantine_days:g} days; from the {self.start}"
                ),
            )
