"""Means and scatter matrices over many ranges of rows at once, from running sums."""

import numpy as np

from rankbook._types import Array, Positions


def window_means(X: Array, mass: Array, first: Positions, stop: Positions) -> tuple[Array, Array]:
    """The total `mass`, and the mean row of X, in each window ``first[k]:stop[k]``.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> X, first, stop = np.array([[1.0], [3.0], [8.0]]), np.array([0, 1]), np.array([2, 3])
    >>> rb.sandwich.window_means(X, np.ones(3), first, stop)[1].ravel()
    array([2. , 5.5])
    """
    counts, sums = running_sums(mass), running_sums(X, mass[:, None])
    sizes = counts[stop] - counts[first]
    return sizes, (sums.take(stop, 0) - sums.take(first, 0)) / sizes[:, None]


def window_scatter(X: Array, mass: Array, first: Positions, stop: Positions, rises: Array) -> Array:
    """The sum of each window's scatter matrix about its own mean, times its rise (chapter 11).

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> X, first, stop = np.array([[1.0], [3.0], [8.0]]), np.array([0, 1]), np.array([2, 3])
    >>> rb.sandwich.window_scatter(X, np.ones(3), first, stop, np.array([1.0, 2.0]))
    array([[27.]])
    """
    sizes, means = window_means(X, mass, first, stop)
    opened, closed = (np.bincount(i, rises, len(X) + 1) for i in (first, stop))
    covering = (opened - closed).cumsum()[:-1]  # the rises of each row's windows
    return (X.T * (covering * mass)) @ X - (means.T * (rises * sizes)) @ means


def running_sums(values: Array, factors: Array | float = 1.0) -> Array:
    """The sums of the first 0, 1, ..., n rows, each times its factor."""
    sums = np.empty((len(values) + 1, *values.shape[1:]))
    sums[0] = 0.0
    np.multiply(values, factors, out=sums[1:])
    return sums.cumsum(axis=0, out=sums)
