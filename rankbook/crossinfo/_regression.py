"""The cross-information of a regression, by a search along one line."""

import numpy as np

from rankbook._input.call import accepts_formula
from rankbook._input.options import count
from rankbook._input.sample import Sample, read_sample
from rankbook._messages import warn
from rankbook._types import Data, Response, Slopes
from rankbook.crossinfo._checks import about_crowding
from rankbook.crossinfo._formulas import RESOLUTION
from rankbook.crossinfo._result import CrossInformation
from rankbook.crossinfo._walk import walk
from rankbook.scores import Score, as_score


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
    and minimizes Jaeckel's dispersion on the line. Chapter 9 derives it. In small samples
    it is twice as variable as the estimate behind `rankbook.gamma.tau`, unless
    ``initial="displaced"``.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
        The model, with at least one slope.
    score : Score or str
        Any score, monotone or not.
    initial : str or array_like
        ``"least-squares"``, ``"cell-medians"``, ``"least-absolute-deviations"``, or the
        slopes. Consistency is not proved for a start that is asymptotically the R-estimate,
        as least absolute deviations is for sign scores, and least squares for normal scores
        with normal errors.

        ``"displaced"`` has no such exception. It averages the step lengths from 2p starts,
        about two standard errors either side of the R-estimate along each axis of the whitened
        design. The axes depend on the order of the columns, though not on their units. For a
        score that is not monotone, the R-estimate is one step from the Wilcoxon fit.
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

        With ``"displaced"``, ``start`` is the R-estimate and ``direction`` is zero. The path is
        the mean of the 2p paths, each stretched to change sign at the mean step. Their
        slopes are not checked. The estimate runs high, with a warning, if p exceeds 0.15 n,
        or :math:`0.15\sqrt n` for a score with a jump.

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
    start, direction, h, step, failure = walk(sample, phi, initial, resolution)
    if failure:
        warn(f"The cross-information is NaN. {failure}.")
    elif caution := about_crowding(sample, phi, initial):
        warn(caution)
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
