"""Least squares, under the assumptions about the errors that another fit made."""

import math
from dataclasses import replace

import numpy as np

from rankbook._core.cautions import about_sandwich, about_scales, warn_of
from rankbook._core.covariance import Covariance, one_law
from rankbook._core.errors import read_errors
from rankbook._core.sandwich import sandwich
from rankbook._core.solution import Solution
from rankbook._core.weighted_inference import WeightedOneLaw
from rankbook._input.basis import triangle_of


def least_squares(like: Solution) -> tuple[Solution, float]:
    """The solution on the same sample, and the estimate of the errors' standard deviation.

    Only weights that the user gave carry over. The sum of wᵢwⱼ(eᵢ − eⱼ)² over pairs is least
    where the sum of wᵢeᵢ² is, so they become the weights of weighted least squares.
    """
    sample, (n, p) = like.sample, like.design.Q.shape
    w = like.weights if "weights" in sample.extras else None
    errors = read_errors(sample, "iid" if like.covariance.name == "iid" else "sandwich", None)

    Z, root = np.column_stack([np.ones(n), sample.design.Q]), 1.0 if w is None else np.sqrt(w)
    U, R = np.linalg.qr((root * Z.T).T)
    effects = np.linalg.solve(R, root * U.T)  # of each response on the level and on Q's slopes
    coef = effects @ sample.yc
    slopes = sample.design.R_inverse @ coef[1:]
    resid = sample.residuals(slopes) - coef[0]

    # Under one law E Σe² / σ² is n − 2 tr H + tr H'H, which without weights is n − p − 1.
    expected = n - 2 * (p + 1) + ((Z.T @ Z) * (effects @ effects.T)).sum()
    sigma = math.sqrt(resid @ resid / expected) if np.ptp(resid) else math.nan
    covariance: Covariance = one_law(n, p, sigma, sigma)
    if measured := errors.sandwich and sigma > 0:
        covariance = sandwich((effects * resid).T, sample.design.Q, errors.cluster, w, ranks=False)
    elif w is not None:
        T = sigma * triangle_of(effects.T).T
        covariance = WeightedOneLaw(T[1:], T[0], np.zeros(p), n - p - 1)

    title = "Least squares" if w is None else "Weighted least squares"
    solution = Solution(title, sample, slopes, float(coef[0]), covariance, weights=w)
    notes = about_sandwich(solution, errors) if measured else about_scales(sample, resid, "", False)
    return replace(solution, notes=warn_of(notes)), sigma
