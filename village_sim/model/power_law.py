"""Steering a strength toward a counted ℜ, which follows a power of it a little under 1."""

import math
from dataclasses import dataclass

NEAR, MOST_STEPS = 0.02, 8  # from this near, one more step leaves less error than the count has


@dataclass
class PowerLaw:
    """The power, which each pair of counts far enough apart measures anew, up to `steepest`."""

    steepest: float
    power: float = 0.9
    _last: tuple[float, float] = (0.0, 0.0)

    def factor(self, strength: float, counted: float, wanted: float) -> float:
        """Return the factor on a strength that should turn its count into the one wanted."""
        (before, earlier), self._last = self._last, (strength, counted)
        if min(counted, earlier) > 0 and abs(step := math.log(strength / before)) > 0.1:
            self.power = min(max(math.log(counted / earlier) / step, 0.2), self.steepest)
        return float((wanted / counted) ** (1 / self.power)) if counted > 0 else math.inf
