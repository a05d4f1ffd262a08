"""Surfaces, hands and food, by which a disease that is not breathed passes. None is validated."""

from typing import Annotated, Literal

from pydantic import Field

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.parameters import InForce, Lowered, Parameters, Share, percent

# docs/disease.md gives the source of each value, and says which are assumed.
SURFACE_LOSS_PER_DAY = 0.61
_LEFT_BY_WASHING = {"soap": 0.135, "alcohol": 0.59}

NOT_BREATHED = needs.Need(
    "this disease is spread by breathing", lambda run, _: not run.scenario.disease.respiratory
)
CLEANING = needs.key_is_on("surfaces.cleans_per_day", "nothing is cleaned")
WASHING = needs.key_is_on("hygiene.washing", "nobody washes more than usual")
_SURFACES = needs.key_is_on("surfaces.share", "no infection passes by surfaces here")
SPOILED = needs.key_is_on("food.outbreak_chance", "no food is contaminated")
_HANDLERS = needs.Need(
    "no group handles food. Set handles_food = true in one of the groups",
    lambda run, _: any(map(run.scenario.handles_food, run.scenario.all_groups)),
)


class Surfaces(Parameters):
    """Norovirus that a case leaves on seats and tables, for whoever sits there later."""

    share: Annotated[
        float,
        About("Share of ℜ₀ by surfaces", SHARE, role="pathogen"),
        needs.key_is_on("pathogen", "only an event has infection by surfaces"),
    ] = Field(default=0, ge=0, le=0.99)
    """In an event, the share of `disease.standard_r0` that passes by surfaces if nobody cleans
    them."""
    cleans_per_day: Annotated[float, About("Cleans", "a day", "higher", live=True), _SURFACES] = (
        Field(default=0, ge=0, le=48)
    )
    """How many times a day every room with seats is disinfected."""
    cleaning_removes: Annotated[
        Share, About("Removed by a clean", SHARE, role="measure"), _SURFACES, CLEANING
    ] = 0.5
    """The share of the virus on surfaces that one clean removes."""

    @property
    def loss_per_day(self) -> float:
        """The rate at which the virus leaves a surface."""
        return SURFACE_LOSS_PER_DAY + self.cleans_per_day * self.cleaning_removes

    def in_force(self) -> InForce:
        """Yield surfaces, and cleaning."""
        if self.share:
            yield "surfaces", f"{percent(self.share)} of the standard ℜ₀"
        if self.cleans_per_day:
            removed = percent(self.cleaning_removes)
            yield "cleaning", f"{self.cleans_per_day:g} a day, each removing {removed}"


class Hygiene(Parameters):
    """Hand washing, which cuts every route of a disease that is not spread by breathing."""

    washing: Annotated[Share, About("Hands washed", SHARE, "higher")] = 0.0
    """How much more people wash their hands. Of the occasions for infection that their usual habits
    leave, it is the share that a wash now precedes."""
    kind: Annotated[
        Literal["soap", "alcohol"],
        Lowered,
        About("Hands washed with", stricter=("alcohol", "soap")),
        WASHING,
    ] = "soap"
    """What people wash with. "soap" leaves 13.5% of norovirus on the hands, and "alcohol" leaves
    59%."""

    @property
    def left_on_hands(self) -> float:
        """The share of the dose that remains."""
        return 1 - self.washing * (1 - _LEFT_BY_WASHING[self.kind])

    def in_force(self) -> InForce:
        """Yield hand washing."""
        if self.washing:
            yield "hand washing", f"with {self.kind}, on {percent(self.washing)} of occasions"


class Food(Parameters):
    """Outbreaks from a dish that someone in a group with `handles_food` has contaminated."""

    outbreak_chance: Annotated[Share, About("Shifts that spoil a dish", SHARE), _HANDLERS] = 0.0
    """The chance that an infectious food handler contaminates a dish on a day at work. No published
    value was found, so you must choose one."""
    portions: Annotated[float, About("Contaminated portions"), SPOILED] = Field(
        default=106, ge=1, le=2_000
    )
    """The median number of portions in a contaminated dish. With 106, about 36 people fall ill, if
    half of the diners are immune and 68% of cases have symptoms."""

    def in_force(self) -> InForce:
        """Yield infection by food."""
        if self.outbreak_chance:
            yield "food", f"{percent(self.outbreak_chance)} of an infectious handler's days"
