"""Fitting scenario keys to observed counts, by approximate Bayesian computation."""

from village_sim.experiments.infer.observed import read_observations
from village_sim.experiments.infer.study import Inference, fit_unknowns, infer
from village_sim.experiments.infer.unknowns import parse_unknowns

__all__ = ["Inference", "fit_unknowns", "infer", "parse_unknowns", "read_observations"]
