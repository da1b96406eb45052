"""Operations on each row of a batch, whose result does not depend on the other rows."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rankbook._types import Array, Positions

_Item = TypeVar("_Item", bound=np.generic)


def times(rows: Array, matrix: Array) -> Array:
    """Each row times a matrix, or times its own matrix in a stack.

    One product of two matrices would be quicker, but its rounding depends on their shapes.
    """
    return (np.ascontiguousarray(rows)[:, None] @ matrix)[:, 0]


def along(values: NDArray[_Item], places: Positions) -> NDArray[_Item]:
    """The entries of each row at that row's places."""
    return values.take(places + np.arange(0, values.size, values.shape[1])[:, None])


def by_row(values: NDArray[_Item], order: Positions) -> NDArray[_Item]:
    """Undo `along` for a permutation. One vector of values may serve every row."""
    placed = np.empty(order.size, values.dtype)
    placed[order + np.arange(0, order.size, order.shape[1])[:, None]] = values
    return placed.reshape(order.shape)
