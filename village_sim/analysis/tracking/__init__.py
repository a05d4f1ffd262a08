"""Rate tracking: β(t), γ(t) and Re(t), their forecast, and undetected infections."""

from village_sim.analysis.tracking.result import Tracking
from village_sim.analysis.tracking.settings import TrackSettings
from village_sim.analysis.tracking.study import track

__all__ = ["TrackSettings", "Tracking", "track"]
