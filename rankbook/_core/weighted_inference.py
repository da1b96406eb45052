"""The level and the covariance of a fit with fixed weights on its rows (chapter 12)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rankbook._core.cautions import about_sandwich, about_scales, warn_of
from rankbook._core.covariance import Covariance
from rankbook._core.errors import Errors
from rankbook._core.influence import quantile_influence, slope_influence
from rankbook._core.rounded import about_rounding
from rankbook._core.sandwich import sandwich
from rankbook._core.scale.level import median_level
from rankbook._core.scale.tau import Tau, tau_of_fit
from rankbook._core.solution import Solution
from rankbook._core.weighted import weighted_effects, weighted_median, weighted_scores
from rankbook._input.basis import invert_triangle, triangle_of
from rankbook._input.extras import nonnegative
from rankbook._input.sample import Sample
from rankbook._types import Array
from rankbook.scores import Score, wilcoxon

# A smaller share of the largest weight is raised to this, so that no product of two underflows.
_LIGHTEST = 1e-100


def read_weights(sample: Sample, score: Score, by_median: bool, errors: Errors) -> Array:
    """The sample's weights, if the other options allow them."""
    if not np.allclose(score.standardized(101), wilcoxon().standardized(101)):
        raise ValueError(
            f"weights go on pairs of rows, which needs Wilcoxon scores, not {score.name} scores. "
            "Leave out score, or leave out weights."
        )
    if errors.step or not by_median:
        other = "rounded_to" if errors.step else "intercept='hodges-lehmann'"
        raise ValueError(f"weights cannot be combined with {other}. Leave out one of the two.")
    w = nonnegative(sample.extras["weights"], "weights")
    return np.maximum(w, _LIGHTEST * w.max())


def infer_weighted(
    sample: Sample, slopes: Array, w: Array, tau: str | float, errors: Errors
) -> tuple[Solution, Tau, float]:
    """The solution, with the scales of its slopes and its level under one law.

    Under one law every residual says as much about those scales, so they take no weights.
    """
    errors.check_tau(tau)
    resid, Q, w = sample.residuals(slopes), sample.design.Q, w / w.mean()
    level, level_scale = weighted_median(resid, w), median_level(resid, sample.p)[1]
    scale = tau_of_fit(sample, slopes, resid, wilcoxon(), tau)
    centred = Q - w @ Q / sample.n
    to_Q = invert_triangle(triangle_of(np.sqrt(w)[:, None] * centred))
    Z = centred @ to_Q  # orthonormal, by the weights

    covariance: Covariance = weighted_one_law(Q, w, scale.value, level_scale)
    if measured := errors.sandwich and np.ptp(resid) > 0:
        e = resid - level
        rows, width = _slope_influence(e, Z, w)
        rows = rows @ to_Q.T
        influence = np.column_stack([quantile_influence(e, Q, rows, 0.5, width, weights=w), rows])
        covariance = sandwich(influence, Q, errors.cluster, w)
    tamed = bool((w * (Z**2).sum(axis=1)).max() <= 3 * (sample.p + 1) / sample.n)
    solution = Solution(
        "Weighted rank regression",
        sample,
        slopes,
        level,
        covariance,
        resists_leverage=tamed,
        weights=w,
        tau_given=scale.given,
    )
    if measured:
        notes = about_sandwich(solution, errors)
    else:
        notes = about_scales(sample, resid, scale.caution, math.isnan(level_scale))
    notes += [
        _about_few(w, sample.p),
        about_rounding(sample, resid, weighted_scores(resid, w), w=w),
    ]
    return replace(solution, notes=warn_of(notes)), scale, level_scale


def _slope_influence(e: Array, Z: Array, w: Array) -> tuple[Array, float]:
    """`slope_influence`, without the rows so light that running sums would lose them.

    They stay if they have leverage. The answer may then be NaN, and the fit says so.
    """
    light, rows = w < 1e-14 * w.sum(), np.zeros(Z.shape)
    felt = ~light | (w[light] @ (Z[light] ** 2).sum(axis=1) > 0.01)
    e, Z, w = e[felt], Z[felt], w[felt]
    with np.errstate(divide="ignore", invalid="ignore"):
        rows[felt], width = slope_influence(e, Z, weighted_scores(e, w), weights=w)
    return rows, width


def _about_few(w: Array, p: int) -> str:
    """A sentence if the rows that have the weight would be too few for the model by themselves."""
    effective = w.sum() ** 2 / (w @ w)
    return (
        f"The weights are so unequal that the {len(w):,} rows count as {effective:.1f}. A fit with "
        f"{p} slopes needs {p + 2}, so trust neither the estimates nor their standard errors."
    ) * bool(effective < min(p + 2, len(w) / 2))


@dataclass(frozen=True, eq=False)
class WeightedOneLaw(Covariance):
    """For independent errors with one law, and weights that were fixed without looking at them.

    `slopes` is a root of the covariance of the coefficients of Q, and `level` is the row that
    extends it to the level at `centre`, the weighted mean of Q.
    """

    slopes: Array
    level: Array
    centre: Array
    df: int
    name: str = "iid"

    def root(self, rows: Array) -> Array:
        weight = rows[:, :1]
        level = np.where(weight == 0, 0.0, weight * self.level)
        return level + (rows[:, 1:] - weight * self.centre) @ self.slopes


def weighted_one_law(Q: Array, w: Array, tau: float, level_scale: float) -> WeightedOneLaw:
    """The slopes have covariance τ² (Z'WZ)⁻¹ Z'W²Z (Z'WZ)⁻¹, for Z centred at its weighted mean.

    They move with the ranks of the errors, and the weighted median with their signs. For every
    continuous law, ranks and signs have the correlation √3 / 2.
    """
    (n, p), w = Q.shape, w / w.sum()
    *root, shared = triangle_of(np.vstack([weighted_effects(Q, w), w * math.sqrt(3) / 2]).T).T
    level = level_scale * np.append(shared, np.linalg.norm(w) / 2)
    padded = np.column_stack([np.reshape(root, (p, p + 1)), np.zeros(p)])
    return WeightedOneLaw(tau * padded, level, w @ Q, n - p - 1)
