"""Where a noisy, rising ℜ₀ passes 1, found from few measurements."""

import math
from bisect import bisect
from collections.abc import Callable

import numpy as np

from village_sim.intervals import Estimate

FOUND, ABOVE_REACH, NEVER_BELOW = (
    "found",
    "below 1 at all reachable contacts",
    "above 1 even at no contacts",
)


def find_crossing(
    r0_at: Callable[[float], Estimate], levels: list[float], guess: float
) -> tuple[Estimate, str]:
    """Find the two neighbouring levels between which ℜ₀ passes 1, trying few, and interpolate."""
    below, above = -1, len(levels)
    last_level = last_r0 = 0.0
    while above - below > 1:
        next_up = bisect(levels, guess)
        tried = min(max(next_up, below + 1), above - 1)
        level, r0 = levels[tried], r0_at(levels[tried]).value
        below, above = (tried, above) if r0 < 1 else (below, tried)
        guess = _where_one(last_level, last_r0, level, r0)
        if math.isnan(guess):
            guess = math.inf if r0 < 1 else 0
        last_level, last_r0 = level, r0
    if below < 0:
        return Estimate(math.nan, math.nan, math.nan), NEVER_BELOW
    if above == len(levels):
        return Estimate(math.nan, levels[-1], math.inf), ABOVE_REACH
    left, right = r0_at(levels[below]), r0_at(levels[above])
    # The upper end of ℜ₀ crosses first. Joining the ends is valid however the counts correlate.
    value, high, low = (
        _where_one(levels[below], at_left, levels[above], at_right)
        for at_left, at_right in zip(left, right, strict=True)
    )
    return Estimate(value, float(np.fmax(low, 0)), float(np.fmin(high, math.inf))), FOUND


def _where_one(x1: float, y1: float, x2: float, y2: float) -> float:
    """Return where the line through two points reaches 1, or NaN if it does not rise."""
    return x1 + (1 - y1) * (x2 - x1) / (y2 - y1) if (y2 - y1) * (x2 - x1) > 0 else math.nan
