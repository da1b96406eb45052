"""The search in a regression, as chapter 9 states it, with no checks."""

import numpy as np

from rankbook._core.scale.formulas import interquartile_range
from rankbook._solvers.ranking import average_scores
from rankbook._solvers.steps import crossing
from rankbook._types import Array
from rankbook.crossinfo._search import Product, first_change
from rankbook.scores import Score

RESOLUTION = 128


def line_search(
    e: Array, Q: Array, score: Score, resolution: int = RESOLUTION
) -> tuple[Array, Product, float]:
    r"""Walk from a start until the ranks turn back (chapter 9).

    This is the formula alone. `rankbook.cross_information` also checks the data and the path.

    Parameters
    ----------
    e : ndarray
        The residuals at the start.
    Q : ndarray
        An orthonormal basis of the centred design.
    score : Score
    resolution : int
        For a score that is not monotone, the number of points at which to look for an earlier
        change of sign.

    Returns
    -------
    S : ndarray
        The rank statistic of Q at the start, which is the direction of the walk.
    h : callable
        The scalar product, as a function of the step length.
    step : float
        :math:`\hat\lambda`. It is 0 if S is, and infinite if h never changes sign.
    """
    a = centred_scores(score, len(e))
    S = Q.T @ average_scores(e, a)
    d = Q @ S  # how a unit step moves the fitted values

    def h(length: float) -> float:
        return float(d @ average_scores(e - length * d, a) / (S @ S))

    if 1e-20 * score.variance > S @ S:  # zero, but for rounding
        return S, h, 0.0
    if score.nondecreasing:  # the minimum of D on the half-line
        return S, h, max(0.0, -crossing(e, -d, a, 0.0))
    return S, h, first_change(h, 1e-9 * np.ptp(e) / np.ptp(d), resolution)[1]


def displaced_starts(e: Array, Q: Array) -> list[Array]:
    """The residuals at the 2p starts that lie about two standard errors from a fit (chapter 9).

    Parameters
    ----------
    e : ndarray
        The residuals of the fit.
    Q : ndarray
        An orthonormal basis of the centred design.
    """
    delta = 2 * robust_deviation(e)
    return [e - sign * delta * q for q in Q.T for sign in (1, -1)]


def robust_deviation(resid: Array) -> float:
    """Return the interquartile range over that of the standard normal law."""
    return interquartile_range(np.sort(resid)) / 1.349


def centred_scores(score: Score, n: int) -> Array:
    """Return the scores of the ranks, less their mean; refuse them if they are all equal."""
    score.standardized(n)
    a = score.values(n)
    return a - a.mean()
