"""Early growth of an SEIR epidemic, while nearly everyone is still susceptible.

    E' = βI − αE      I' = αE − γI      C' = αE      E(0) = 0, I(0) = C(0)

The system is linear, so cumulative cases C have a closed form and no solver is needed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special


@dataclass(frozen=True)
class GrowthModel:
    """The model over a window of `days` daily values, with rates α and γ per day."""

    days: int
    onset_rate: float
    removal_rate: float

    def curve(self, beta: ArrayLike) -> NDArray[np.float64]:
        """Return C(t)/C(0), with the days along a new last axis."""
        alpha, gamma = self.onset_rate, self.removal_rate
        beta = np.asarray(beta, dtype=float)[..., None]
        day = np.arange(self.days)
        # The two eigenvalues meet at β = 0 if α = γ; keeping them apart costs no accuracy.
        gap = np.maximum(np.sqrt((alpha - gamma) ** 2 + 4 * alpha * beta), 1e-7)
        fast, slow = (gap - alpha - gamma) / 2, (-gap - alpha - gamma) / 2
        integrals = day * (special.exprel(fast * day) - special.exprel(slow * day))
        return 1 + alpha * beta / gap * integrals

    def slope(self, beta: ArrayLike) -> NDArray[np.float64]:
        """Return the derivative of `curve` with respect to β."""
        beta, step = np.asarray(beta, dtype=float), 1e-6
        return (self.curve(beta + step) - self.curve(beta)) / step

    def beta_for_growth(self, rate: float) -> float:
        """Return the β at which cases come to grow by `rate` a day."""
        return (rate + self.onset_rate) * (rate + self.removal_rate) / self.onset_rate

    def chance_variance(self, beta: float, weights: NDArray[np.float64]) -> float:
        """Return the variance of Σ weights·C(t) in the random epidemic from one infectious person.

        Its means and covariances obey linear equations too, so one matrix exponential steps both.
        """
        alpha, gamma = self.onset_rate, self.removal_rate
        events = (  # (which of E, I, C causes it, its rate, what it adds to E, I, C)
            (1, beta, np.array([1, 0, 0])),
            (0, alpha, np.array([-1, 1, 1])),
            (1, gamma, np.array([0, -1, 0])),
        )
        system = np.zeros((12, 12))
        for cause, rate, change in events:
            system[:3, cause] += rate * change
            system[3:, cause] += rate * np.outer(change, change).ravel()
        system[3:, 3:] = np.kron(system[:3, :3], np.eye(3)) + np.kron(np.eye(3), system[:3, :3])
        one_day = _exponential(system)
        advance, noise = one_day[:3, :3], one_day[3:, :3]

        means = [np.array([0.0, 1.0, 0.0])]
        for _ in range(self.days - 2):
            means.append(advance @ means[-1])
        variance, influence = 0.0, np.zeros(3)
        for weight, mean in zip(weights[:0:-1], means[::-1], strict=True):
            influence = advance.T @ influence + [0, 0, weight]
            variance += influence @ (noise @ mean).reshape(3, 3) @ influence
        return float(variance)


def _exponential(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the matrix exponential, as (series for exp(matrix/n))ⁿ.

    SciPy's wakes its BLAS threads on each call, which took 14 ms on a busy machine.
    """
    pieces = int(8 * np.abs(matrix).sum(axis=0).max()) + 1
    piece = identity = np.eye(len(matrix))
    for order in range(8, 0, -1):
        piece = identity + matrix @ piece / (pieces * order)
    return np.linalg.matrix_power(piece, pieces)
