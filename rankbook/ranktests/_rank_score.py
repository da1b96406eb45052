"""The regression rank-score test."""

from __future__ import annotations

import numpy as np

from rankbook._input.call import accepts_formula
from rankbook._input.options import choose
from rankbook._input.sample import read_sample
from rankbook._types import Data, Hypothesis, Response
from rankbook.rankscores import integrated_scores, path_of
from rankbook.ranktests._problem import has_errors, pose
from rankbook.ranktests._statistic import VARIANCES, RankTestResult, chi_squared_test
from rankbook.scores import Score, as_score


@accepts_formula
def rank_score_test(
    y: Response,
    X: Data,
    hypothesis: Hypothesis,
    *,
    score: Score | str = "wilcoxon",
    variance: str = "limit",
    missing: str = "drop",
) -> RankTestResult:
    r"""Test a linear hypothesis about the slopes by regression rank scores.

    Let :math:`\hat b` be the integrated rank scores of the model with the hypothesis imposed,
    and :math:`\tilde X_2` the least-squares residuals of the q tested columns on that model.
    Under the hypothesis

    .. math::

        T_n = \hat b' \tilde X_2 (\tilde X_2' \tilde X_2)^{-1} \tilde X_2' \hat b
        \,/\, A^2(\varphi)

    is asymptotically :math:`\chi^2_q` (chapter 6). Neither the other slopes nor the scale of
    the errors is estimated.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
        The response and the full design, tested columns included.
    hypothesis : str, list of str, or (R, r)
        Columns or terms whose coefficients are zero, constraints such as ``"a = b"``, or
        :math:`R\beta = r`, with a column of R for the intercept and one for each slope. Ranks
        say nothing about the intercept, so a hypothesis that involves it is refused.
    score : Score or str
        The score function :math:`\varphi`.
    variance : {"limit", "sample"}
        ``"sample"`` replaces :math:`A^2(\varphi)` by the residual mean square of the scores in
        the reduced model. This corrects for ties and for many nuisance parameters, and gives
        the Kruskal–Wallis and Friedman statistics in their layouts.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Returns
    -------
    RankTestResult
        With ``statistic``, ``df``, ``pvalue`` and ``scores``. They are NaN, with a warning, if
        the response is constant or the model fits it perfectly.

    Warns
    -----
    RankbookWarning
        If ``variance="limit"`` and the scores' sample variance implies that a test at the 5%
        level has a size below 2.4% or above 8%. The more columns are tested, the less it takes.

    Notes
    -----
    The errors must be independent with one distribution. The test resists outlying responses,
    but not outlying values in the tested columns, nor an error variance that changes with them.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> model = "log_burn ~ nitrogen + chlorine + potassium"
    >>> test = rb.rank_score_test(model, tobacco, "potassium")
    >>> round(test.statistic, 2), test.df, round(test.pvalue, 4)
    (13.17, 1, 0.0003)
    """
    score, variance = as_score(score), choose(variance, VARIANCES, "variance")
    problem = pose(read_sample(y, X, missing=missing), hypothesis)
    if has_errors(problem.full):
        b = integrated_scores(path_of(problem.reduced), score)
    else:
        b = np.full(problem.full.n, np.nan)
    return chi_squared_test("Regression rank-score test", problem, b, score, variance)
