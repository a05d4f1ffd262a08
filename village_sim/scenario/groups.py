"""Groups of people who live different lives."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.hygiene import NOT_BREATHED, SPOILED
from village_sim.scenario.limits import MAX_NAME_CHARACTERS, MAX_POPULATION
from village_sim.scenario.parameters import CycleDays, Day, InForce, Parameters, Share
from village_sim.scenario.routine import MAX_OUTINGS, Outing, OutingChanges, Routine
from village_sim.scenario.severity import Ages

RESIDENTS, STAFF = "Residents", "Local staff"
MAX_GROUPS = 100
_TESTING_BEGINS = needs.Need(
    "a group's tests begin with the response, which does not start before closing",
    lambda run, _: run.testing_begins,
)
_IN_TIME = needs.Need(
    "a day that it lists is not before closing. Days count from 0",
    lambda run, group: max(group.competes_on, default=0) < run.scenario.days,
    in_part=True,
)
_COMPETES = needs.Need(
    "the group never competes. Set its competes_on", lambda _, group: group.competes_on
)


def _days(value: Any) -> Any:
    return [value] if isinstance(value, int) else value


class Group(Parameters):
    """People with a routine or measures of their own. Those in no group are the "Residents"."""

    name: Annotated[str, About("Name", example="Caterers")] = Field(
        min_length=1, max_length=MAX_NAME_CHARACTERS
    )
    """The group's name in results."""
    people: Annotated[int, About("People", moves=True, example=600)] = Field(
        ge=1, le=MAX_POPULATION
    )
    """The number of people in the group. They are part of `population`."""
    ages: Annotated[Ages | None, About("Ages", "years", example=[25, 60]), needs.EVENT] = None
    """The youngest and the oldest age in the group. By default they are the scenario's `ages`."""
    commutes: Annotated[bool, About("Commutes", layout=True)] = False
    """Whether they sleep outside the site, and come in through the gate. Commuters isolate at
    home."""
    essential: Annotated[bool, About("Essential", layout=True)] = False
    """Whether they take all their outings, however far everyone else's contacts are cut."""
    handles_food: Annotated[
        bool | None, About("Handles food", example=True), NOT_BREATHED, SPOILED
    ] = None
    """Whether they can contaminate a dish. By default they can if their routine leads to a
    kitchen."""
    needed: Annotated[int | None, About("Needed at work", "people", example=90)] = Field(
        default=None, ge=0
    )
    """How many of them must be at work. With fewer who are not ill, isolated or quarantined, the
    group is short-staffed. While only half of the group is at the event, half as many are
    needed."""
    in_delegations: Annotated[bool | None, About("In the delegations", moves=True)] = None
    """Whether they belong to the teams, and come and go with them. By default everyone does but
    commuters and essential workers."""
    routine: Annotated[dict[str, OutingChanges], About("Routine", layout=True)] = Field(
        default_factory=dict, max_length=MAX_OUTINGS
    )
    """The group's own outings, by name, with the keys of `[routine]`. They add to or change
    everyone's outings. Commuters who have any take only those."""
    activity: Annotated[
        Share, About("Outings allowed", SHARE, "lower", restricts=True, live=True)
    ] = 1.0
    """Restricts this group alone. It is the share of their outings that they may still take."""
    masks: Annotated[
        Share | None,
        About("Masks worn", SHARE, "higher", live=True, example=1),
        needs.BREATHED,
        needs.started("masks"),
    ] = None
    """The share of the group who are asked to wear a mask. By default it is `masks.coverage`."""
    vaccinated: Annotated[
        Share | None, About("Vaccinated", SHARE, "higher", example=0.8, by_disease=True)
    ] = None
    """The share of the group who are vaccinated. By default it is `immunity.vaccinated_share`."""
    test_cycle_days: Annotated[
        CycleDays | None,
        About("Test cycle", "days", "lower", live=True, example=3),
        _TESTING_BEGINS,
    ] = None
    """The days between the group's tests once testing has begun, or "never". By default they are
    tested as often as everyone else."""
    prevalence: Annotated[
        Share | None,
        About("Infected where they live", SHARE, live=True, example=0.005, by_disease=True),
    ] = None
    """The share of people who are infected in the region that this group mixes with. For commuters,
    the default is `staff.prevalence`."""
    competes_on: Annotated[
        tuple[Day, ...], BeforeValidator(_days), About("Competes on"), _IN_TIME
    ] = ()
    """The days on which the group competes, counted from 0. Someone who is confined at noon on a
    day when they compete misses an event."""
    competing_share: Annotated[Share, About("Competing on each such day", SHARE), _COMPETES] = 1.0
    """The share of the group who compete on each day of `competes_on`."""

    @property
    def travels(self) -> bool:
        """Whether its people belong to the delegations."""
        if self.in_delegations is None:
            return not (self.commutes or self.essential)
        return self.in_delegations

    def outings(self, village: Routine) -> dict[str, Outing]:
        """Return its day.

        Raises:
            ValueError: If one of its outings is incomplete or does not fit in the day.
        """
        usual = village.outings
        outings = {} if self.commutes and self.routine else dict(usual)
        for name, changes in self.routine.items():
            values = usual[name].model_dump() if name in usual else {}
            try:
                outings[name] = Outing(**values | changes.model_dump(exclude_none=True))
            except ValidationError as error:
                problem = error.errors()[0]
                words = problem["msg"].removeprefix("Value error, ")
                if problem["type"] == "missing":
                    words = f"needs a value for {problem['loc'][0]}"
                raise ValueError(f"groups.{self.name}.routine.{name}: {words}") from None
        return outings

    def in_force(self) -> InForce:
        """Yield the groups."""
        yield "groups", "with their own routines and measures"

    @model_validator(mode="after")
    def _commuters_are_local(self) -> Self:
        if (self.needed or 0) > self.people:
            raise ValueError(f"needed must be at most its {self.people:,} people")
        if self.commutes and self.in_delegations:
            raise ValueError("commuters cannot be in_delegations")
        return self
