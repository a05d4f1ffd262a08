"""How many people do what the measures ask of them."""

from typing import Annotated

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.parameters import InForce, Parameters, Share, percent

_ONE_BY_ONE = needs.left_out("all")
_PARTS = ("tests", "isolation", "quarantine", "masks")
_QUARANTINE = needs.Need(
    "contacts are tested daily in place of quarantine",
    lambda run, _: False in run.values("tracing.daily_tests"),
)
_DAILY_TESTS = needs.Need(
    needs.ROUTINE_TESTS.lack,
    lambda run, _: run.has_routine_tests or any(run.values("tracing.daily_tests")),
)
_ASKED = needs.Need(
    "nobody is asked to test, quarantine or wear a mask",
    lambda run, _: run.has_tests or run.has_masks or any(run.values("tracing.coverage")),
)


class Adherence(Parameters):
    """How many people follow each rule. Those who do not simply go on with their day."""

    tests: Annotated[Share, About("Take their tests", SHARE), _DAILY_TESTS, _ONE_BY_ONE] = 1.0
    """The share of people who take their routine tests, and their daily tests as a contact.
    Everyone takes the tests for travel."""
    isolation: Annotated[Share, About("Isolate when positive", SHARE), needs.TESTS, _ONE_BY_ONE] = (
        1.0
    )
    """The share of people who isolate after a positive test. For those who isolate on symptoms, see
    `viral_load.isolating_share`."""
    quarantine: Annotated[
        Share, About("Keep quarantine", SHARE), needs.TRACING, _QUARANTINE, _ONE_BY_ONE
    ] = 1.0
    """The share of traced contacts who stay in their rooms."""
    masks: Annotated[Share, About("Wear a required mask", SHARE), needs.MASKS, _ONE_BY_ONE] = 1.0
    """The share of those asked to wear a mask who wear it properly."""
    all: Annotated[Share | None, About("Adherence", SHARE, example=0.7), _ASKED] = None
    """One share for tests, isolation, quarantine and masks, in place of those four keys. Whether a
    person complies is still drawn separately for each rule."""

    def share(self, part: str) -> float:
        """Return the share who comply with "tests", "isolation", "quarantine" or "masks"."""
        return float(getattr(self, part) if self.all is None else self.all)

    def in_force(self) -> InForce:
        """Yield the shares that are below 1."""
        if short := [
            f"{part} {percent(self.share(part))}" for part in _PARTS if self.share(part) < 1
        ]:
            yield "partial adherence", ", ".join(short)
