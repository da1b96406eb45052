"""From the slopes that minimize a dispersion to a solution: the level, the covariance, warnings."""

import math
from dataclasses import replace

import numpy as np

from rankbook._core.cautions import about_sandwich, about_scales, warn_of
from rankbook._core.covariance import one_law
from rankbook._core.errors import Errors
from rankbook._core.influence import slope_influence
from rankbook._core.levels import level_influence, level_of, rounded_level_scale
from rankbook._core.plane import discounted, plane_influence
from rankbook._core.rounded import about_rounding, about_step, rounded_tau
from rankbook._core.sandwich import Sandwich, sandwich
from rankbook._core.scale.level import median_level
from rankbook._core.scale.tau import Tau, tau_of_fit
from rankbook._core.solution import Solution
from rankbook._input.sample import Sample
from rankbook._types import Array
from rankbook.scores import Score, quantile, wilcoxon


def infer(
    sample: Sample,
    slopes: Array,
    score: Score,
    a: Array,
    u: float | None,
    tau: str | float,
    errors: Errors,
    slopes_only: bool = False,
) -> tuple[Solution, Tau, float]:
    """The solution for the scores `a`, with the scales of its slopes and its level under one law.

    The level is the u-th quantile of the residuals or, for None, their Hodges–Lehmann centre.
    """
    errors.check_tau(tau)
    resid, step = sample.residuals(slopes), errors.step
    if step:
        level = level_of(resid, u, step)
        scale = Tau(rounded_tau(resid, sample.p, a, score.jumps, step), "averaged over rounding")
        level_scale = rounded_level_scale(resid - level, sample.p, u, step)
    else:
        scale = tau_of_fit(sample, slopes, resid, score, tau)
        level, level_scale = _plain_level(sample, slopes, resid, u)

    covariance = one_law(sample.n, sample.p, scale.value, level_scale)
    solution = Solution("Rank regression", sample, slopes, level, covariance, (), not step, step)
    if errors.sandwich:
        meat = rank_sandwich(resid - level, sample.design.Q, a, score.jumps, u, errors)
        solution = replace(solution, covariance=meat)
    if errors.sandwich and np.ptp(resid):
        notes = about_sandwich(solution, errors, slopes_only)
    else:
        no_level_scale = math.isnan(level_scale) and not slopes_only
        notes = about_scales(sample, resid, scale.caution, no_level_scale)
    notes += [about_step(sample, step), about_rounding(sample, resid, a, step)]
    solution = replace(solution, notes=warn_of(notes), tau_given=scale.given)
    vars(solution)["resid"] = resid - level  # fill the cached property, to save finding ties again
    return solution, scale, level_scale


def rank_sandwich(
    resid: Array, Q: Array, a: Array, jumps: tuple[float, ...], u: float | None, errors: Errors
) -> Sandwich:
    """The sandwich of the level and the slopes, from residuals about that level."""
    slopes, width = slope_influence(resid, Q, a, jumps=jumps, step=errors.step)
    is_quantile = width > 0 and jumps == (u,) and np.count_nonzero(np.diff(a)) <= 2
    if is_quantile and errors.cluster is None and not errors.step:
        influence = plane_influence(resid, Q, jumps[0], width)
    else:
        level = level_influence(resid, Q, slopes, u, width, errors.step)
        influence = np.column_stack([level, slopes])
    if is_quantile:
        influence = discounted(influence, resid, Q, width, errors.step)
    if not np.ptp(resid):
        influence[:] = np.nan
    # A jump far from the middle is seen through the few rows beyond it.
    roughness = min((1 / (4 * at * (1 - at)) for at in jumps), default=1.0)
    return sandwich(influence, Q, errors.cluster, roughness=roughness)


def _plain_level(
    sample: Sample, slopes: Array, resid: Array, u: float | None
) -> tuple[float, float]:
    """The level and its scale, which is the τ of the score that estimates it."""
    if u == 0.5:
        return median_level(resid, sample.p)
    score = wilcoxon() if u is None else quantile(u)
    return level_of(resid, u, 0.0), tau_of_fit(sample, slopes, resid, score).value
