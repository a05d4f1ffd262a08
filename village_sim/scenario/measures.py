"""Masks, and the list of the tables that hold measures. Every measure is off by default."""

from typing import Annotated

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.adherence import Adherence
from village_sim.scenario.arrivals import Arrivals, Staff
from village_sim.scenario.facilities import Facilities
from village_sim.scenario.hygiene import NOT_BREATHED, Food, Hygiene, Surfaces
from village_sim.scenario.immunity import Immunity
from village_sim.scenario.parameters import (
    STARTS,
    InForce,
    Parameters,
    Share,
    Start,
    percent,
)
from village_sim.scenario.teams import Teams, Transport
from village_sim.scenario.testing import Testing, Tracing

MASKS_ARE_FLATTERED = "The model lets a mask work while its wearer eats, which no real mask does."


class Masks(Parameters):
    """Masks, which protect both the wearer and the people nearby. Nobody wears one in a bedroom."""

    coverage: Annotated[
        Share, About("Masks worn", SHARE, "higher"), needs.for_some_group("masks")
    ] = 0.0
    """The share of people who are asked to wear a mask. `adherence.masks` says how many of them
    do."""
    efficacy: Annotated[Share, About("Mask efficacy", SHARE), needs.MASKS] = 0.3
    """The share of the hazard that one mask stops. It counts twice if both people wear one."""
    off_at_meals: Annotated[
        bool,
        About(
            "Masks off at meals",
            stricter="lower",
            blind_spot=MASKS_ARE_FLATTERED,
            overstates_benefit=True,
        ),
        needs.MASKS,
    ] = False
    """Whether people take their masks off in dining halls. If not, a mask works even while its
    wearer eats, which no real mask does."""
    start: Annotated[Start, About("Start of masks", stricter=STARTS), needs.MASKS] = "opening"
    """Whether masks are worn from the "opening", or from the "response"."""

    def in_force(self) -> InForce:
        """Yield masks."""
        if self.coverage:
            cut = percent(self.efficacy) + ", except at meals" * self.off_at_meals
            worn = f"{percent(self.coverage)} of people"
            yield "masks", f"{worn}; each mask cuts the hazard by {cut}; from the {self.start}"


class Measures(Parameters):
    """The tables that can turn a measure on, under the names that a scenario gives them."""

    testing: Annotated[Testing, About("Testing", live=True, role="measure")] = Testing()
    tracing: Annotated[
        Tracing, About("Tracing", live=True, role="measure"), needs.started("tracing")
    ] = Tracing()
    arrivals: Arrivals = Arrivals()
    staff: Staff = Staff()
    immunity: Annotated[Immunity, About("Immunity", role="measure")] = Immunity()
    masks: Annotated[
        Masks, About("Masks", live=True, role="measure"), needs.BREATHED, needs.started("masks")
    ] = Masks()
    adherence: Annotated[Adherence, About("Adherence", live=True, role="measure")] = Adherence()
    surfaces: Annotated[Surfaces, About("Surfaces"), NOT_BREATHED] = Surfaces()
    hygiene: Annotated[Hygiene, About("Hygiene", live=True, role="measure"), NOT_BREATHED] = (
        Hygiene()
    )
    food: Annotated[Food, About("Food", role="measure"), NOT_BREATHED] = Food()
    teams: Annotated[Teams, About("Teams", role="setting")] = Teams()
    transport: Annotated[Transport, About("Transport", layout=True)] = Transport()
    facilities: Annotated[
        Facilities,
        About("Facilities", restricts=True, live=True, role="measure"),
        needs.started("facilities"),
    ] = Facilities()
