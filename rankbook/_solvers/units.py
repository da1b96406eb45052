"""The rows of a tall matrix, taken in groups."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from rankbook._solvers.windows import batches
from rankbook._types import Array, Mask, Positions


def sums_by(unit: Positions, rows: Array) -> Array:
    """The sum of the rows of each unit. `unit` numbers each row's unit from 0."""
    n = len(unit)
    return np.asarray(sparse.csc_array((np.ones(n), unit, np.arange(n + 1))) @ rows)


def members(unit: Positions, wanted: Mask) -> Iterator[tuple[Positions, Positions]]:
    """For each size, the `wanted` units of that size, and their rows in shape (units, size)."""
    if not wanted.any():
        return
    # Integers of 16 bits or fewer are sorted in linear time.
    order = unit.astype(np.min_scalar_type(len(wanted))).argsort(kind="stable")
    sizes = np.bincount(unit)
    firsts = sizes.cumsum() - sizes
    for size in np.unique(sizes[wanted]):
        chosen = np.flatnonzero(wanted & (sizes == size))
        yield chosen, order[firsts[chosen, None] + np.arange(size)]


def condensed(rows: Array) -> Array:
    """Fewer rows with the same sums of squares and products: the R of each block's QR."""
    blocks = [rows[k] for k in batches(rows, at_least=16 * rows.shape[1])]
    return np.vstack([np.linalg.qr(block, "r") for block in blocks]) if blocks[1:] else rows
