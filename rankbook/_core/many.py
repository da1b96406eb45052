"""Jaeckel's estimate and its scales for many responses on one design."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankbook._core.minimum import jaeckel, require_convex
from rankbook._core.scale.level import median_level
from rankbook._core.scale.tau import tau_of_fit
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

NOT_FINITE = (
    "There is a missing or infinite value, so every result is NaN. rankbook.fit can fit such a "
    "response alone, without the rows that are missing."
)
NO_LEVEL_SCALE = (
    "There are too few rows, or too many residuals are tied at their centre, to estimate the "
    "intercept's standard error, so it is NaN."
)


class Estimates(NamedTuple):
    """What `rankbook.fit` finds, in a row for each response."""

    coef: Array
    resid: Array
    duality_gap: Array
    tau: Array
    level_scale: Array


def estimate_all(
    design: Design, Y: Array, score: Score, tau: str | float
) -> tuple[Estimates, dict[str, list[int]]]:
    """Fit each row of Y. Also, for each caution, the rows to which it applies."""
    (m, n), p = Y.shape, design.p
    found = Estimates(*(np.full(shape, np.nan) for shape in [(m, p + 1), (m, n), m, m, m]))
    cautions = {NOT_FINITE: np.flatnonzero(~np.isfinite(Y).all(axis=1)).tolist()}
    for k, slopes, gap in _minima(design, Y, require_convex(score)):
        sample = Sample(design, Y[k])
        resid = sample.residuals(slopes)
        scale = tau_of_fit(sample, slopes, resid, score, tau)
        level, level_scale = median_level(resid, p)
        found.coef[k] = sample.y_centre + (level - design.x_mean @ slopes), *slopes
        found.resid[k], found.duality_gap[k] = resid - level, gap
        found.tau[k], found.level_scale[k] = scale.value, level_scale
        for text in (scale.caution, NO_LEVEL_SCALE if math.isnan(level_scale) else ""):
            cautions.setdefault(text, []).append(k)
    return found, {text: rows for text, rows in cautions.items() if text and rows}


def _minima(design: Design, Y: Array, score: Score) -> Iterator[tuple[int, Array, float]]:
    """The position, slopes and duality gap of each finite row, found together where possible."""
    finite, a = np.flatnonzero(np.isfinite(Y).all(axis=1)), score.standardized(design.n)
    size = math.ceil(_CHUNK / design.n)
    for start in range(0, len(finite), size):
        rows = finite[start : start + size]
        solved = np.zeros(len(rows), dtype=bool)
        if design.p and design.n <= _MOST_ROWS:
            centred = Y[rows] - np.median(Y[rows], axis=1, keepdims=True)
            coef, _, gaps, solved = minimize_dispersions(centred, design.Q, a)
            slopes = times(coef, design.R_inverse.T)
        for j, k in enumerate(rows.tolist()):
            yield (
                (k, slopes[j], gaps[j]) if solved[j] else (k, *jaeckel(Sample(design, Y[k]), score))
            )
