"""Changes of policy in the course of a run."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.keys import flatten
from village_sim.scenario.limits import MAX_DAYS
from village_sim.scenario.parameters import Contacts, CycleDays, Date, Day, Parameters, Share

LEVERS = ("contacts", "test_cycle_days", "activity")
_TRIGGER = needs.Need(
    "the change counts no detections. Set its at_detected_cases",
    lambda _, change: change.is_triggered,
)
IN_TIME = needs.Need("it comes after the event's last day", lambda run, change: run.comes(change))
SETS_SOMETHING = needs.Need(
    "it sets no key",
    lambda _, change: change.set or any(getattr(change, key) is not None for key in LEVERS),
)


def dotted(values: Any) -> Any:
    """Return a table of a scenario's keys with each under its dotted name."""
    return flatten(values) if isinstance(values, Mapping) else values


class Change(Parameters):
    """A change of policy during the run, on a given day or after a number of detected cases."""

    day: Annotated[Day | None, About("Day", example=30)] = None
    """The day on which the change takes effect. With `at_detected_cases`, it is the first day on
    which it can."""
    date: Annotated[Date | None, About("Date")] = None
    """The date on which the change takes effect, in place of `day`. It needs `opening_date`."""
    at_detected_cases: Annotated[
        int | None, About("Detections that set it off", stricter="lower", example=10)
    ] = Field(default=None, ge=1)
    """Makes the change take effect at the midnight after this many cases have been detected."""
    within_days: Annotated[
        int | None, About("Detections counted over", "days", example=3), _TRIGGER
    ] = Field(default=None, ge=1, le=MAX_DAYS)
    """The number of recent days over which detected cases are counted. By default they are counted
    from opening."""
    for_days: Annotated[int | None, About("Length", "days", "higher", example=7)] = Field(
        default=None, ge=1, le=MAX_DAYS
    )
    """Lifts the change after this many days. With `within_days`, new cases can then set it off
    again."""
    until_below: Annotated[
        int | None, About("Detections that lift it", stricter="lower", example=3)
    ] = Field(default=None, ge=1)
    """Lifts the change once fewer cases than this have been detected in `within_days`, and any
    `for_days` have passed."""
    contacts: Annotated[
        Contacts | None,
        About("Contacts a day", stricter="lower", example=4),
        needs.left_out("activity"),
    ] = None
    """The contacts that a person has in a day from then on."""
    test_cycle_days: Annotated[
        CycleDays | None, About("Test cycle", "days", "lower", example=3)
    ] = None
    """The days between a person's tests from then on, or "never"."""
    activity: Annotated[Share | None, About("Outings taken", SHARE, "lower")] = None
    """The share of their outings that people take from then on, in place of `contacts`."""
    set: Annotated[
        dict[str, Any], BeforeValidator(dotted), About("Sets", example={"masks.coverage": 0.9})
    ] = Field(default_factory=dict)
    """Any other measures that change, by key, as in { masks.coverage = 0.9 }. Whatever a change
    does not mention stays as it was."""

    @property
    def is_triggered(self) -> bool:
        """Whether its start or its end depends on the detections."""
        return bool(self.at_detected_cases or self.until_below)

    @model_validator(mode="before")
    @classmethod
    def _take_the_levers_out_of_set(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and isinstance(given.get("set"), Mapping)):
            return given
        values = flatten(given["set"])
        keys = {lever: f"response.{lever}" for lever in LEVERS}
        levers = {lever: values.pop(key) for lever, key in keys.items() if key in values}
        return given | levers | {"set": values}

    @model_validator(mode="after")
    def _has_a_start(self) -> Self:
        times = (self.day is not None) + (self.date is not None)
        if times > 1 or not (times or self.at_detected_cases):
            raise ValueError("needs either a day or a date, or at_detected_cases")
        if self.until_below and not self.within_days:
            raise ValueError("until_below needs within_days, since a running total never falls")
        if (self.until_below or 0) > (self.at_detected_cases or self.until_below or 0):
            raise ValueError("until_below must not exceed at_detected_cases")
        return self
