"""Evidence that the errors' law is not continuous."""

import numpy as np

from rankbook._core.solution import Solution
from rankbook._solvers.ranking import average_scores
from rankbook.scores import Score


def piled_response(solution: Solution, score: Score) -> str:
    """One value far commoner than any other, such as a floor, among rows where the score rises.

    A slope near zero unties their residuals but leaves them close, which passes for precision.
    """
    y, n = solution.sample.y, solution.design.n
    values, counts = np.unique(y, return_counts=True)
    second, most = np.sort(np.append(0, counts))[-2:]
    if len(values) < 3 or most <= max(solution.design.p + 1, n / 5, 4 * second):
        return ""
    value = values[counts.argmax()]
    scores = average_scores(solution.resid, score.standardized(n))[y == value]
    if np.ptp(solution.resid[y == value]) and np.ptp(scores) < 1e-9:
        return ""  # all on one side of a quantile, which does not see how far
    return (
        f"{most} of the {n} values of {solution.sample.response!r} are exactly {value:g}. Such a "
        "pile can draw the slopes towards zero and make their standard errors far too small, with "
        "or without the sandwich. Model those rows apart, or fit a quantile clear of the pile."
    )


def tied_residuals(solution: Solution) -> str:
    """Ties that the fit keeps, beyond those that a minimum always has, are an atom in the law."""
    n, p = solution.design.n, solution.design.p
    counts = np.unique(solution.resid, return_counts=True)[1]
    if counts.max() <= max(p + 1, n / 5) or np.unique(solution.sample.y).size > n - 2:
        return ""
    return (
        f"{counts.max()} of the {n} residuals are equal, and the standard errors assume a "
        "continuous law. If the response was rounded or counted, use rankbook.fit(..., "
        "rounded_to=its step); if it piles up at a limit, a linear model does not suit it."
    )
