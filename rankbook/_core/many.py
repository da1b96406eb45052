"""Jaeckel's estimate and its scales for many responses on one design."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankbook._core.cautions import about_scales
from rankbook._core.minimum import jaeckel, require_convex
from rankbook._core.rounded import about_rounding
from rankbook._core.scale.level import median_level
from rankbook._core.scale.tau import estimate_tau, tau_of_fit
from rankbook._input.design import Design
from rankbook._input.sample import Sample
from rankbook._solvers.dispersion import minimize_dispersions
from rankbook._solvers.rows import times
from rankbook._types import Array
from rankbook.scores import Score

# Responses are taken in chunks of about this many numbers, whose work arrays stay in the cache.
_CHUNK = 2**15
# The shared walk takes a step at each kink on its way, so beyond this many rows it gains nothing.
_MOST_ROWS = 2000
# For a score with a jump, such as the sign score, it stops gaining much sooner.
_MOST_ROWS_WITH_JUMP = 250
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
    for k, slopes, gap, resid in _minima(design, Y, score):
        sample = Sample(design, Y[k], names[k])
        if resid is not None and isinstance(tau, str):
            scale = estimate_tau(resid, p, score, tau)
        else:
            resid = sample.residuals(slopes) if resid is None else resid
            scale = tau_of_fit(sample, slopes, resid, score, tau)
        found.coef[k, 1:], found.resid[k], found.duality_gap[k] = slopes, resid, gap
        found.coef[k, 0], found.level_scale[k] = median_level(resid, p)
        found.tau[k] = scale.value or math.nan
        if (no_level_scale := math.isnan(found.level_scale[k])) or scale.caution:
            for text in about_scales(sample, resid, scale.caution, no_level_scale):
                cautions.setdefault(text, []).append(k)
        if text := about_rounding(sample, resid, a):
            displaced[k] = text
    if displaced:
        cautions[f"Ties mislead the fit. Take the first. {displaced[min(displaced)]}"] = [
            *displaced
        ]
    found.resid[:] -= found.coef[:, :1]
    found.coef[finite, 0] += np.median(Y[finite], axis=1) - np.vecdot(
        found.coef[finite, 1:], design.x_mean
    )
    return found, {text: rows for text, rows in cautions.items() if text and rows}


def _minima(
    design: Design, Y: Array, score: Score
) -> Iterator[tuple[int, Array, float, Array | None]]:
    """The position, slopes and duality gap of each finite row, found together where possible.

    Last come its residuals about its median, if they are so plain that rounding cannot matter.
    """
    finite, a = np.flatnonzero(np.isfinite(Y).all(axis=1)), score.standardized(design.n)
    size = math.ceil(_CHUNK / design.n)
    for start in range(0, len(finite), size):
        rows = finite[start : start + size]
        solved = np.zeros(len(rows), dtype=bool)
        if design.p and design.n <= (_MOST_ROWS_WITH_JUMP if score.jumps else _MOST_ROWS):
            centre = np.median(Y[rows], axis=1)
            coef, resid, gaps, solved = minimize_dispersions(Y[rows] - centre[:, None], design.Q, a)
            slopes = times(coef, design.R_inverse.T)
            level = np.abs(centre) + np.vecdot(np.abs(slopes), np.abs(design.X).max(axis=0))
            low, high = np.quantile(resid, [0.25, 0.75], axis=1)
            plain = level < _PLAIN * (high - low)
        for j, k in enumerate(rows.tolist()):
            if solved[j]:
                yield k, slopes[j], gaps[j], resid[j] if plain[j] else None
            else:
                yield k, *jaeckel(Sample(design, Y[k]), score), None
