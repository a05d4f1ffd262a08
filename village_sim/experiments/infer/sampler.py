"""Approximate Bayesian computation by population Monte Carlo, on the unit cube.

Each round proposes points around those kept so far, simulates them, and keeps the nearest of all
rounds. A point's weight is the prior over the mixture of every round's proposal, which undoes the
crowding of proposals where earlier points lay.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.distance import cdist

Array = NDArray[np.float64]
_ROUNDS = 20
_LEAST_SPREAD = 1e-3


@dataclass(frozen=True, eq=False)
class Sample:
    """The kept points with their runs' outputs, and the distance within which each round kept."""

    points: Array
    weights: Array
    outputs: Array
    distances: Array
    tolerances: list[float]

    @property
    def effective_size(self) -> float:
        """The number of equally weighted points that would say as much."""
        return float(1 / np.square(self.weights).sum())


class _Proposal:
    """Normal steps from weighted points, cut off at the sides of the cube."""

    def __init__(self, centres: Array, weights: Array) -> None:
        self._centres, self._weights = centres, weights
        spread = np.atleast_2d(np.cov(centres.T, aweights=weights, ddof=0))
        self._root = np.linalg.cholesky(spread + _LEAST_SPREAD**2 * np.eye(len(spread)))
        self._tries = 0

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Return points inside the cube. Call it once."""
        points = self._centres[:0]
        while len(points) < count:
            wanted = count - len(points)
            tried = rng.choice(self._centres, wanted, p=self._weights)
            tried += rng.standard_normal(tried.shape) @ self._root.T
            points = np.concatenate([points, tried[((tried > 0) & (tried < 1)).all(axis=1)]])
            self._tries += wanted
        return points

    def intensity(self, points: Array) -> Array:
        """Return the expected number of draws per unit of volume at points inside the cube."""
        whiten = np.linalg.inv(self._root).T
        squares = cdist(points @ whiten, self._centres @ whiten, "sqeuclidean")
        volume = np.diag(self._root).prod() * (2 * math.pi) ** (len(whiten) / 2)
        return self._tries * (np.exp(-squares / 2) @ self._weights) / volume


def sample_posterior(
    simulate: Callable[[Array], Array],
    distance: Callable[[Array], Array],
    dimensions: int,
    simulations: int,
    rng: np.random.Generator,
) -> Sample:
    """Spend so many simulations. Both functions take and return one row for each point."""
    keep = round(math.sqrt(2 * simulations))
    rounds = max(1, min(_ROUNDS, simulations // (4 * keep)))
    first, *later = (len(part) for part in np.array_split(np.arange(simulations), rounds))
    proposals: list[_Proposal] = []
    tolerances: list[float] = []

    def nearest(points: Array, outputs: Array) -> Sample:
        distances = distance(outputs)
        # Ties are broken at random: small counts often match exactly.
        kept = np.lexsort((rng.random(len(points)), distances))[:keep]
        weights = 1 / sum(
            (proposal.intensity(points[kept]) for proposal in proposals), np.full(keep, first)
        )
        tolerances.append(float(distances[kept[-1]]))
        weights /= weights.sum()
        return Sample(points[kept], weights, outputs[kept], distances[kept], tolerances)

    points = rng.random((first, dimensions))
    sample = nearest(points, simulate(points))
    for count in later:
        proposals.append(_Proposal(sample.points, sample.weights))
        points = proposals[-1].draw(count, rng)
        sample = nearest(
            np.concatenate([sample.points, points]),
            np.concatenate([sample.outputs, simulate(points)]),
        )
    return sample


def weighted_quantiles(values: Array, weights: Array, quantiles: ArrayLike) -> Array:
    """Return quantiles along the first axis. Each is one of the values."""
    levels = np.asarray(quantiles, dtype=np.float64)
    return np.quantile(values, levels, axis=0, weights=weights, method="inverted_cdf")
