"""What a user must be told about a fit."""

from collections.abc import Iterable

import numpy as np

from rankbook._core.errors import Errors
from rankbook._core.solution import Solution
from rankbook._input.sample import Sample
from rankbook._messages import listed, warn
from rankbook._types import Array, Positions

_FEW_CLUSTERS = 10


def warn_of_scales(
    sample: Sample, resid: Array, about_tau: str, no_level_scale: bool
) -> tuple[str, ...]:
    """Warn of whatever cannot be inferred, in one message, and keep it for the summary."""
    return warn_of(about_scales(sample, resid, about_tau, no_level_scale))


def warn_of(sentences: Iterable[str]) -> tuple[str, ...]:
    """Give the sentences that are not empty as one warning, and return them."""
    if cautions := tuple(filter(None, sentences)):
        warn(" ".join(cautions))
    return cautions


def about_scales(sample: Sample, resid: Array, about_tau: str, no_level_scale: bool) -> list[str]:
    """Why a scale is missing or rough."""
    if not np.ptp(resid):
        cause = "The fit is perfect" if np.ptp(sample.y) else "The response is constant"
        return [
            f"{cause}: every residual is 0, so the data give no estimate of the error scale. "
            "Standard errors, tests and intervals that need one are NaN."
        ]
    if not no_level_scale:
        return [about_tau]
    few = sample.n <= sample.p + 2
    cause = "There are too few rows" if few else "Too many residuals are tied at their centre"
    return [about_tau, f"{cause} to estimate the intercept's standard error, so it is NaN."]


def about_sandwich(solution: Solution, errors: Errors, slopes_only: bool = False) -> list[str]:
    """Which standard errors the sandwich cannot give, or gives badly."""
    design, lacking = solution.design, np.isnan(solution.errors)
    found = [] if errors.cluster is None else [_about_clusters(np.bincount(errors.cluster))]
    if not solution.covariance.measured:
        found.append(_why_unmeasured(solution))
    elif lacking[int(slopes_only) :].any():
        unit = "row" if errors.cluster is None else "cluster"
        names = [design.names[k] for k, lacks in zip(design.kept, lacking, strict=True) if lacks]
        found.append(
            f"The standard errors of {listed(names)} are NaN: each depends on a parameter that one "
            f"{unit} decides alone, and no other {unit} shows how much that varies."
        )
    return found


def _about_clusters(sizes: Positions) -> str:
    """Too few clusters, or a few that hold most of the rows."""
    effective = 1 / ((sizes / sizes.sum()) ** 2).sum()
    if len(sizes) < _FEW_CLUSTERS:
        count = f"There are only {len(sizes)} clusters."
    elif effective < _FEW_CLUSTERS / 2:
        count = f"The {len(sizes):,} clusters are so unequal that they count as {effective:.1f}."
    else:
        return ""
    return (
        f"{count} With fewer than {_FEW_CLUSTERS}, standard errors from their differences are "
        "rough: read the intervals as a guide only."
    )


def _why_unmeasured(solution: Solution) -> str:
    """A fit ties up to p + 1 residuals by itself; more come from the data."""
    if np.unique(solution.resid, return_counts=True)[1].max() <= solution.design.p + 1:
        return (
            "Too few rows lie near the fit, besides those that it passes through, so the standard "
            "errors are NaN. Use fewer columns or, for a quantile, one nearer the middle."
        )
    return (
        "Too many residuals are tied for the sandwich, so the standard errors are NaN. Either "
        "the fit passes through too large a share of the rows, or the response was rounded or "
        "counted: then give its step as rounded_to."
    )
