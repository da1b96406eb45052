"""From a vector of scores to a chi-squared test."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from rankbook._messages import warn
from rankbook._results.test import TestResult
from rankbook._types import Array, Labelled
from rankbook.ranktests._problem import Problem
from rankbook.scores import Score

VARIANCES = ("limit", "sample")

# Beyond these ratios of the scores' variance to its limit, a 5% test on one degree of freedom
# has a size below 2.4% or above 9%.
LOWEST_RATIO, HIGHEST_RATIO = 0.75, 4 / 3


@dataclass(frozen=True, repr=False)
class RankTestResult(TestResult):
    """A chi-squared test, with the scores it was computed from.

    Attributes
    ----------
    name, null : str
        Which test this is, and its null hypothesis.
    statistic : float
    df : int
        The number of independent constraints.
    pvalue : float
    scores : ndarray or Series
        The score of each observation in the reduced model.
    """

    scores: Labelled = field(kw_only=True, compare=False)


def chi_squared_test(
    name: str, problem: Problem, b: Array, score: Score, variance: str
) -> RankTestResult:
    """Refer the part of the scores that lies along the tested directions to chi-squared."""
    q = problem.hypothesis.q
    statistic = explained(problem, b) / _null_variance(problem, b, score, variance)
    return RankTestResult(
        name=f"{name} ({score.name} scores)",
        null=problem.hypothesis.text,
        statistic=statistic,
        df=q,
        pvalue=float(special.chdtrc(q, statistic)),
        scores=problem.full.design.label_rows(b),
    )


def explained(problem: Problem, b: Array) -> float:
    """Return S'Q⁻¹S: the sum of squares of the scores that the tested columns explain."""
    return float(np.sum((problem.directions.T @ b) ** 2))


def variance_ratio(problem: Problem, b: Array, score: Score) -> float:
    """Return the residual mean square of the scores in the reduced model, over its limit A²."""
    reduced, centred = problem.reduced.design, b - b.mean()
    residuals = centred - reduced.Q @ (reduced.Q.T @ centred)
    return float(residuals @ residuals / (reduced.n - reduced.p - 1) / score.variance)


def _null_variance(problem: Problem, b: Array, score: Score, variance: str) -> float:
    ratio = variance_ratio(problem, b, score)
    if ratio < 1e-20:
        warn(
            f"The {score.name} scores do not vary once the reduced model is allowed for, so they "
            "cannot test anything. The result is NaN. Try another score."
        )
        return np.nan
    if variance == "sample":
        return ratio * score.variance
    if ratio < LOWEST_RATIO <= np.var(b, ddof=1) / score.variance:
        warn(
            "The ranks still follow the untested columns, so the preliminary estimate is poor, "
            "perhaps because of an outlier. Use initial='r-estimate', or rank_score_test."
        )
    elif ratio < LOWEST_RATIO:
        warn(
            f"The scores have only {ratio:.2f} times their limiting variance, because of ties or "
            "too few observations, so the p-value is too large. variance='sample' corrects for it."
        )
    elif ratio > HIGHEST_RATIO:
        warn(
            f"The scores have {ratio:.2f} times their limiting variance, because the reduced model "
            f"has {problem.reduced.p + 1} parameters for {problem.reduced.n} observations, so the "
            "p-value is too small. variance='sample' corrects for it."
        )
    return score.variance
