"""Parameters: their schema, loading, overrides and saving."""

from village_sim.scenario.loading import ScenarioLike, load_scenario
from village_sim.scenario.schema import Scenario

__all__ = ["Scenario", "ScenarioLike", "load_scenario"]
