"""From blocks of nearly tied residuals to the point at which they are tied."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankbook._types import Array

from ._newton import Model
from ._smoothing import EPS, Smoothed


class Vertex(NamedTuple):
    """A candidate for the minimum, with the dual point that is to certify it.

    In `resid`, ties that hold to within `noise` are exact. `unique` is true only where the
    minimum is known not to be flat.
    """

    coef: Array
    resid: Array
    dual: Array
    noise: Array
    optimal: bool
    unique: bool


def solve_ties(
    y: Array, Q: Array, a: Array, noise: Array, coef: Array, point: Smoothed, model: Model
) -> Vertex:
    """Tie the blocks of a smooth minimum, and see whether the order of the rows survives."""
    blocks = model.blocks
    coef = coef + model.to_ties(y - Q.dot(coef))
    resid = y - Q.dot(coef)
    noise = rounding_noise(y, coef, noise)

    # The smooth gradient, cleaned so that each block has its own scores' sum and Q'dual = 0.
    ranked = np.empty(len(a))
    ranked[point.order] = a
    dual = ranked.copy()
    dual[blocks.rows] = blocks.means(a.take(blocks.places)) + blocks.deviations(point.dual)
    dual[blocks.rows] -= model.within.dot(model.inverse.dot(dual.dot(Q)))

    pooled = resid.take(blocks.rows)
    level = blocks.means(pooled)
    level += blocks.means(pooled - level)  # the sum over a long block is not accurate enough
    allowed = noise.take(blocks.rows)
    if (np.abs(pooled - level) > allowed + blocks.means(allowed)).any():
        return Vertex(coef, resid, dual, noise, optimal=False, unique=False)
    resid[blocks.rows] = level

    order = point.order.take(resid.take(point.order).argsort(kind="stable"))
    moved = a - ranked.take(order)
    optimal = moved.dot(resid.take(order)) <= np.abs(moved).dot(noise.take(order))
    unique = model.null is None and np.count_nonzero(is_slack(np.sort(dual), a)) == blocks.ties
    return Vertex(coef, resid, dual, noise, bool(optimal), bool(unique))


def rounding_noise(y: Array, coef: Array, noise: Array) -> Array:
    """The noise in each residual: that of the data, and that of computing y - Q coef."""
    fitted = 4 * math.sqrt(coef.dot(coef) * len(coef) / len(y))
    return 2 * noise + 8 * EPS * (np.abs(y) + (1 + fitted))


def is_slack(ordered_dual: Array, a: Array) -> NDArray[np.bool_]:
    """For each k: do the k smallest entries of the dual sum to more than the k smallest scores?

    Where they do, the k-th residual is tied with the next at every minimum.
    """
    excess = ordered_dual - a
    coarse = (excess + 2.0**26) - 2.0**26  # these have few digits, and add up without rounding
    sums = coarse.cumsum() + (excess - coarse).cumsum()
    return sums[:-1] > 1e-10 + 1e-13 * np.abs(excess).sum()
