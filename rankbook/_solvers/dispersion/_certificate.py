"""A bound on the distance to the minimum that does not trust the search."""

import numpy as np

from rankbook._solvers.rows import times
from rankbook._types import Array

from ._smoothing import tied_blocks


def gap_within_noise(resid: Array, Q: Array, a: Array, dual: Array, noise: Array) -> float:
    """The duality gap, after closing ties that are off by rounding if they make it large."""
    gap = duality_gap(resid, Q, a, dual)
    if gap <= 1e-11:
        return gap
    blocks = tied_blocks(resid, resid.argsort(), a, noise)
    allowed = 2 * noise[blocks.rows]
    snapped = resid.copy()
    snapped[blocks.rows] -= np.clip(blocks.deviations(resid), -allowed, allowed)
    return min(gap, duality_gap(snapped, Q, a, dual))


def duality_gap(resid: Array, Q: Array, a: Array, dual: Array) -> float:
    """The share of the dispersion at `resid` by which it may exceed the minimum.

    If u is in the permutahedron of a and Q'u = 0, then u'resid is a lower bound on the
    dispersion at every coefficient. Any vector `dual` is made into such a u: we project it
    to have sum zero and Q'u = 0, and then shrink it until, for every k, its k smallest
    entries sum to no less than the k smallest scores.
    """
    ordered = np.sort(resid)
    middle = ordered[len(a) // 2]
    dispersion = a.dot(ordered - middle)
    if dispersion <= 0:
        return 0.0
    u = dual - Q.dot(dual.dot(Q))
    u -= u.sum() / len(u)
    excess, half = np.sort(u) - a, len(a) // 2
    # Sum inwards from each end: the last sums of one pass would be mostly rounding.
    below = excess[:half].cumsum() / a[:half].cumsum()
    above = excess[:half:-1].cumsum() / a[:half:-1].cumsum()
    shrink = 1 + max(below.max(), above.max(initial=0.0))
    bound = u.dot(resid - middle) / shrink
    return float(max(1 - bound / dispersion, 0.0))


def duality_gaps(resid: Array, Q: Array, a: Array, dual: Array) -> Array:
    """`duality_gap` for each row of `resid` and of `dual`."""
    ordered, half = np.sort(resid), len(a) // 2
    middle = ordered[:, half, None]
    u = dual - times(times(dual, Q), Q.T)
    u -= u.mean(axis=1, keepdims=True)
    excess = np.sort(u) - a
    below = excess[:, :half].cumsum(axis=1) / a[:half].cumsum()
    above = excess[:, :half:-1].cumsum(axis=1) / a[:half:-1].cumsum()
    bound = np.vecdot(u, resid - middle) / (1 + np.hstack([below, above]).max(axis=1, initial=0.0))
    dispersion = np.vecdot(ordered - middle, a)
    gaps: Array = np.maximum(dispersion - bound, 0.0) / np.where(dispersion > 0, dispersion, np.inf)
    return gaps
