"""The dispersion with its kinks rounded off.

For a width w > 0, let D_w(r) be the largest value of u'r - w |u|^2 / 2 over the
permutahedron of a. It is convex, differentiable and piecewise quadratic, and tends to the
dispersion as w falls to zero. Its gradient, the maximizing u, takes one sort and one
isotonic regression, of r_(i) - w a_i. A residual that the regression leaves alone gets the
score of its rank. Residuals that it pools are nearly tied, and share their scores. The
Hessian is the centring matrix of the pooled blocks, divided by w.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from rankbook._types import Array

Index = NDArray[np.intp]

EPS = float(np.finfo(float).eps)
# With more ties than this, the error in the means of the blocks is worth a second pass.
_MANY_TIES = 64


class Smoothed:
    """D_w at one vector of residuals: `dual` is its gradient, in the order of the rows.

    If `balanced`, the rounding errors of the dual add up to zero within each pooled block.
    """

    __slots__ = ("balanced", "dual", "edges", "order", "resid")

    def __init__(self, resid: Array, a: Array, width: float) -> None:
        self.resid = resid
        self.order = order = resid.argsort()
        shifted = resid.take(order) - width * a
        pooled = isotonic_regression(shifted)
        self.edges: Index = pooled["blocks"]
        shifted -= pooled["x"]
        self.balanced = len(a) - len(self.edges) > _MANY_TIES
        if self.balanced:
            sizes = self.edges[1:] - self.edges[:-1]
            shifted -= (np.add.reduceat(shifted, self.edges[:-1]) / sizes).repeat(sizes)
        self.dual = np.empty(len(a))
        self.dual[order] = a + shifted / width


class Blocks:
    """Runs of neighbours in an ordering of the rows, across which the scores change.

    The runs lie between consecutive `edges`. A run with one score throughout makes no kink
    in the dispersion, and is left out.
    """

    __slots__ = ("places", "rows", "sizes", "starts", "ties")

    def __init__(self, order: Index, edges: Index, a: Array) -> None:
        first, after = edges[:-1], edges[1:]
        kinked = a.take(after - 1) > a.take(first)
        sizes = after - first
        self.places = kinked.repeat(sizes).nonzero()[0]
        self.rows = order.take(self.places)
        self.sizes = sizes[kinked]
        self.starts = self.sizes.cumsum() - self.sizes
        self.ties = len(self.rows) - len(self.sizes)

    def means(self, values: Array) -> Array:
        """The mean of its block, for each entry (or row) of values given in `rows` order."""
        if not self.ties:
            return values
        sums = np.add.reduceat(values, self.starts)
        return (sums.T / self.sizes).T.repeat(self.sizes, 0)

    def deviations(self, values: Array) -> Array:
        """The pooled rows of a vector or matrix, each less the mean of its block."""
        pooled = values.take(self.rows, 0)
        return pooled - self.means(pooled)


def tied_blocks(resid: Array, order: Index, a: Array, noise: Array) -> Blocks:
    """The runs of sorted residuals in which neighbours differ by no more than their noise."""
    noise = noise[order]
    apart = np.diff(resid[order]) > 2 * (noise[:-1] + noise[1:])
    return Blocks(order, np.flatnonzero(np.concatenate(([True], apart, [True]))), a)


def close_gaps(y: Array, ordered: Array, widest: float) -> Array:
    """Shorten to `widest` each longer gap between neighbouring values; zero stays in place."""
    last = np.flatnonzero(np.diff(ordered) > widest)
    lows, highs = ordered[np.append(0, last + 1)], ordered[np.append(last, -1)]
    new_lows = np.append(0.0, np.cumsum(highs - lows + widest)[:-1])
    cluster = np.searchsorted(highs, y)
    home = np.searchsorted(highs, 0.0)
    new_lows += lows[home] - new_lows[home]
    return np.where(cluster == home, y, y - lows[cluster] + new_lows[cluster])
