"""Why a scenario's agents need not follow its ODE, in words."""

from village_sim.meanfield.scope import ode_caveats
from village_sim.scenario import Scenario


def ode_differences(scenario: Scenario) -> list[str]:
    """Return notes on what the agents do and the ODE cannot."""
    notes = [f"{note} Expect the two to differ." for note in ode_caveats(scenario)]
    if scenario.testing.scheduled:
        notes.append(
            "A test every k days is not removal at the rate 1/k. At that rate a case waits k days "
            "on average; on a schedule the next test is about half a cycle away. Scheduled tests "
            "can also find people in E, miss cases and report late, and symptoms still reveal "
            "cases between them."
        )
    return notes
