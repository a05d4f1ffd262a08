"""Vaccination and earlier infection. `severity.Waning` says how their protection fades."""

from typing import Annotated

from pydantic import Field

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.parameters import (
    InForce,
    Parameters,
    Share,
    percent,
)

Months = Annotated[float, Field(ge=1, le=1_200)]


class Immunity(Parameters):
    """The protection that people already have when they arrive."""

    prior_share: Annotated[Share, About("Immune at opening", SHARE, by_disease=True)] = 0.0
    """The share of people who are fully immune. They count as removed from the start, and never as
    infections."""
    vaccinated_share: Annotated[
        Share,
        About("Vaccinated", SHARE, "higher", by_disease=True),
        needs.for_some_group("vaccinated"),
        needs.A_VACCINE,
    ] = 0.0
    """The share of people who are vaccinated."""
    efficacy_susceptibility: Annotated[
        Share,
        About("Vaccine efficacy against infection", SHARE, by_disease=True),
        needs.VACCINES,
        needs.left_out("months_since_vaccination"),
    ] = 0.6
    """The share of a vaccinated person's hazard of infection that the vaccine stops. In an event,
    `[waning]` sets this unless you give it."""
    efficacy_transmission: Annotated[
        Share,
        About("Vaccine efficacy against transmission", SHARE, by_disease=True),
        needs.VACCINES,
    ] = 0.3
    """The share by which a vaccinated case is less infectious."""
    months_since_vaccination: Annotated[
        Months | None,
        About("Time since vaccination", "months", "lower", example=3),
        needs.EVENT,
        needs.VACCINES,
    ] = None
    """In an event, how long ago people were vaccinated. `[waning]` turns that into their
    protection, in place of `efficacy_susceptibility`."""
    infected_before_share: Annotated[Share, About("Infected before", SHARE), needs.EVENT] = 0.0
    """In an event, the share of people who have had the disease before, and so are partly
    protected."""
    months_since_infection: Annotated[
        Months, About("Time since that infection", "months"), needs.EARLIER_INFECTIONS
    ] = 12
    """How long ago the people in `infected_before_share` had the disease."""

    def in_force(self) -> InForce:
        """Yield immunity and vaccination."""
        if self.prior_share:
            yield "prior immunity", f"{percent(self.prior_share)} of people"
        if self.infected_before_share:
            since = f"{self.months_since_infection:g} months ago"
            yield "earlier infections", f"{percent(self.infected_before_share)} of people, {since}"
        if self.vaccinated_share and self.months_since_vaccination:
            since = f"{self.months_since_vaccination:g} months ago"
            yield "vaccination", f"{percent(self.vaccinated_share)} of people, {since}"
        elif self.vaccinated_share:
            yield (
                "vaccination",
                (
                    f"{percent(self.vaccinated_share)} of people; "
                    f"{percent(self.efficacy_susceptibility)} less susceptible and "
                    f"{percent(self.efficacy_transmission)} less infectious"
                ),
            )
