"""Counts and order statistics among pairs of observations.

Each function returns the collection of values that a set of pairs takes, as an
object that counts them and selects among them in O(n log n) time and O(n) memory.
The answers are those of sorting all the floating-point values. Chapter 7
describes the method. A small sample's pairs are simply listed.
"""

from functools import lru_cache

import numpy as np

from rankbook._solvers.pairs._listed import Floats, Indices, Listed, Pairs
from rankbook._solvers.pairs._table import Table

__all__ = [
    "Floats",
    "Listed",
    "Pairs",
    "between",
    "differences",
    "neighbours",
    "walsh_averages",
    "within_groups",
]

# Up to this many values, sorting them all is quicker than a search.
_FEW = 12_000


def differences(ordered: Floats, weights: Floats | None = None) -> Pairs:
    """The differences ``ordered[j] - ordered[i]`` for i < j, of a sorted sample.

    With `weights`, a pair weighs ``weights[i] + weights[j]``. Selection needs them
    nonnegative; counting does not.
    """
    n = len(ordered)
    if 0 < n * (n - 1) <= 2 * _FEW:
        i, j = _triangle(n, diagonal=False)
        both = None if weights is None else weights.take(i) + weights.take(j)
        return Listed(ordered.take(j) - ordered.take(i), both)
    return Table(ordered, ordered, np.arange(1, n + 1), np.full(n, n), weights=weights)


def within_groups(values: Floats, codes: Indices) -> Pairs:
    """The absolute differences between values that share an integer code."""
    order = np.lexsort((values, codes))
    values, codes = values[order], codes[order]
    stop = np.searchsorted(codes, codes, side="right")
    return Table(values, values, np.arange(1, len(values) + 1), stop, blocks=codes)


def walsh_averages(ordered: Floats, *, diagonal: bool = True) -> Pairs:
    """The averages of the pairs i <= j of a sorted sample; i < j without `diagonal`."""
    n, half = len(ordered), ordered / 2
    if n * (n + 1) <= 2 * _FEW:
        i, j = _triangle(n, diagonal=diagonal)
        return Listed(half.take(i) + half.take(j))
    start = np.arange(n) + (not diagonal)
    return Table(-half, half, start, np.full(n, n))


def between(x: Floats, y: Floats) -> Pairs:
    """The differences ``x[j] - y[i]`` for all i and j, of two sorted samples."""
    if len(x) * len(y) <= _FEW:
        return Listed(np.subtract.outer(x, y).ravel())
    if len(y) > len(x):  # the same values, in fewer rows
        x, y = -y[::-1], -x[::-1]
    m = len(y)
    return Table(y, x, np.zeros(m, dtype=np.intp), np.full(m, len(x)))


def neighbours(ordered: Floats, t: float) -> Indices:
    """For each member of a sorted sample, how many others lie within ``t >= 0``."""
    n = len(ordered)
    index = np.arange(n)
    ends = Table(ordered, ordered, index + 1, np.full(n, n)).boundary(t)
    # Row i reaches column j > i when ends[i] > j, and the ends never decrease.
    return ends - 1 - np.searchsorted(ends, index, side="right")


@lru_cache(maxsize=16)
def _triangle(n: int, *, diagonal: bool) -> tuple[Indices, Indices]:
    i, j = np.triu_indices(n, 0 if diagonal else 1)
    return i, j
