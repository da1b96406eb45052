"""Regression quantiles and regression rank scores; see chapter 5."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rankbook._input.design import Design, build_design
from rankbook._messages import require_memory, warn
from rankbook._solvers.simplex import Path, solve_path
from rankbook._types import Array
from rankbook.scores import Score, as_score

__all__ = ["RankScoreProcess", "regression_rank_scores"]


@dataclass(frozen=True, eq=False, repr=False)
class RankScoreProcess:
    r"""The regression quantiles and rank scores at every :math:`\alpha` in [0, 1].

    Returned by :func:`regression_rank_scores`. Between two breakpoints,
    :math:`\hat\beta(\alpha)` is constant and :math:`\hat a(\alpha)` is linear.
    """

    _design: Design
    _path: Path

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self._design.n

    @property
    def breakpoints(self) -> Array:
        r"""The ends of the linear pieces of :math:`\hat a(\alpha)`, from 0 to 1 inclusive."""
        return self._path.breakpoints.copy()

    def quantile(self, alpha: ArrayLike) -> Any:
        r"""Return the regression quantile :math:`\hat\beta(\alpha)`, intercept first.

        At a breakpoint the solutions on both sides are optimal, and their mean is returned, as
        for the median of an even number of values. A sequence `alpha` gives a row for each value.
        """
        alphas, design = _levels(alpha), self._design
        planes = self._path.planes_at(alphas)
        if np.ndim(alpha) == 0:
            return design.label_params(planes[0])
        return _by_level(design.label_params(planes.T).T, alphas)

    def at(self, alpha: ArrayLike) -> Any:
        r"""Return the rank scores :math:`\hat a(\alpha)`, one for each observation.

        A sequence `alpha` gives a row for each value, up to :math:`2^{27}` numbers in all.
        """
        alphas, design = _levels(alpha), self._design
        require_memory(
            len(alphas) * design.n,
            f"The rank scores at {len(alphas):,} values of alpha",
            "Ask for fewer values at a time, or use scores(), which integrates over all of them.",
        )
        values = self._path.scores_at(alphas)
        if np.ndim(alpha) == 0:
            return design.label_rows(values[0])
        if design.index is None:
            return values
        return _by_level(pd.DataFrame(values, columns=design.index), alphas)

    def scores(self, score: Score | str = "wilcoxon") -> Any:
        r"""Return :math:`\hat b_i = -\int_0^1 \varphi(\alpha)\, d\hat a_i(\alpha)`.

        Each :math:`\hat a_i` is piecewise linear, so the integral is a finite sum: no grid is
        involved. The scores are not centred: their mean is :math:`\bar\varphi`.
        """
        return self._design.label_rows(self._scores(score))

    def to_frame(self) -> pd.DataFrame:
        r"""Return the regression quantiles, with a column for each coefficient.

        There is a row for each piece, indexed by the ``start`` and ``end`` of its range of
        :math:`\alpha`. With tied data, neighbouring pieces may have the same plane.
        """
        knots, design = self.breakpoints, self._design
        index = pd.MultiIndex.from_arrays([knots[:-1], knots[1:]], names=["start", "end"])
        planes = np.asarray(design.label_params(self._path.planes.T)).T
        return pd.DataFrame(planes, index, list(design.names))

    def _scores(self, score: Score | str) -> Array:
        masses = np.diff(as_score(score).integral(self.breakpoints))
        return -self._path.integrate(masses)  # the sum over pieces of mass * slope of a_i

    def _weighted_path(self, d: Array) -> Array:
        """Return d'a(alpha), of shape (breakpoints, q), for `d` of shape (n, q)."""
        return self._path.weighted(d)

    @property
    def _is_perfect_fit(self) -> bool:
        """Whether one plane passes through every observation."""
        return bool((self._path.planes == self._path.planes[0]).all())

    def __repr__(self) -> str:
        return (
            f"RankScoreProcess(response={self._design.response!r}, nobs={self.nobs}, "
            f"slopes={self._design.p}, breakpoints={len(self._path.breakpoints)})"
        )


def regression_rank_scores(y: Any, X: Any = None, *, missing: str = "drop") -> RankScoreProcess:
    r"""Compute the regression quantiles and regression rank scores for every :math:`\alpha`.

    With :math:`Z = (1, X)`, the rank scores :math:`\hat a(\alpha)` solve the linear programme

    .. math::

        \max_a\; Y'a \quad\text{subject to}\quad Z'a = (1 - \alpha) Z'1, \quad a \in [0, 1]^n,

    whose dual gives the regression quantile :math:`\hat\beta(\alpha)`. The whole path is followed
    exactly, from one breakpoint to the next, in :math:`O(np)` memory. See chapter 5.

    Parameters
    ----------
    y : array_like or str
        The response, or a formula such as ``"y ~ a + C(b)"``.
    X : array_like or DataFrame, optional
        The regressors, or the data for a formula. An intercept is always fitted.
    missing : {"drop", "raise"}
        Whether incomplete rows are dropped, with a warning, or refused.

    Returns
    -------
    RankScoreProcess

    Notes
    -----
    If more than :math:`p + 1` observations lie on a quantile plane, the programme may have many
    solutions. The one of least :math:`\sum a_i^2` is returned. It is unique, it does not depend
    on the order of the rows, on units or on a regression shift of `y`, and with no regressors it
    averages the scores over ties.

    With factors, :math:`\hat\beta(\alpha)` may be non-unique over a whole interval. One solution
    is returned, the same for any order of the rows.

    References
    ----------
    Gutenbrunner, C., Jurečková, J., Koenker, R. and Portnoy, S. (1992). Tests of linear
    hypotheses based on regression rank scores. Faculty Working Paper 92-0169, University of
    Illinois.

    Examples
    --------
    >>> import rankbook as rb
    >>> process = rb.regression_rank_scores([1, 4, 2, 7, 5], [0, 1, 2, 3, 4])
    >>> process.quantile(0.5).round(3)
    array([1., 1.])
    >>> process.at(0.5).round(3)
    array([0.25, 1.  , 0.  , 1.  , 0.25])
    >>> process.scores("sign").round(3)
    array([-0.25,  0.5 , -0.5 ,  0.5 , -0.25])
    """
    process = _process(build_design(y, X, missing=missing))
    if process._is_perfect_fit:
        warn(
            "The response is constant, or the model fits it perfectly. All observations are "
            "tied on one plane, so they all have the same rank scores."
        )
    return process


def _process(design: Design) -> RankScoreProcess:
    rounding = design.rounding(np.zeros(design.p))
    return RankScoreProcess(design, solve_path(design.y, design.X, rounding=rounding))


def _levels(alpha: ArrayLike) -> Array:
    alphas = np.atleast_1d(alpha)
    if alphas.ndim > 1 or alphas.dtype.kind not in "fiu":
        raise ValueError(f"alpha must be a number or a sequence of numbers, not {alpha!r}.")
    outside = alphas[~((alphas >= 0) & (alphas <= 1))]
    if len(outside):
        raise ValueError(f"alpha must lie between 0 and 1, not {outside[0]:g}.")
    return alphas.astype(float)


def _by_level(table: Any, alphas: Array) -> Any:
    if isinstance(table, pd.DataFrame):
        table.index = pd.Index(alphas, name="alpha")
    return table
