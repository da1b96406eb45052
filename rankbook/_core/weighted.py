"""The Wilcoxon estimate with the weight w_i w_j on each pair of rows (chapter 12)."""

import math

import numpy as np

from rankbook._core.minimum import certified, jaeckel
from rankbook._input.sample import Sample
from rankbook._solvers.weighted import Products, minimize_weighted
from rankbook._types import Array
from rankbook.scores import wilcoxon

# Whole-number weights that add up to no more than this, or to twice n, can be written out as rows.
_FEW_COPIES = 100_000


def weighted_jaeckel(sample: Sample, w: Array) -> tuple[Array, float]:
    """The slopes that minimize the sum of w_i w_j |e_i - e_j|, and their duality gap."""
    design = sample.design
    minimum = minimize_weighted(
        sample.yc, design.Xc, Products(w / w.max()), rounding=sample.stored_noise()
    )
    if minimum.flat and (w == w.round()).all() and w.sum() <= max(_FEW_COPIES, 2 * sample.n):
        # The centre of a flat minimum depends on how many rows bound it.
        copies = np.arange(sample.n).repeat(w.astype(int))
        return jaeckel(Sample(design.with_columns(design.X[copies]), sample.y[copies]), wilcoxon())
    return minimum.slopes, certified(minimum.gap)


def weighted_scores(resid: Array, w: Array) -> Array:
    """Wilcoxon scores of the rows sorted by residual and weight, from the weight below each.

    With equal weights they are the usual standardized scores.
    """
    n, shares = len(w), w[np.lexsort([w, resid])] / w.sum()
    return (shares.cumsum() - shares / 2 - 0.5) * math.sqrt(12 * n / (n - 1))


def weighted_dispersion(resid: Array, w: Array) -> float:
    """The sum of w_i w_j |e_i - e_j|, scaled so that equal weights give Jaeckel's dispersion."""
    order = np.lexsort([w, resid])
    return float((weighted_scores(resid, w) * w[order] / w.mean()) @ resid[order])


def weighted_median(values: Array, w: Array) -> float:
    """The midpoint of the numbers that have at most half the weight on either side."""
    order = values.argsort()
    through = w[order].cumsum()
    ends = through.searchsorted(through[-1] / 2 * np.array([1 - 1e-12, 1 + 1e-12]))
    return float(values[order[ends]].mean())


def weighted_effects(Q: Array, w: Array) -> Array:
    """(Z'WZ)⁻¹ Z'W, for Z centred at its weighted mean: it turns scores into coefficients."""
    Z = Q - w @ Q / w.sum()
    return np.linalg.solve((w * Z.T) @ Z, w * Z.T)
