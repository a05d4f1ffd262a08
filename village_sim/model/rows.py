"""Named numbers as the structured arrays that kernels read."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from village_sim.kernels.movement.state import Rows

_KINDS = {bool: "b", int: "i", float: "f", np.bool_: "b", np.int64: "i", np.float64: "f"}


def as_rows(columns: Mapping[str, ArrayLike]) -> Rows:
    """Return columns, or the values of one row, as a structured array."""
    kinds = [_KINDS.get(type(values)) for values in columns.values()]
    if all(kinds):  # a run with drawn inputs makes several such rows, and this is far quicker
        return np.array([tuple(columns.values())], _dtype(tuple(zip(columns, kinds, strict=True))))
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    dtype = _dtype(tuple((name, array.dtype.kind) for name, array in arrays.items()))
    rows = np.zeros(max(array.size for array in arrays.values()), dtype)
    for name, array in arrays.items():
        rows[name] = array
    return rows


@cache
def _dtype(kinds: tuple[tuple[str, str], ...]) -> np.dtype[Any]:
    """One object for each layout, which Numba recognises at once."""
    return np.dtype([(n, "?" if kind == "b" else f"{kind}8") for n, kind in kinds], align=True)


def copy_rows(rows: Rows) -> Rows:
    """Return a copy of a structured array. As bytes, that is far quicker than field by field."""
    return copy_first_rows(rows, len(rows))


def copy_first_rows(rows: Rows, count: int) -> Rows:
    """Return an array of the same shape, in which only so many rows have been filled in."""
    copy = np.empty(rows.shape, rows.dtype)
    copy[:count].view(np.uint8)[:] = rows[:count].view(np.uint8)
    return copy


def take_rows(rows: Rows, numbers: ArrayLike) -> Rows:
    """Return a copy of some rows of a structured array, as quickly as `copy_rows`."""
    return rows.view(np.dtype((np.void, rows.itemsize))).take(np.asarray(numbers)).view(rows.dtype)
