"""From a vector of scores to a chi-squared test."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from rankbook._messages import warn
from rankbook._results.test import TestResult
from rankbook._types import Array, Labelled
from rankbook.ranktests._cautions import check_size, variance_ratio
from rankbook.ranktests._problem import Problem
from rankbook.scores import Score

VARIANCES = ("limit", "sample")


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
    statistic = rank_score_statistic(b, problem.directions, _variance(problem, b, score, variance))
    return RankTestResult(
        name=f"{name} ({score.name} scores)",
        null=problem.hypothesis.text,
        statistic=statistic,
        df=q,
        pvalue=float(special.chdtrc(q, statistic)),
        scores=problem.full.design.label_rows(b),
    )


def rank_score_statistic(b: Array, tested: Array, variance: float) -> float:
    r"""Return :math:`T_n = S_n' Q_n^{-1} S_n / A^2(\varphi)`, the formula of chapter 6.

    Parameters
    ----------
    b : ndarray of shape (n,)
        The scores in the reduced model.
    tested : ndarray of shape (n, q)
        The least-squares residuals of the tested columns on that model, :math:`\tilde X_2`.
    variance : float
        The variance of the score function, :math:`A^2(\varphi)`.

    See Also
    --------
    rank_score_test : Finds all three from data, which it checks.
    """
    n = len(b)
    S = tested.T @ b / np.sqrt(n)
    Q = tested.T @ tested / n
    return float(S @ np.linalg.solve(Q, S) / variance)


def _variance(problem: Problem, b: Array, score: Score, variance: str) -> float:
    ratio = variance_ratio(problem, b, score)
    if ratio < 1e-20:
        warn(
            f"The {score.name} scores do not vary once the reduced model is allowed for, so they "
            "cannot test anything. The result is NaN. Try another score."
        )
        return np.nan
    if variance == "sample":
        return ratio * score.variance
    check_size(problem, b, score, ratio)
    return score.variance
