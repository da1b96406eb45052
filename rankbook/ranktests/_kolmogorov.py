"""A Kolmogorov–Smirnov type test from the rank-score process."""

from __future__ import annotations

import numpy as np

from rankbook._input.call import accepts_formula
from rankbook._input.sample import read_sample
from rankbook._results.test import TestResult
from rankbook._types import Data, Hypothesis, Response
from rankbook.rankscores import path_of
from rankbook.ranktests._kiefer import bridge_tail
from rankbook.ranktests._problem import has_errors, pose


@accepts_formula
def kolmogorov_smirnov_test(
    y: Response, X: Data, hypothesis: Hypothesis, *, missing: str = "drop"
) -> TestResult:
    r"""Test whether the tested columns matter at any quantile of the response.

    With the rank scores :math:`\hat a(\alpha)` of the reduced model, and :math:`\tilde X_2` as
    in `rank_score_test`, the statistic is

    .. math::

        \sup_{0 \le \alpha \le 1}
        \left\| (\tilde X_2'\tilde X_2)^{-1/2} \tilde X_2' \hat a(\alpha) \right\|.

    Under the hypothesis its limit is the largest norm of a q-dimensional Brownian bridge, which
    for q = 1 is Kolmogorov's law (chapter 6). No score is chosen, and the test detects changes
    of spread or shape as well as of location. For two samples the statistic is
    :math:`\sqrt{n_1 n_2 / n}` times the largest gap between their distribution functions.

    Parameters
    ----------
    y, X, hypothesis, missing
        As in `rank_score_test`.

    Returns
    -------
    TestResult
        With ``statistic``, ``df`` (q) and ``pvalue``. The statistic and p-value are NaN, with
        a warning, if the response is constant or the model fits it perfectly.

    Notes
    -----
    The p-value is from the limit. It is too large in small samples and when responses tie,
    since the path then has fewer corners at which to reach a high value.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> model = "log_burn ~ nitrogen + chlorine + potassium"
    >>> test = rb.ranktests.kolmogorov_smirnov_test(model, tobacco, "potassium")
    >>> round(test.statistic, 3), round(test.pvalue, 4)
    (1.614, 0.0109)
    """
    problem = pose(read_sample(y, X, missing=missing), hypothesis)
    q, statistic, pvalue = problem.hypothesis.q, np.nan, np.nan
    if has_errors(problem.full):
        path = path_of(problem.reduced).weighted(problem.directions)
        statistic = float(np.linalg.norm(path, axis=1).max())  # linear between breakpoints
        pvalue = bridge_tail(statistic, q)
    name = "Kolmogorov–Smirnov type rank-score test"
    return TestResult(name, problem.hypothesis.text, statistic, q, pvalue)
