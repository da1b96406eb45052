"""When the scale of the initial residuals says nothing about the errors."""

import numpy as np
from scipy import special

from rankbook._core.spread import Spread
from rankbook._input.sample import Sample
from rankbook._types import Array

_LARGEST_SHARE = 0.5
_LEVEL = 1e-6


def scale_failure(sample: Sample, slopes: Array, measure: Spread | float, sigma: float) -> str:
    """Why `sigma`, measured at the initial slopes, gives no standard errors; empty if it does."""
    if not isinstance(measure, Spread):
        return ""
    if sigma == 0:
        return (
            f"The {measure.name} of the initial residuals is 0: the fit is perfect, or too "
            "many of them are tied. So no step was taken, and the standard errors are NaN. "
            "For tied residuals, choose a wider scale."
        )
    resid = sample.yc - sample.design.Xc @ slopes
    rows = measure.rows_used(resid)
    if _follows_design(resid[rows], sample.design.Q[rows]):
        return (
            f"The {measure.name} of the initial residuals mostly measures the error of the start: "
            "the residuals that set it still follow the regressors. Either the start is poor, "
            "or so many responses lie on one plane that their errors are tied. One step is not "
            "to be trusted, and the standard errors are NaN. Use rankbook.fit, or another start."
        )
    return ""


def _follows_design(resid: Array, Q: Array) -> bool:
    """Whether the design explains most of the variance of `resid`, and chance cannot.

    Under the assumptions of chapter 4 the explained share tends to 0. The F test keeps small
    samples, where it is often large, from raising the alarm.
    """
    m, p = Q.shape
    if p == 0 or m <= p + 1 or not np.ptp(resid):
        return False
    e, Q = (resid - resid.mean()) / np.ptp(resid), Q - Q.mean(axis=0)
    moments = Q.T @ e
    explained = moments @ np.linalg.lstsq(Q.T @ Q, moments, rcond=1e-12)[0] / (e @ e)
    pvalue = special.betainc((m - p - 1) / 2, p / 2, np.clip(1 - explained, 0, 1))
    return bool(explained > _LARGEST_SHARE and pvalue < _LEVEL)
