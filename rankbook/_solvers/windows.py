"""Means and scatter matrices over many ranges of rows at once, from running sums."""

import numpy as np

from rankbook._types import Array, Positions

# About this many numbers stay in the processor's cache from one operation to the next.
_CACHED = 2**16


def window_means(
    X: Array, mass: Array, first: Positions, stop: Positions, *, sums: Array | None = None
) -> tuple[Array, Array]:
    """The total `mass`, and the mean row of X, in each window ``first[k]:stop[k]``.

    `sums` are the running sums of mass times X, from 0 rows on, if they are already known.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> X, first, stop = np.array([[1.0], [3.0], [8.0]]), np.array([0, 1]), np.array([2, 3])
    >>> rb.sandwich.window_means(X, np.ones(3), first, stop)[1].ravel()
    array([2. , 5.5])
    """
    counts = running_sums(mass)
    sums = running_sums(X, mass[:, None]) if sums is None else sums
    sizes = counts[stop] - counts[first]
    return sizes, (sums.take(stop, 0) - sums.take(first, 0)) / sizes[:, None]


def window_scatter(
    X: Array,
    mass: Array,
    first: Positions,
    stop: Positions,
    rises: Array,
    *,
    sums: Array | None = None,
) -> Array:
    """The sum of each window's scatter matrix about its own mean, times its rise (chapter 11).

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> X, first, stop = np.array([[1.0], [3.0], [8.0]]), np.array([0, 1]), np.array([2, 3])
    >>> rb.sandwich.window_scatter(X, np.ones(3), first, stop, np.array([1.0, 2.0]))
    array([[27.]])
    """
    sizes, means = window_means(X, mass, first, stop, sums=sums)
    opened, closed = (np.bincount(i, rises, len(X) + 1) for i in (first, stop))
    covering = (opened - closed).cumsum()[:-1]  # the rises of each row's windows
    return (X.T * (covering * mass)) @ X - (means.T * (rises * sizes)) @ means


def running_sums(values: Array, factors: Array | float = 1.0) -> Array:
    """The sums of the first 0, 1, ..., n rows, each times its factor."""
    sums = np.empty((len(values) + 1, *values.shape[1:]))
    sums[0] = 0.0
    np.multiply(values, factors, out=sums[1:])
    return accumulate(sums)


def accumulate(rows: Array) -> Array:
    """Replace the rows of a C-ordered array by their running sums, and return it."""
    if rows.ndim != 2 or rows.shape[1] == 1:
        return rows.cumsum(axis=0, out=rows)
    # Each addition waits for the one before it, so two columns, read as complex, cost as one.
    even = rows.shape[1] // 2 * 2
    for part in rows[:, :even].view(complex), rows[:, even:]:
        part.cumsum(axis=0, out=part)
    return rows


def batches(rows: Array, at_least: int = 1) -> list[slice]:
    """Slices that cover a matrix, each small enough for the cache but `at_least` rows long."""
    at_once = max(_CACHED // rows.shape[1], at_least)
    return [slice(start, start + at_once) for start in range(0, len(rows), at_once)]
