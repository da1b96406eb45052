"""What a user must be told about a fit."""

import numpy as np

from rankbook._input.sample import Sample
from rankbook._messages import warn
from rankbook._types import Array


def warn_of_scales(
    sample: Sample, resid: Array, about_tau: str, no_level_scale: bool
) -> tuple[str, ...]:
    """Warn of whatever cannot be inferred, in one message, and keep it for the summary."""
    cautions = [about_tau] if about_tau else []
    if not np.ptp(resid):
        cause = "The fit is perfect" if np.ptp(sample.y) else "The response is constant"
        cautions = [
            f"{cause}: every residual is 0, so the data give no estimate of the error scale. "
            "Standard errors, tests and intervals that need one are NaN."
        ]
    elif no_level_scale:
        few = sample.n <= sample.p + 2
        cause = "There are too few rows" if few else "Too many residuals are tied at their centre"
        cautions.append(f"{cause} to estimate the intercept's standard error, so it is NaN.")
    if cautions:
        warn(" ".join(cautions))
    return tuple(cautions)
