"""The dispersion, and by how much it drops from a reduced model to the full one (chapter 3)."""

import numpy as np

from rankbook._core.minimum import jaeckel
from rankbook._core.solution import Solution
from rankbook._input.hypothesis import Null, restrict
from rankbook._solvers.ranking import average_scores
from rankbook._types import Array
from rankbook.scores import Score


def dispersion(resid: Array, a: Array) -> float:
    r"""Jaeckel's dispersion :math:`D = \sum_i a_i e_{(i)}`, for scores `a` that sum to 0.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> rb.regression.dispersion(np.array([5.0, 1.0, 2.0]), np.array([-1.0, 0.0, 1.0]))
    4.0
    """
    return float(a @ np.sort(resid))


def drop_in_dispersion(y: Array, reduced: Array, full: Array, a: Array) -> float:
    """RD: the dispersion about the fitted values `reduced`, less that about `full`.

    The difference is arranged so that a gross outlier, which has one rank in both, cancels exactly.
    """
    # RD = a_reduced @ (y - reduced) - a_full @ (y - full)
    a_reduced = average_scores(y - reduced, a)
    a_full = average_scores(y - full, a)
    return float((a_reduced - a_full) @ (y - full) + a_reduced @ (full - reduced))


def drop_statistic(RD: float, q: int, tau: float) -> float:
    """The F statistic of a drop in dispersion on q constraints."""
    return (RD / q) / (tau / 2)


def drop_under(solution: Solution, score: Score, null: Null) -> float:
    """By how much a hypothesis raises the minimum of the dispersion."""
    reduced, _ = restrict(solution.sample, null)
    slopes, _ = jaeckel(reduced, score)
    tested = solution.design.Xc[:, np.array(null.pivots) - 1]
    return drop_to(solution, score, reduced.design.Xc @ slopes + tested @ null.r)


def drop_to(solution: Solution, score: Score, line: Array) -> float:
    """The dispersion about other centred fitted values, less the minimum."""
    sample, fitted = solution.sample, solution.design.Xc @ solution.slopes
    return max(0.0, drop_in_dispersion(sample.yc, line, fitted, score.standardized(sample.n)))
