"""The aligned rank test."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rankbook._core.minimum import jaeckel
from rankbook._core.starts import STARTS, initial_slopes
from rankbook._input.call import accepts_formula
from rankbook._input.options import choose
from rankbook._input.sample import Sample, read_sample
from rankbook._messages import listed
from rankbook._solvers.ranking import average_scores
from rankbook._types import Array, Data, Hypothesis, Response, Slopes
from rankbook.ranktests._problem import has_errors, pose
from rankbook.ranktests._statistic import VARIANCES, RankTestResult, chi_squared_test
from rankbook.scores import Score, as_score


@accepts_formula
def aligned_rank_test(
    y: Response,
    X: Data,
    hypothesis: Hypothesis,
    *,
    score: Score | str = "wilcoxon",
    initial: str | Slopes = "least-squares",
    variance: str = "limit",
    missing: str = "drop",
) -> RankTestResult:
    r"""Test a linear hypothesis by the ranks of the residuals from a preliminary fit.

    The statistic is that of `rank_score_test`, with the scores

    .. math:: b_i = \varphi\left(R_i(\tilde\beta_1) / (n + 1)\right),

    averaged over ties, where :math:`\tilde\beta_1` estimates the slopes of the model with the
    hypothesis imposed (chapter 6). The test resists outliers only if that estimate does.

    Parameters
    ----------
    y, X, hypothesis, score, variance, missing
        As in `rank_score_test`.
    initial : str, array_like or mapping
        The preliminary estimate: ``"least-squares"``, ``"cell-medians"``,
        ``"least-absolute-deviations"``, ``"r-estimate"`` (Jaeckel's, with the same score), or
        your own values for the slopes that the hypothesis leaves free, in order or by name.

    Returns
    -------
    RankTestResult
        With ``statistic``, ``df``, ``pvalue`` and ``scores``.

    Warns
    -----
    RankbookWarning
        As `rank_score_test` does. If the scores' variance falls short because the untested
        columns explain so much of it, the warning blames the preliminary estimate.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> model = "log_burn ~ nitrogen + chlorine + potassium"
    >>> round(rb.aligned_rank_test(model, tobacco, "potassium").statistic, 2)
    13.58
    """
    score, variance = as_score(score), choose(variance, VARIANCES, "variance")
    problem = pose(read_sample(y, X, missing=missing), hypothesis)
    b = aligned_scores(problem.reduced, score, initial)
    if not has_errors(problem.full):
        b = np.full(problem.full.n, np.nan)
    return chi_squared_test("Aligned rank test", problem, b, score, variance)


def aligned_scores(reduced: Sample, score: Score, initial: str | Slopes) -> Array:
    """Return the scores of the ranks of the residuals from the preliminary estimate."""
    residuals = reduced.residuals(_preliminary(reduced, score, initial))
    return average_scores(residuals, score.values(reduced.n))


def _preliminary(reduced: Sample, score: Score, initial: str | Slopes) -> Array:
    if isinstance(initial, str):
        initial = choose(initial, (*STARTS, "r-estimate"), "initial")
        if initial == "r-estimate":
            return _r_estimate(reduced, score)
    elif not _named(initial) and (size := np.asarray(initial).size) != reduced.p:
        # One value too many could be an intercept or a tested slope, so we do not guess.
        raise ValueError(
            f"initial has {size} values, but the hypothesis leaves {reduced.p} slopes "
            f"free ({listed(reduced.design.names[1:])}). Give those alone, without the intercept."
        )
    return initial_slopes(reduced, initial)


def _named(values: Slopes) -> bool:
    return isinstance(values, Mapping | pd.Series) and all(
        isinstance(key, str) for key in dict(values)
    )


def _r_estimate(reduced: Sample, score: Score) -> Array:
    if not score.nondecreasing:
        raise ValueError(
            f"initial='r-estimate' needs a nondecreasing score, and {score.name} is not. "
            "Use initial='least-absolute-deviations'."
        )
    return jaeckel(reduced, score)[0]
