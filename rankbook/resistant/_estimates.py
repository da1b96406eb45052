"""The GR and HBR estimates, and the screen that spares HBR a cluster of bad leverage points."""

from typing import NamedTuple

import numpy as np

from rankbook._core.minimum import certified
from rankbook._core.weighted import weighted_median
from rankbook._input.basis import find_basis
from rankbook._input.sample import Sample
from rankbook._solvers.halves import least_trimmed_squares
from rankbook._solvers.ranking import median
from rankbook._solvers.weighted import Capped, PairWeights, Products, minimize_weighted
from rankbook._types import Array, Mask
from rankbook.resistant._weights import outlyingness

# The screen acts if more than this share of the rows are bad leverage points.
_CLUSTER = 0.1
# With fewer spare rows than this to a parameter, a fit's residuals understate its errors.
_SPARE = 5
# Outlyingness is kept within these bounds, beyond which it changes nothing that can be computed.
_LEAST, _MOST = 1e-12, 1e60


class Estimate(NamedTuple):
    """The minimum over the pairs of `rows`, which have the weights `b`, or `weights` by row."""

    slopes: Array
    gap: float
    rows: Mask
    b: PairWeights
    weights: Array


def gr(sample: Sample, w: Array) -> Estimate:
    """Give each pair the product of its rows' leverage weights."""
    return _minimize(sample, np.ones(sample.n, dtype=bool), Products(w), w)


def hbr(sample: Sample, w: Array, rows: Mask, start: Array | None = None) -> Estimate:
    """HBR on some of the rows, from the residuals `start` or else from least trimmed squares."""
    y, X = sample.y[rows], sample.design.X[rows]
    resid = least_trimmed_squares(y, X) if start is None else start[rows]
    on_line = np.abs(resid) <= 1e-11 * median(np.abs(y - median(y))) + 1e-14 * np.abs(y)
    if on_line.mean() > 0.5:  # the limit of the weights as the errors of these rows vanish
        size = np.where(on_line, 1, 1 / _LEAST)
    else:
        size = outlyingness(resid, w[rows]).clip(_LEAST, _MOST)
    b = Capped(1 / size)
    return _minimize(sample, rows, b, b.totals / (b.n - 1))


def bad_cluster(sample: Sample, w: Array, squared_distances: Array) -> Mask:
    """The far rows that lie off the fit to the near ones, if they are many; otherwise no row.

    Off means by three standard deviations, of an error and of an extrapolation together, or by
    more if the near rows are few.
    """
    near, none = w == 1, np.zeros(sample.n, dtype=bool)
    if (~near).mean() <= _CLUSTER or not _determine_slopes(sample, near):
        return none
    resid = sample.residuals(hbr(sample, w, near).slopes)
    off = np.abs(resid - median(resid[near]))
    spread = 1.4826 * median(off[near]) * np.sqrt(1 + 2 * squared_distances / near.sum())
    doubt = max(1, _SPARE * (sample.p + 1) / (near.sum() - sample.p - 1))
    bad = ~near & (off > 3 * doubt * spread)
    return bad if bad.mean() > _CLUSTER else none


def residual_scale(resid: Array, weights: Array) -> float:
    """The weighted MAD, scaled to estimate the standard deviation of normal errors."""
    return 1.4826 * weighted_median(np.abs(resid - weighted_median(resid, weights)), weights)


def _determine_slopes(sample: Sample, rows: Mask) -> bool:
    enough = rows.sum() >= 2 * (sample.p + 1)
    return bool(enough and len(find_basis(sample.design.X[rows]).independent) == sample.p)


def _minimize(sample: Sample, rows: Mask, b: PairWeights, weights: Array) -> Estimate:
    noise = np.broadcast_to(sample.stored_noise(), sample.n)[rows]
    minimum = minimize_weighted(sample.yc[rows], sample.design.Xc[rows], b, rounding=noise)
    by_row = np.zeros(sample.n)
    by_row[rows] = weights
    return Estimate(minimum.slopes, certified(minimum.gap), rows, b, by_row)
