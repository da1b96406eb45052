"""The level of a resistant fit, and the sandwich for any weights on the pairs of rows."""

from dataclasses import replace
from functools import partial

import numpy as np

from rankbook._core.bread import bread
from rankbook._core.cautions import about_sandwich, about_scales, warn_of
from rankbook._core.errors import read_errors
from rankbook._core.influence import bandwidth, in_window
from rankbook._core.rounded import about_ties
from rankbook._core.sandwich import sandwich
from rankbook._core.solution import Solution
from rankbook._input.basis import triangle_of
from rankbook._input.sample import Sample
from rankbook._solvers.ranking import median
from rankbook._solvers.weighted import PairWeights
from rankbook._types import Array
from rankbook.resistant._estimates import Estimate, residual_scale

_EXACT = (
    "Rows with at least half of the weight lie exactly on the fitted line, so there is no scale "
    "for the errors, and the standard errors are NaN."
)
_FEW = "They are no more than any fit passes through: use more rows or fewer columns."
_TIED = "If the response was rounded or counted, use rankbook.fit(..., rounded_to=its step)."


def infer_resistant(
    title: str, sample: Sample, estimate: Estimate, again: Array, notes: list[str]
) -> tuple[Solution, float]:
    """The estimate with its level and its sandwich, and the scale of its residuals.

    `again` are the slopes with the estimate as its own start. They differ from it by what survives
    of the start's error, which the sandwich does not see.
    """
    design, rows, errors = sample.design, estimate.rows, read_errors(sample, "sandwich", None)
    resid = sample.residuals(estimate.slopes)
    level = median(resid[rows])
    scale = residual_scale(resid, estimate.weights)
    e, Q, width = resid[rows] - level, design.Q[rows], 3 * scale * rows.sum() ** (-1 / 3)
    slopes = pair_influence(e, Q, estimate.b, width)
    influence = np.zeros((sample.n, sample.p + 1))
    influence[rows] = np.column_stack([median_influence(e, Q, slopes, scale), slopes])
    # A row far off the line steadies no slope, so it must not count in the rows' leverages.
    held = estimate.weights / np.maximum(1, np.abs(resid - level) / (3 * scale or np.inf)) ** 2
    covariance = sandwich(influence, design.Q, errors.cluster, held)
    moved = np.append(
        median(sample.residuals(again)[rows]) - level, design.R @ (again - estimate.slopes)
    )
    covariance = replace(covariance, triangle=triangle_of(np.vstack([covariance.triangle, moved])))
    solution = Solution(
        title,
        sample,
        estimate.slopes,
        level,
        covariance,
        resists_leverage=True,
        weights=estimate.weights,
    )
    if not scale and np.ptp(resid):
        notes = [*notes, _EXACT, _FEW if np.count_nonzero(e == 0) <= sample.p + 1 else _TIED]
    elif not scale:
        notes = [*notes, *about_scales(sample, resid, "", False)]
    else:
        notes = [*notes, *about_sandwich(solution, errors)]
    totals = np.zeros(sample.n)
    totals[rows] = estimate.b.totals / estimate.b.totals.max()
    notes.append(about_ties(sample, partial(_averaged_scores, resid, estimate), 0.0, totals))
    return replace(solution, notes=warn_of(notes)), scale


def _averaged_scores(resid: Array, estimate: Estimate, step: float) -> Array:
    """Each row's standardized score among its pairs, averaged over the errors of rounding.

    The difference of two such errors has a triangular law, for which 12 quantiles stand in.
    """
    e, b, scores = resid[estimate.rows], estimate.b, np.zeros(len(resid))
    order, ones = e.argsort(), np.ones((b.n, 1))
    shifts = step * (1 - np.sqrt((np.arange(6) + 0.5) / 6))
    below = [b.before(order, e[order].searchsorted(e + t), ones) for t in (*shifts, *-shifts)]
    itself = b.between(np.arange(b.n), np.arange(b.n))
    scores[estimate.rows] = (2 * np.mean(below, axis=0)[:, 0] - itself) / b.totals - 1
    return np.sqrt(3) * scores


def pair_influence(resid: Array, X: Array, b: PairWeights, width: float) -> Array:
    """The rows A⁻¹h_i, whose sum is about the error in the slopes; NaN if `width` is 0.

    h_i is the sum over j of b_ij (x_i - x_j) sign(e_i - e_j). A is the sum of
    b_ij (x_i - x_j)(x_i - x_j)' / width over the pairs of residuals within `width` of each other.
    """
    if not (width and X.size):
        return np.full(X.shape, np.nan)
    order = resid.argsort()
    X = X - b.totals @ X / b.totals.sum()
    ordered, values = resid[order], np.column_stack([np.ones(len(X)), X])

    def below(bound: Array, *, inclusive: bool) -> Array:
        """The sum of b_ij (x_i - x_j) over the j whose residual is below row i's bound."""
        sums = b.before(
            order, ordered.searchsorted(bound, "right" if inclusive else "left"), values
        )
        return sums[:, :1] * X - sums[:, 1:]

    everything = below(np.full(len(X), np.inf), inclusive=True)
    h = below(resid, inclusive=False) - (everything - below(resid, inclusive=True))

    def A(w: float) -> Array:
        edge = w * (1 + 1e-7)  # rounded data put many pairs at the very edge
        close = below(resid + edge, inclusive=True) - below(resid - edge, inclusive=False)
        return X.T @ close / w

    sizes, axes = np.linalg.eigh(X.T @ everything)
    return h @ bread(A, width, axes / np.sqrt(1e-6 * np.abs(sizes)), np.ptp(resid))


def median_influence(resid: Array, X: Array, slopes: Array, scale: float) -> Array:
    """The influence on the median residual, which is 0, given that on the `slopes`.

    The usual window lies between two quantiles. Many outliers would stretch it, so `scale` caps it.
    """
    width = max(min(bandwidth(resid, [0.5]), 3 * scale), 2 * np.abs(resid).min())
    near = in_window(resid, width)
    rows = (np.sign(resid) * width / 2 - slopes @ X[near].sum(axis=0)) / near.sum()
    return rows if scale else np.nan * rows
