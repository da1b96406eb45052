"""The exact minimum of the sum over pairs of b_ij |r_i - r_j|, with a certificate.

The sum is the largest value of u'r over the vectors u_i = sum_j b_ij s_ij, where the signs
s_ij = -s_ji lie in [-1, 1]. The solver gets close (``_approach``), solves a small linear programme
(``_kinks``) in a box about that point (``_box``), and moves the box until its walls hold nothing
back. All that it needs of the weights is one such u for each order of the rows (``weights``), so
memory is O(np).
"""

from dataclasses import dataclass

import numpy as np

from rankbook._solvers.dispersion._flat import move_to_centre
from rankbook._solvers.dispersion._smoothing import Blocks
from rankbook._solvers.dispersion._vertex import Vertex, is_slack, rounding_noise
from rankbook._solvers.ranking import snap_ties
from rankbook._types import Array

from ._approach import approach, typical_size
from ._box import Box
from .weights import Capped, PairWeights, Products

__all__ = [
    "Capped",
    "Minimum",
    "PairWeights",
    "Products",
    "minimize_weighted",
    "typical_size",
    "weighted_gap",
]

_MOST_BOXES = 200


@dataclass(frozen=True)
class Minimum:
    """A minimizer, the relative duality gap, and whether there may be other minimizers."""

    slopes: Array
    gap: float
    flat: bool = False


def minimize_weighted(
    y: Array, X: Array, b: PairWeights, *, rounding: float | Array = 0.0
) -> Minimum:
    """Minimize the sum of b_ij |r_i - r_j| over the residuals r = y - X slopes.

    X has independent, centred columns. `rounding` and the choice among several minimizers are
    those of `minimize_dispersion`.
    """
    n, p = X.shape
    unit = typical_size(y)
    if p == 0 or unit == 0:
        return Minimum(np.zeros(p), 0.0)
    if not np.isfinite(b.totals).all():
        raise ValueError("The weights of the pairs overflow: some values are too extreme.")
    share = b.totals / b.totals.sum()
    X = X - share @ X
    to_slopes = np.linalg.inv(np.linalg.qr(np.sqrt(share)[:, None] * X, mode="r"))
    y, Q = (y - np.sort(y)[n // 2]) / unit, X @ to_slopes  # of weighted variance 1

    coef, box = _search(y, Q, b)
    # Positive weights move no kink, so the same signs with equal weights show the same ties.
    a = (2 * np.arange(n) - (n - 1)) / (2 * n)
    shape = box.dual(Products(np.ones(n))) / (2 * n)
    order = shape.argsort()
    tied = Blocks(order, np.flatnonzero(~np.r_[False, is_slack(shape[order], a), False]), a)
    within = tied.deviations(Q)
    step, _, rank, _ = np.linalg.lstsq(within, tied.deviations(y - Q @ coef), rcond=1e-9)
    coef = coef + step
    noise = rounding_noise(y, coef * np.sqrt(n), np.broadcast_to(rounding / unit, n))
    if rank < p:
        resid = snap_ties(y - Q @ coef, noise)
        vertex = Vertex(coef * np.sqrt(n), resid, shape, noise, optimal=True, unique=False)
        coef = move_to_centre(vertex, Q / np.sqrt(n), a).coef / np.sqrt(n)
    if np.abs(coef).max() < 1e-14:  # slopes that are only rounding would split the ties of y
        coef = np.zeros(p)
    gap = weighted_gap(y - Q @ coef, Q, b, box.dual(b), noise)
    return Minimum(unit * to_slopes @ coef, gap, bool(rank < p))


def _search(y: Array, Q: Array, b: PairWeights) -> tuple[Array, Box]:
    n, p = Q.shape
    listed = 300 * (p + 1) + n // 20
    near = min(1.0, 2 * listed / n**2)  # about how close, in typical residuals, listed pairs are
    coef, radius, most_planes = approach(y, Q, b, near / 4), 0.0, 10 + 4 * p
    for _ in range(_MOST_BOXES):
        resid = y - Q @ coef
        radius = max(radius, near * typical_size(resid), 1e-9 * (1 + np.abs(coef).max()))
        box = Box(resid, Q, b, radius, listed)
        step, done = box.search(most_planes)
        coef, length = coef + step, np.abs(step).max()
        if done:
            break
        radius = 4 * radius if length > 0.99 * radius else max(length, radius / 4)
        if len(box.planes) > most_planes:
            most_planes = min(most_planes * 3 // 2, 100 * (p + 1))
    return coef, box


def weighted_gap(resid: Array, Q: Array, b: PairWeights, dual: Array, noise: Array) -> float:
    """The share of the dispersion at `resid` by which it may exceed the minimum, beyond `noise`.

    `dual` is made of signs in [-1, 1]. If Q'dual = 0, then dual'resid is a lower bound on the
    dispersion at every coefficient. We cancel what is left of Q'dual with the scores that order
    the rows by each column, and shrink the sum until its signs are in [-1, 1] again.
    """
    order = resid.argsort()
    resid = resid - resid[order[b.totals[order].cumsum().searchsorted(b.totals.sum() / 2)]]
    dispersion = b.scores(order) @ resid
    if dispersion <= 0:
        return 0.0
    spare = np.array([b.scores(column.argsort()) for column in Q.T])
    amounts = np.linalg.solve((spare @ Q).T, dual @ Q)
    bound = (dual - amounts @ spare) @ resid / (1 + np.abs(amounts).sum())
    return float(max(dispersion - bound - b.totals @ noise, 0.0) / dispersion)
