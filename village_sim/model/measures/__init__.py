"""The measures, one module each. To add one, write its module and list it here."""

from village_sim.model.measures import immunity, masks, roommates, staff, testing, tracing, travel
from village_sim.model.replicate import Measure
from village_sim.scenario import Scenario

# In the order they act each morning. Tracing looks at yesterday, so it precedes what changes today,
# and the night in the room comes before anyone travels or is tested.
_MEASURES = (
    immunity.MEASURE,
    masks.MEASURE,
    tracing.MEASURE,
    roommates.MEASURE,
    travel.MEASURE,
    staff.MEASURE,
    testing.MEASURE,
)


def measures_of(scenario: Scenario) -> list[Measure]:
    """Return the measures that a scenario turns on."""
    return [measure for measure in _MEASURES if measure.is_on(scenario)]


def acts_daily(scenario: Scenario) -> bool:
    """Return whether a measure acts every morning, which makes each replay far dearer."""
    return any(measure.each_morning for measure in measures_of(scenario))
