"""Rules for all the shared places of a kind: capacity, spacing, shifts and closures."""

import math
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from village_sim.scenario import needs
from village_sim.scenario.about import About
from village_sim.scenario.kinds import VISITED
from village_sim.scenario.limits import MAX_POPULATION
from village_sim.scenario.parameters import (
    STARTS,
    InForce,
    Lowered,
    Parameters,
    Start,
)

BUSES_ARE_EMPTY = "Without transport.buses nobody meets on a bus, so an open bus looks harmless."
SPACING_IS_FLATTERED = (
    "The model flatters spacing: infection passes only between neighbours, so one empty seat stops "
    "all of it, as it would not in the shared air of a real hall."
)
_CAN_FILL = needs.Need(
    "the village has no more people than that",
    lambda run, _: any(
        seats and seats < run.scenario.population
        for seats in run.values("facilities.dining_capacity")
    ),
)
_HAS_A_RULE = needs.Need("facilities has no rule to start", lambda _, rules: any(rules.in_force()))
_HAS_SHIFTS = needs.Need(
    "meals are not staggered. Set facilities.meal_shifts",
    lambda run, _: max(run.values("facilities.meal_shifts")) > 1,
)


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Facility: TypeAlias = Annotated[Literal[tuple(VISITED)], Lowered]  # type: ignore[valid-type]


class Facilities(Parameters):
    """Rules for dining halls and other shared places. In a study, they change the contacts."""

    dining_capacity: Annotated[
        int | None,
        About("Dining capacity", "seats", "lower", moves=True, unset=math.inf, example=2000),
        needs.DINING,
        _CAN_FILL,
    ] = Field(default=None, ge=1, le=MAX_POPULATION)
    """The most people who may hold a dining seat at once. The rest wait in their rooms."""
    dining_spacing: Annotated[
        int,
        About(
            "Gap between diners",
            "cells",
            "higher",
            moves=True,
            blind_spot=SPACING_IS_FLATTERED,
            overstates_benefit=True,
            resolved_by="air.quanta_per_hour",
        ),
        needs.DINING,
        needs.BREATHED,
    ] = Field(default=0, ge=0, le=10)
    """The number of empty cells that are kept between the dining seats in use. In an event, 1
    leaves every other seat empty."""
    meal_shifts: Annotated[
        int, About("Meal shifts", stricter="higher", moves=True), needs.DINING
    ] = Field(default=1, ge=1, le=24)
    """The number of shifts that each meal's hours are split into. Each team is given one shift."""
    shift_minutes: Annotated[
        int, About("Time that a meal shift adds", "minutes", moves=True), _HAS_SHIFTS
    ] = Field(default=0, ge=0, le=600)
    """How much longer a meal is served for each shift after the first, up to halfway to the next
    meal. Shifts thin the hall only if this is above 0."""
    closed: Annotated[
        tuple[Facility, ...],
        BeforeValidator(_as_list),
        About(
            "Closed",
            stricter="higher",
            blind_spot=BUSES_ARE_EMPTY,
            resolved_by="transport.buses",
            blind_to=("bus",),
        ),
    ] = ()
    """The kinds of place that are shut, such as ["training", "bus"]. Outings to them are dropped.
    If "dining" is shut, people eat in their rooms."""
    start: Annotated[Start, About("Start of facility rules", stricter=STARTS), _HAS_A_RULE] = (
        "opening"
    )
    """Whether these rules hold from the "opening", or from the "response"."""

    def in_force(self) -> InForce:
        """Yield each rule."""
        start = f"; from the {self.start}"
        if self.dining_capacity:
            yield "dining capacity", f"{self.dining_capacity} at once{start}"
        if self.dining_spacing:
            yield "dining spacing", f"gaps of {self.dining_spacing} cells{start}"
        if self.meal_shifts > 1:
            yield "meal shifts", f"{self.meal_shifts} for each meal{start}"
        if self.closed:
            yield "closed facilities", ", ".join(self.closed) + start
