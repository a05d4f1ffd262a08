"""Regional risk: scores, clusters, growth, and short forecasts for one region."""

from village_sim.analysis.regions.ahp import ahp_weights
from village_sim.analysis.regions.forecasting import forecast_region, prevalence
from village_sim.analysis.regions.ranking import rank_regions
from village_sim.analysis.regions.reading import read_covariates
from village_sim.analysis.regions.seir import Phase, SeirModel

__all__ = [
    "Phase",
    "SeirModel",
    "ahp_weights",
    "forecast_region",
    "prevalence",
    "rank_regions",
    "read_covariates",
]
