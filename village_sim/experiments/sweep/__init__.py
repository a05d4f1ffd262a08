"""Running every combination of some scenario keys, and choosing among the results."""

from village_sim.experiments.sweep.study import SweepResult, sweep

__all__ = ["SweepResult", "sweep"]
