"""Running every combination of some scenario keys, and choosing among the results."""

from village_sim.experiments.sweep.study import sweep
from village_sim.results.sweep import SweepResult

__all__ = ["SweepResult", "sweep"]
