"""The estimate of Cassart, Hallin and Paindaveine, for any model."""

import numpy as np
from numpy.typing import ArrayLike

from rankbook._input.options import count, positive
from rankbook._messages import warn
from rankbook.crossinfo._line import Function, HalfLine
from rankbook.crossinfo._result import NEAR_ZERO, CrossInformation
from rankbook.crossinfo._search import first_change, first_change_on_grid


def estimate(
    statistic: Function,
    theta: ArrayLike,
    upsilon: Function | ArrayLike,
    n: int,
    *,
    discretization: float | None = None,
    metric: ArrayLike | None = None,
    resolution: int = 256,
) -> CrossInformation:
    r"""Estimate the cross-information J of any asymptotically linear statistic.

    Suppose that, near the true parameter,

    .. math::
        S(\theta + t/\sqrt n) = S(\theta) - J\,\Upsilon^{-1}(\theta)\,t + o_p(1).

    With :math:`d(\theta) = \Upsilon(\theta) S(\theta)`, move from the preliminary
    estimate to :math:`\theta_\lambda = \tilde\theta + \lambda d(\tilde\theta)/\sqrt n`.
    Then

    .. math::
        1/\hat J = \inf\{\lambda > 0 : d(\theta_\lambda)' M d(\tilde\theta) < 0\}.

    Chapter 9 derives it, after Cassart, Hallin and Paindaveine (2010).

    Parameters
    ----------
    statistic : callable
        ``statistic(theta)`` is S, with one entry for each parameter. Outside the
        parameter space it, or ``upsilon``, may return NaN or raise ValueError.
    theta : float or array_like
        A root-n consistent preliminary estimate, other than the root of S. The two
        functions are called with a float if this is one, and otherwise an array.
    upsilon : callable or array_like
        ``upsilon(theta)`` is the matrix :math:`\Upsilon`; a constant one may be given as it is.
    n : int
        The sample size.
    discretization : float, optional
        The constant c of the discretized estimate: parameters are rounded away from
        zero to multiples of ``1 / (c sqrt(n))``, step lengths are multiples of
        ``1 / c``, and the change of sign is interpolated. Unlike the infimum, which
        is the default, this depends on the units of theta, by a term of order 1/c
        that does not shrink as n grows.
    metric : array_like, optional
        The matrix M. The default is the inverse of :math:`\Upsilon` at the start, which frees
        the estimate of the units of every parameter when S transforms as a gradient
        does. If :math:`\Upsilon` is not symmetric and positive definite, it is the inverse of
        :math:`\Upsilon\Upsilon'`, which does so when S is free of units. The identity gives
        the product of the paper. With one parameter M makes no difference.
    resolution : int
        The way to the change of sign is checked for an earlier one at this many
        equally spaced points, or more. A narrower dip can be missed.

    Returns
    -------
    CrossInformation
        The estimate and the path. The estimate is NaN, with a warning, if the sign
        never changes, or if S is so near zero at the start that a few of its jumps
        change it (Assumption (B) fails), as at the root of S or a rounded copy of it.

    Examples
    --------
    The scale of an exponential sample, from the share of it that exceeds the scale.
    This share has slope :math:`-J/\theta` with :math:`J = 1/e = 0.37`.

    >>> import numpy as np, rankbook as rb
    >>> x = np.random.default_rng(0).exponential(5.0, 10**5)
    >>> def statistic(scale):
    ...     return np.sqrt(x.size) * (np.mean(x > scale) - 1 / np.e)
    >>> found = rb.crossinfo.estimate(statistic, 5.1, lambda scale: scale, x.size)
    >>> round(found.estimate, 1)
    0.4
    """
    if not callable(statistic):
        raise TypeError("statistic must be a function of theta.")
    c = None if discretization is None else positive(discretization, "discretization")
    line = HalfLine(statistic, theta, upsilon, count(n, "n", 1), metric, c)
    resolution = max(count(resolution, "resolution", 1), 4 * line.start.size)

    found = search(line, resolution)
    if c is not None and not found.failure:
        found = discretized_search(line, c, resolution)
    if found.failure:
        warn(f"The cross-information is NaN. {found.failure}.")
    return found


def search(line: HalfLine, resolution: int) -> CrossInformation:
    """Find the infimum of the step lengths at which the product is negative."""
    if line.tiny == 0:
        return line.result(np.nan, NEAR_ZERO)
    low, high = first_change(line.product, line.tiny, resolution)
    failure = line.failure(low, high)
    if not failure:
        for length in np.linspace(high, 1.5 * high, resolution // 2 + 1).tolist():
            line.product(length)  # a path that goes on past the change can be read
    return line.result(high, failure)


def discretized_search(line: HalfLine, c: float, resolution: int) -> CrossInformation:
    """Find the first change of sign on the grid, and interpolate."""
    line.forget()
    h = line.rounded_product
    low, high = first_change_on_grid(h, c, 1 / c, resolution)
    if failure := line.dead_end(high):
        return line.result(np.nan, failure)
    if low == 0:
        warn(
            f"With discretization={c:g} the sign changes at the first grid point, so "
            "the grid decides the estimate. Use a larger constant for these units."
        )
    return line.result(low + (high - low) * h(low) / (h(low) - h(high)), None)
