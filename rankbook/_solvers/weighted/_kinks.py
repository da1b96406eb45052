"""Minimize a convex function that is a sum of kinks, by the simplex method with long steps."""

from typing import NamedTuple

import numpy as np

from rankbook._types import Array, Positions

# A row that an edge approaches at less than this angle is parallel to it.
_PARALLEL = 1e-11


class Kinks(NamedTuple):
    """The function ``tilt @ z + sum(max(low * r, high * r))`` of z, with ``r = at - rows @ z``."""

    rows: Array
    at: Array
    low: Array
    high: Array
    tilt: Array


def least_corner(kinks: Kinks, basis: Positions) -> tuple[Array, Positions, Array]:
    """From the corner at which the rows in `basis` have r = 0, walk along edges to the minimum.

    Returns the minimizer, its basis, and a slope for each kink, between `low` and `high`, such
    that ``slopes @ rows = tilt``. Only the rows of a basis should meet at any corner.
    """
    rows, at, low, high, tilt = kinks
    basis, lengths, jumps = basis.copy(), np.abs(rows).sum(axis=1), high - low
    z = np.linalg.solve(rows[basis], at[basis])
    above = (at > rows @ z) & (high < np.inf)
    for _ in range(200 * len(basis)):
        edges = np.linalg.inv(rows[basis])
        z, slopes = edges @ at[basis], np.where(above, high, low)
        slopes[basis] = 0
        noise = 1e-15 * (np.abs(tilt).max() + np.abs(slopes) @ lengths)
        slopes[basis] = needed = (tilt - slopes @ rows) @ edges
        fall = np.maximum(needed - high[basis], low[basis] - needed)
        spans = np.abs(edges).max(axis=0)
        k = (fall / spans).argmax()
        if fall[k] <= noise * spans[k]:
            break
        rises = needed[k] > high[basis[k]]
        speed = rows @ (edges[:, k] if rises else -edges[:, k])
        speed[basis] = 0
        ahead = np.flatnonzero(np.where(above, -speed, speed) > _PARALLEL * spans[k] * lengths)
        if not len(ahead):
            break
        ahead = ahead[((rows @ z - at)[ahead] / speed[ahead]).argsort()]
        # Each kink on the way takes some of the fall. Stop at the one that takes the last of it.
        taken = (jumps[ahead] * np.abs(speed[ahead])).cumsum()
        last = min(taken.searchsorted(fall[k] - noise * spans[k] / 2), len(ahead) - 1)
        above[ahead[:last]] ^= True
        above[basis[k]], basis[k] = rises, ahead[last]
    return np.asarray(z, float), basis, np.clip(slopes, low, high)
