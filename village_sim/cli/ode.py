"""`village-sim ode`."""

from village_sim.cli.delivery import deliver
from village_sim.cli.options import Force, Out
from village_sim.cli.scenario_options import (
    Includes,
    ScenarioName,
    Seed,
    Settings,
    chosen_scenario,
)


def command(
    scenario: ScenarioName = None,
    settings: Settings = None,
    include: Includes = None,
    seed: Seed = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Solve the mean-field SEIR model: its curves, its ℜ₀, and the contacts at which ℜ₀ = 1."""
    from village_sim.experiments.ode import ode

    chosen = chosen_scenario(scenario, settings, include, seed)
    deliver("ode", out, force, lambda progress: ode(chosen))
