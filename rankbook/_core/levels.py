"""The level of a fit: a quantile of its residuals or, for ``u=None``, their Walsh median."""

import math

import numpy as np

from rankbook._core.influence import quantile_influence, walsh_influence
from rankbook._solvers import pairs
from rankbook._solvers.blur import blurred_quantile
from rankbook._solvers.blurred_minimum import minimize_blurred
from rankbook._types import Array
from rankbook.scores import wilcoxon


def level_of(resid: Array, u: float | None, step: float) -> float:
    """The level of the residuals, each spread over `step`."""
    if u is not None:
        return blurred_quantile(resid, u, step)
    centre = pairs.walsh_averages(np.sort(resid)).median()
    if not step:
        return centre
    n = len(resid)
    side = np.repeat([[1.0], [-1.0]], n, axis=0) / math.sqrt(2 * n)
    both, a = np.concatenate([resid - centre, centre - resid]), wilcoxon().standardized(2 * n)
    return centre + float(side[0] @ minimize_blurred(both, side, a, step, np.zeros(1))[0])


def level_influence(
    resid: Array, Q: Array, slopes: Array, u: float | None, width: float, step: float
) -> Array:
    """The influence of each row on `level_of`, from residuals about that level."""
    if u is None:
        return walsh_influence(resid, Q, slopes, wilcoxon().standardized(2 * len(resid)), step)
    return quantile_influence(resid, Q, slopes, u, width, step=step)


def rounded_level_scale(resid: Array, p: int, u: float | None, step: float) -> float:
    """The scale of `level_of` under one law, from residuals about that level."""
    n = len(resid)
    nothing = np.empty((n, 0))
    scale = np.linalg.norm(level_influence(resid, nothing, nothing, u, 0.0, step))
    return float(scale) * n / math.sqrt(n - p - 1) or math.nan
