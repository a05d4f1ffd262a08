"""A study's two phases: daily life, and the response to the outbreak."""

from typing import Annotated

from pydantic import (
    Field,
)

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.parameters import (
    Contacts,
    CycleDays,
    Day,
    Parameters,
    Share,
)

CONTACT_SECONDS = 15 * 60


class Baseline(Parameters):
    """A study's daily life before the organisers respond to the outbreak."""

    contacts: Annotated[Contacts, About("Contacts a day before the response", stricter="lower")] = (
        11.0
    )
    """The contacts that a person has in a day. One contact is 15 minutes next to other people.
    People skip outings until they have this many."""
    removal_rate: Annotated[
        float, About("Removal without tests", "a day", "higher"), needs.STAGES
    ] = Field(default=0.07, ge=0, le=100)
    """The rate a day, γ, at which infectious people are found and isolated without any testing. At
    0.07, that takes two weeks on average."""
    activity: Annotated[
        Share | None,
        About("Outings taken before the response", SHARE, "lower", example=0.8),
    ] = None
    """The share of their outings that people take. If you give it, it is not fitted to `contacts`,
    which then serves only the ODE."""


class Response(Parameters):
    """The cut in contacts, and the testing, with which a study's organisers respond."""

    day: Annotated[
        Day,
        About("Response day", stricter="lower", phrase="response on day {}"),
        needs.left_out("at_detected_cases"),
    ] = 7
    """The day on which the response starts. The opening day is day 0."""
    at_detected_cases: Annotated[
        int | None, About("Detections that start the response", stricter="lower", example=10)
    ] = Field(default=None, ge=1)
    """Starts the response at the midnight after this many cases have been detected, in place of a
    fixed `day`."""
    contacts: Annotated[
        Contacts,
        About("Contacts a day", stricter="lower", phrase="{} contacts a day"),
        needs.left_out("activity"),
    ] = 8.0
    """The contacts that a person has in a day, once the response has started."""
    test_cycle_days: Annotated[
        CycleDays | None, About("Test cycle", "days", "lower", phrase="a test every {}")
    ] = 5.0
    """The days between a person's tests once the response has started, or "never". Unless
    `testing.scheduled` is on, infectious people are simply found at the rate 1/cycle, or at
    `baseline.removal_rate` if that is faster. In an event, or with `testing.every_days`, the
    response leaves the tests as they are unless you give this."""
    activity: Annotated[Share | None, About("Outings taken", SHARE, "lower", example=0.6)] = None
    """The share of their outings that people take once the response has started. Give it in place
    of `contacts`."""
