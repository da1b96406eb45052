"""When the variance of the scores is so far from its limit that a test or interval misleads."""

import numpy as np
from scipy import special

from rankbook._messages import warn
from rankbook._types import Array
from rankbook.ranktests._problem import Problem
from rankbook.scores import Score

# A test at the 5% level passes without remark if its size lies between these.
SMALLEST_SIZE, LARGEST_SIZE = 0.024, 0.08


def variance_ratio(problem: Problem, b: Array, score: Score) -> float:
    """Return the residual mean square of the scores in the reduced model, over its limit A²."""
    reduced, centred = problem.reduced.design, b - b.mean()
    residuals = centred - reduced.Q @ (reduced.Q.T @ centred)
    return float(residuals @ residuals / (reduced.n - reduced.p - 1) / score.variance)


def implied_size(ratio: float, q: int) -> float:
    """Return the size of the 5% test if its statistic is `ratio` times a chi-squared on q."""
    return float(special.chdtrc(q, special.chdtri(q, 0.05) / ratio)) if ratio else 0.0


def excess(problem: Problem, ratio: float) -> str:
    """Say why the scores vary more than they do in the limit."""
    return (
        f"The scores have {ratio:.2f} times their limiting variance, because the reduced model "
        f"has {problem.reduced.p + 1} parameters for {problem.reduced.n} observations"
    )


def check_size(problem: Problem, b: Array, score: Score, ratio: float) -> None:
    """Warn if a test that divides by the limiting variance has far from its nominal size."""
    q = problem.hypothesis.q
    size = implied_size(ratio, q)
    advice = (
        f"A test at the 5% level has a size of about {size:.1%}. variance='sample' corrects it."
    )
    if size < SMALLEST_SIZE <= implied_size(np.var(b, ddof=1) / score.variance, q):
        warn(
            "The ranks still follow the untested columns, so the preliminary estimate is poor, "
            "perhaps because of an outlier. Use initial='r-estimate', or rank_score_test."
        )
    elif size < SMALLEST_SIZE:
        warn(
            f"The scores have only {ratio:.2f} times their limiting variance, because of ties or "
            f"too few observations, so the p-value is too large. {advice}"
        )
    elif size > LARGEST_SIZE:
        warn(f"{excess(problem, ratio)}, so the p-value is too small. {advice}")
