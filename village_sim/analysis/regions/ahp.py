"""The analytic hierarchy process: weights from pairwise comparisons, and their consistency."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from village_sim.errors import InputError

CONSISTENCY_LIMIT = 0.1

_RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
_LARGEST_RATIO = 1000
# People type 1/8 as 0.13, which is 4% off.
_ROUNDING = 0.045


@dataclass(frozen=True)
class AhpWeights:
    """Weights that sum to 1, with the figures that say whether the comparisons agree."""

    weights: NDArray[np.float64]
    largest_eigenvalue: float
    consistency_index: float
    consistency_ratio: float


def ahp_weights(matrix: ArrayLike, names: Sequence[str] | None = None) -> AhpWeights:
    """Return the weights of a comparison matrix, or refuse it as inconsistent.

    Args:
        matrix: Shape (n, n), n up to 10. Entry (i, j) is how many times more i matters than j.
            NaN stands for the reciprocal of the opposite entry, so one triangle is enough.
        names: What the rows are called in messages.
    """
    ratios = np.array(matrix, dtype=float)
    if ratios.ndim != 2 or len(ratios) != ratios.shape[1] or not 1 <= len(ratios) <= 10:
        raise InputError(f"The matrix must be square with 1 to 10 rows, not {ratios.shape}.")
    size = len(ratios)
    names = names or [f"item {number}" for number in range(1, size + 1)]
    _complete(ratios, names)
    weights = (ratios / ratios.sum(axis=0)).mean(axis=1)
    eigenvalue = float(np.linalg.eigvals(ratios).real.max())
    index = max(0.0, (eigenvalue - size) / (size - 1)) if size > 2 else 0.0
    ratio = index / _RANDOM_INDEX[size] if size > 2 else 0.0
    if ratio >= CONSISTENCY_LIMIT:
        raise InputError(
            f"The comparisons are inconsistent: the consistency ratio is {ratio:.3f} and must be "
            f"under {CONSISTENCY_LIMIT}. {_worst_contradiction(ratios, names)}"
        )
    return AhpWeights(weights, eigenvalue, index, ratio)


def _complete(ratios: NDArray[np.float64], names: Sequence[str]) -> None:
    """Check every entry, and make each pair exactly reciprocal in place."""
    for (row, column), value in np.ndenumerate(ratios):
        where = f"{names[row]} against {names[column]} is {value:g}"
        if row == column and value != 1 and not np.isnan(value):
            raise InputError(f"{where}. The diagonal must be 1.")
        if value < 1 / _LARGEST_RATIO or value > _LARGEST_RATIO:
            raise InputError(f"{where}. Use a positive ratio, usually from 1/9 to 9.")
    np.fill_diagonal(ratios, 1)
    for row, column in combinations(range(len(ratios)), 2):
        upper, lower = ratios[row, column], ratios[column, row]
        pair = f"{names[row]} against {names[column]}"
        if np.isnan(upper) and np.isnan(lower):
            raise InputError(f"{pair} is empty. Fill in that entry or the opposite one.")
        if abs(upper * lower - 1) > _ROUNDING:
            raise InputError(
                f"The matrix is not reciprocal: {pair} is {upper:g}, so the opposite entry must "
                f"be {1 / upper:.3g} or empty, not {lower:g}."
            )
        # The larger entry is the one that was not rounded.
        value = 1 / lower if np.isnan(upper) or lower > upper else upper
        ratios[row, column], ratios[column, row] = value, 1 / value


def _worst_contradiction(ratios: NDArray[np.float64], names: Sequence[str]) -> str:
    first, middle, last = max(
        combinations(range(len(ratios)), 3),
        key=lambda t: abs(np.log(ratios[t[0], t[1]] * ratios[t[1], t[2]] / ratios[t[0], t[2]])),
    )
    one, two = ratios[first, middle], ratios[middle, last]
    return (
        f"{names[first]} against {names[middle]} is {one:.3g} and {names[middle]} against "
        f"{names[last]} is {two:.3g}, which implies {one * two:.3g} for {names[first]} against "
        f"{names[last]}, but that entry is {ratios[first, last]:.3g}. Revise one of the three."
    )
