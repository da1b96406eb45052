"""Jaeckel's estimate and its scales for many responses on one design."""

import math
from typing import NamedTuple

import numpy as np

from rankbook._core.cautions import about_scales
from rankbook._core.minimum import jaeckel, require_convex
from rankbook._core.rounded import about_rounding, may_be_rounded
from rankbook._core.scale.level import median_levels
from rankbook._core.scale.tau import estimate_tau, tau_of_fit
from rankbook._input.design import Design
from rankbook._input.options import positive
from rankbook._input.sample import Sample
from rankbook._solvers.dispersion import gains_together, minimize_dispersions
from rankbook._solvers.rows import chunks, medians, times
from rankbook._types import Array, Mask
from rankbook.scores import Score

# If the fitted values are within this many interquartile ranges of zero, the residuals' rounding
# error is below that which the estimates of scale always allow for.
_PLAIN = 300.0

NOT_FINITE = (
    "There is a missing or infinite value, so every result is NaN. rankbook.fit can fit such a "
    "response alone, without the rows that are missing."
)


class Estimates(NamedTuple):
    """What `rankbook.fit` finds, in a row for each response."""

    coef: Array
    resid: Array
    duality_gap: Array
    tau: Array
    level_scale: Array


def estimate_all(
    design: Design, Y: Array, names: list[str], score: Score, tau: str | float
) -> tuple[Estimates, dict[str, list[int]]]:
    """Fit each row of Y. Also, for each caution, the rows to which it applies."""
    (m, n), p = Y.shape, design.p
    found = Estimates(*(np.full(shape, np.nan) for shape in [(m, p + 1), (m, n), m, m, m]))
    finite = np.isfinite(Y).all(axis=1)
    cautions = {NOT_FINITE: np.flatnonzero(~finite).tolist()}
    a, displaced = require_convex(score).standardized(n), {}
    for rows in chunks(np.flatnonzero(finite), n):
        y = Y[rows]
        centre = medians(y)
        slopes, resid, found.duality_gap[rows], plain = _minima(design, y, centre, score)
        found.tau[rows], about_tau = _taus(design, y, slopes, resid, plain, score, tau)
        level, found.level_scale[rows] = median_levels(resid, p)
        found.coef[rows, 0] = level + (centre - np.vecdot(slopes, design.x_mean))
        found.coef[rows, 1:], found.resid[rows] = slopes, resid - level[:, None]

        no_level_scale = np.isnan(found.level_scale[rows])
        doubtful_tau = np.array([text != "" for text in about_tau])
        for j in np.flatnonzero(no_level_scale | doubtful_tau | may_be_rounded(y)):
            k = int(rows[j])
            sample = Sample(design, y[j], names[k])
            for text in about_scales(sample, resid[j], about_tau[j], no_level_scale[j]):
                cautions.setdefault(text, []).append(k)
            if text := about_rounding(sample, resid[j], a):
                displaced[k] = text
    if displaced:
        cautions[f"Ties mislead the fit. Take the first. {displaced[min(displaced)]}"] = [
            *displaced
        ]
    return found, {text: rows for text, rows in cautions.items() if text and rows}


def _minima(
    design: Design, Y: Array, centre: Array, score: Score
) -> tuple[Array, Array, Array, Mask]:
    """Each row's slopes, residuals about its centre, and duality gap, found together if possible.

    Last come the rows whose residuals are so plain that rounding cannot matter.
    """
    (m, n), p = Y.shape, design.p
    slopes, resid, gaps = np.empty((m, p)), np.empty((m, n)), np.empty(m)
    solved = plain = np.zeros(m, dtype=bool)
    if gains_together(n, p, bool(score.jumps)):
        a = score.standardized(n)
        coef, resid, gaps, solved = minimize_dispersions(Y - centre[:, None], design.Q, a)
        slopes, ordered = times(coef, design.R_inverse.T), np.sort(resid)
        level = np.abs(centre) + np.vecdot(np.abs(slopes), np.abs(design.X).max(axis=0))
        plain = solved & (level < _PLAIN * (ordered[:, -1 - n // 4] - ordered[:, n // 4]))
    for j in np.flatnonzero(~plain):
        sample = Sample(design, Y[j])
        if not solved[j]:
            slopes[j], gaps[j] = jaeckel(sample, score)
        resid[j] = sample.residuals(slopes[j])
    return slopes, resid, gaps, plain


def _taus(
    design: Design,
    Y: Array,
    slopes: Array,
    resid: Array,
    plain: Mask,
    score: Score,
    tau: str | float,
) -> tuple[list[float], list[str]]:
    """Each row's τ, and what the user must be told of it."""
    if not isinstance(tau, str):
        return [positive(tau, "tau")] * len(Y), [""] * len(Y)
    found = [
        estimate_tau(e, design.p, score, tau)
        if is_plain
        else tau_of_fit(Sample(design, y), b, e, score, tau)
        for y, b, e, is_plain in zip(Y, slopes, resid, plain, strict=True)
    ]
    return [scale.value or math.nan for scale in found], [scale.caution for scale in found]
