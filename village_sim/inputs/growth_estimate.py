"""The least-squares β of one series, and two 95% intervals for it."""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from village_sim.inputs.growth_model import GrowthModel

TAILS = (0.025, 0.975)
_GRID_POINTS = 4096


class Estimator:
    """Fits many series at once, by bisection on a table of the model's curves."""

    def __init__(self, model: GrowthModel, max_beta: float | None = None) -> None:
        self.model = model
        # No count grows e³⁵-fold within a window, so this ceiling binds nothing.
        ceiling = model.beta_for_growth(35 / (model.days - 1))
        self.max_beta = min(max_beta or np.inf, ceiling)
        self._betas = np.linspace(0, np.sqrt(self.max_beta), _GRID_POINTS) ** 2
        self._slopes = model.slope(self._betas)
        self._offsets = (model.curve(self._betas) * self._slopes).sum(axis=1)

    def best_beta(self, cumulative: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the β that minimises the squared error, for series of shape (n, days)."""
        scaled = cumulative / cumulative[:, :1]

        def descent(index: NDArray[np.int64]) -> NDArray[np.float64]:
            """Return how fast the error falls as β grows: positive below the best β."""
            return np.einsum("nd,nd->n", scaled, self._slopes[index]) - self._offsets[index]

        below, above = np.zeros(len(scaled), dtype=int), np.full(len(scaled), _GRID_POINTS - 1)
        while (above - below).max() > 1:
            middle = (below + above) // 2
            falling = descent(middle) > 0
            below, above = np.where(falling, middle, below), np.where(falling, above, middle)
        at_below, at_above = descent(below), descent(above)
        share = np.clip(at_below / np.maximum(at_below - at_above, 1e-30), 0, 1)
        share[at_above > 0] = 1
        return self._betas[below] + share * (self._betas[above] - self._betas[below])

    def counting_interval(
        self, cumulative: NDArray[np.float64], beta: float, repeats: int, rng: np.random.Generator
    ) -> tuple[float, float]:
        """Return percentiles of refits, with Poisson-sized noise on each day's count."""
        daily = np.maximum(np.diff(cumulative[0] * self.model.curve(beta)), 0)
        refits = []
        for done in range(0, repeats, 2000):  # small enough to stay in the processor's cache
            noise = np.sqrt(daily) * rng.standard_normal((min(2000, repeats - done), len(daily)))
            series = np.tile(cumulative, (len(noise), 1))
            series[:, 1:] -= noise.cumsum(axis=1)
            refits.append(self.best_beta(series))
        low, high = np.quantile(np.concatenate(refits), TAILS)
        return float(low), float(high)

    def epidemic_interval(
        self, cumulative: NDArray[np.float64], beta: float
    ) -> tuple[float, float]:
        """Return the range of β whose random epidemics could well have given this fit.

        An early chance infection multiplies through all later days, which noise on the counts
        misses. The fit depends on the data through one weighted sum; that sum is taken to be
        gamma-distributed, with the exact mean and variance of the random epidemic.
        """
        first, weights = cumulative[0], self.model.slope(beta)
        weights = weights / weights.sum()
        observed = max(float(weights @ (cumulative - first)), 0.0)

        def excess_chance(candidate: float, tail: float) -> float:
            mean = first * (weights @ (self.model.curve(candidate) - 1))
            variance = first * self.model.chance_variance(candidate, weights)
            return special.gammaincc(mean**2 / variance, observed * mean / variance) - tail

        def end(tail: float) -> float:
            least, most = 1e-6, self.max_beta
            if most <= least or excess_chance(most, tail) <= 0:
                return most
            if excess_chance(least, tail) >= 0:
                return 0.0
            return optimize.brentq(excess_chance, least, most, args=(tail,), xtol=1e-6)

        return end(TAILS[0]), end(TAILS[1])
