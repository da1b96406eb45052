"""The cross-information of a regression, by a search along one line."""

import numpy as np

from rankbook._core.scale.formulas import interquartile_range
from rankbook._core.starts import initial_slopes
from rankbook._input.call import accepts_formula
from rankbook._input.options import count
from rankbook._input.sample import Sample, read_sample
from rankbook._messages import warn
from rankbook._solvers.ranking import average_scores
from rankbook._solvers.steps import crossing
from rankbook._types import Array, Data, Response, Slopes
from rankbook.crossinfo._checks import hidden_ties, path_failure, rejected
from rankbook.crossinfo._result import (
    NEAR_ZERO,
    NO_CHANGE,
    POOR_START,
    TIED,
    CrossInformation,
)
from rankbook.crossinfo._search import Product, first_change
from rankbook.scores import Score, as_score

RESOLUTION = 128


@accepts_formula
def cross_information(
    y: Response,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    initial: str | Slopes = "least-squares",
    resolution: int = RESOLUTION,
    missing: str = "drop",
) -> CrossInformation:
    r"""Estimate :math:`\gamma(\varphi, G)` from the length of a step, with no bandwidth.

    From a preliminary estimate, move along
    :math:`b_\lambda = \tilde\beta + \lambda (X_c'X_c)^{-1} S(\tilde\beta)`. Then

    .. math::
        1/\hat\gamma = \inf\{\lambda > 0 : S(b_\lambda)'(X_c'X_c)^{-1} S(\tilde\beta) < 0\}.

    This is `rankbook.crossinfo.estimate` on the whitened design, so an affine change
    of X leaves it unchanged. For a nondecreasing score the infimum is found exactly,
    and minimizes Jaeckel's dispersion on the line. Chapter 9 derives it, and finds it
    more variable than the estimate behind `rankbook.gamma.tau`.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
        The model, with at least one slope.
    score : Score or str
        Any score, monotone or not.
    initial : str or array_like
        ``"least-squares"``, ``"cell-medians"``, ``"least-absolute-deviations"``, or the
        slopes. It must not be the R-estimate or its asymptotic equivalent, as least
        absolute deviations is for sign scores, and least squares for normal scores
        with normal errors or for Wilcoxon scores with uniform errors.
    resolution : int
        The number of points on the returned path. For a score that is not monotone it
        is also the number at which the search looks for an earlier change of sign.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Returns
    -------
    CrossInformation
        Its ``start`` and ``direction`` are slopes, NaN for a collinear column. The
        estimate is NaN, with a warning, if the statistic is too near zero at the start
        (Assumption (B) fails), never changes sign, or does not keep its slope, to
        within a factor of 3, for about two standard errors beyond the change; and if
        the residuals are heavily tied, or the rank test rejects the end of the step.

    Examples
    --------
    For logistic errors and Wilcoxon scores, gamma is 1/6.

    >>> import numpy as np, rankbook as rb
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(20_000, 3))
    >>> y = X @ [1, 2, 3] + rng.logistic(size=20_000)
    >>> round(rb.cross_information(y, X).estimate, 2)
    0.17
    """
    sample, phi = sloped_sample(y, X, missing), as_score(score)
    resolution = count(resolution, "resolution", 1)
    start = initial_slopes(sample, initial)
    direction, h, step, failure = line_search(sample, phi, start, resolution)
    if failure:
        warn(f"The cross-information is NaN. {failure}.")
    end = 1.5 * step if 0 < step < np.inf else 0.0
    lengths = np.unique(np.linspace(0, end, resolution))
    return CrossInformation(
        step=np.nan if failure else step,
        start=sample.design.label_params(np.append(0.0, start))[1:],
        direction=sample.design.label_params(np.append(0.0, direction))[1:],
        lengths=lengths,
        products=np.array([1.0, *map(h, lengths[1:])]),
        failure=failure,
    )


def line_search(
    sample: Sample, score: Score, start: Array, resolution: int
) -> tuple[Array, Product, float, str | None]:
    """Return the direction, the product, its first change of sign, and any failure."""
    e, a = sample.residuals(start), centred_scores(score, sample.n)
    S = sample.design.Q.T @ average_scores(e, a)  # for the whitened design
    direction = sample.design.R_inverse @ S
    d = sample.design.Xc @ direction  # how a unit step moves the fitted values

    def h(length: float) -> float:
        return float(d @ average_scores(e - length * d, a) / (S @ S))

    A = np.sqrt(score.variance)
    size = np.sqrt(S @ S) / A  # in standard deviations of one component
    if size < 1e-10:
        return direction, h, 0.0, NEAR_ZERO
    if score.nondecreasing:
        step = max(0.0, -crossing(e, -d, a, 0.0))
    else:
        step = first_change(h, 1e-9 * np.ptp(e) / np.ptp(d), resolution)[1]
    if np.isinf(step):
        return direction, h, step, NO_CHANGE
    if step * np.ptp(d) <= 8 * np.median(sample.rounding(start)):
        return direction, h, 0.0, NEAR_ZERO
    if hidden_ties(sample, score, e, A * step):
        return direction, h, step, TIED
    if rejected(sample, e - step * d, a / A):
        return direction, h, step, POOR_START
    usual = robust_deviation(e - step * d) / A  # a poor start would inflate that of e
    return direction, h, step, path_failure(h, step, size, usual)


def robust_deviation(resid: Array) -> float:
    """Return the interquartile range over that of the standard normal law."""
    return interquartile_range(np.sort(resid)) / 1.349


def centred_scores(score: Score, n: int) -> Array:
    """Return the scores of the ranks, less their mean; refuse them if they are all equal."""
    score.standardized(n)
    a = score.values(n)
    return a - a.mean()


@accepts_formula
def sloped_sample(y: Response, X: Data, missing: str) -> Sample:
    """Read a model, which must have a slope to move."""
    sample = read_sample(y, X, missing=missing)
    if sample.p == 0:
        raise ValueError(
            "The model has no slope, and ranks do not respond to the intercept. For a single "
            "sample, estimate gamma with rankbook.gamma.tau."
        )
    return sample
