"""Operations on each row of a batch, whose result does not depend on the other rows."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rankbook._types import Array, Mask, Positions

_Item = TypeVar("_Item", bound=np.generic)
# Responses are taken in chunks of about this many numbers, whose work arrays stay in the cache.
_CHUNK = 2**15


def chunks(which: Positions, n: int) -> list[Positions]:
    """The positions of rows of length n, in groups that are best worked on together."""
    size = math.ceil(_CHUNK / n)
    return [which[start : start + size] for start in range(0, len(which), size)]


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


def rough_order(values: Array) -> Positions:
    """The order of each row, except among values that differ only in their last few bits.

    Those bits are given over to each value's position, since to sort is quicker than to argsort.
    """
    n = values.shape[1]
    low = (1 << n.bit_length()) - 1
    bits = values.view(np.int64)
    keys = bits >> 63
    keys &= 2**63 - 1
    keys ^= bits  # as integers, negative numbers were in reverse order
    keys &= ~low
    keys |= np.arange(n)
    keys.sort()
    keys &= low
    return keys.astype(np.intp, copy=False)


def medians(rows: Array) -> Array:
    """The median of each row, by a sort, which is quicker than `numpy.median`."""
    ordered, n = np.sort(rows), rows.shape[1]
    return (ordered[:, (n - 1) // 2] + ordered[:, n // 2]) / 2


def near_grid(rows: Array, tied: float, off: float, drift: float) -> Mask:
    """The rows whose gaps are all multiples of their least, to within `off` and `drift` a step.

    Values that differ by less than the share `tied` of their size count as one.
    """
    ordered = np.sort(rows)
    gaps = np.diff(ordered)
    distinct = gaps > tied * np.abs(ordered[:, 1:])
    with np.errstate(over="ignore", invalid="ignore"):
        steps = gaps * distinct / np.where(distinct, gaps, np.inf).min(axis=1, keepdims=True)
        astray = np.abs(steps - steps.round()) > off + drift * steps
    return np.logical_not(astray.any(axis=1))
