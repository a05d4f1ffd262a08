"""Outbreak thresholds on a contact network: the independent cascade."""

from village_sim.analysis.network.cascade import Measures
from village_sim.analysis.network.degrees import Network
from village_sim.analysis.network.reading import read_network
from village_sim.analysis.network.study import NetworkStudy, analyse_network
from village_sim.analysis.undetected import CaseTypes

__all__ = ["CaseTypes", "Measures", "Network", "NetworkStudy", "analyse_network", "read_network"]
