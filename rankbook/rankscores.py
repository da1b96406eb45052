"""Regression quantiles and regression rank scores; see chapter 5."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rankbook._input.call import accepts_formula
from rankbook._input.sample import Sample, read_sample
from rankbook._messages import require_memory, warn
from rankbook._solvers.simplex import Path, solve_path, solve_plain_paths
from rankbook._stored import Stored
from rankbook._types import Array, Data, Labelled, Response
from rankbook.scores import Score, as_score

__all__ = ["RankScoreProcess", "rank_scores_many", "regression_rank_scores"]


@dataclass(frozen=True, eq=False, repr=False)
class RankScoreProcess(Stored):
    r"""The regression quantiles and rank scores at every :math:`\alpha` in [0, 1].

    Returned by :func:`regression_rank_scores`. Between two breakpoints,
    :math:`\hat\beta(\alpha)` is constant and :math:`\hat a(\alpha)` is linear.
    """

    _sample: Sample
    _path: Path

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self._sample.design.n

    @property
    def breakpoints(self) -> Array:
        r"""The ends of the linear pieces of :math:`\hat a(\alpha)`, from 0 to 1 inclusive."""
        return self._path.breakpoints.copy()

    def quantile(self, alpha: ArrayLike) -> Labelled:
        r"""Return the regression quantile :math:`\hat\beta(\alpha)`, intercept first.

        At a breakpoint the solutions on both sides are optimal, and their mean is returned, as
        for the median of an even number of values. A sequence `alpha` gives a row for each value.
        """
        alphas, design = _levels(alpha), self._sample.design
        planes = self._path.planes_at(alphas)
        if np.ndim(alpha) == 0:
            return design.label_params(planes[0])
        return _by_level(design.label_params(planes.T).T, alphas)

    def at(self, alpha: ArrayLike) -> Labelled:
        r"""Return the rank scores :math:`\hat a(\alpha)`, one for each observation.

        A sequence `alpha` gives a row for each value, up to :math:`2^{27}` numbers in all.
        """
        alphas, design = _levels(alpha), self._sample.design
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

    def scores(self, score: Score | str = "wilcoxon") -> Labelled:
        r"""Return :math:`\hat b_i = -\int_0^1 \varphi(\alpha)\, d\hat a_i(\alpha)`.

        Each :math:`\hat a_i` is piecewise linear, so the integral is a finite sum: no grid is
        involved. The scores are not centred: their mean is :math:`\bar\varphi`.
        """
        return self._sample.design.label_rows(integrated_scores(self._path, as_score(score)))

    def weighted(self, d: ArrayLike) -> Array:
        r"""Return :math:`d'\hat a(\alpha)` at each of the `breakpoints`; between them it is linear.

        `d` has a weight for each observation, or several columns of them. Unlike `at`, this
        never forms the table of all the scores.
        """
        weights, index = np.asarray(d, dtype=float), self._sample.design.index
        if weights.ndim not in (1, 2) or len(weights) != self.nobs:
            raise ValueError(
                f"d needs a row for each of the {self.nobs} observations used, but its shape is "
                f"{weights.shape}."
            )
        if not np.isfinite(weights).all():
            raise ValueError("d has missing or infinite values.")
        labelled = isinstance(d, pd.Series | pd.DataFrame) and index is not None
        if labelled and not pd.DataFrame(d).index.equals(index):
            raise ValueError("The index of d is not that of the observations used. Reindex it.")
        sums = self._path.weighted(weights.reshape(self.nobs, -1))
        return sums if weights.ndim == 2 else sums[:, 0]

    def to_frame(self) -> pd.DataFrame:
        r"""Return the regression quantiles, with a column for each coefficient.

        There is a row for each piece, indexed by the ``start`` and ``end`` of its range of
        :math:`\alpha`. With tied data, neighbouring pieces may have the same plane.
        """
        knots, design = self.breakpoints, self._sample.design
        index = pd.MultiIndex.from_arrays([knots[:-1], knots[1:]], names=["start", "end"])
        planes = np.asarray(design.label_params(self._path.planes.T)).T
        return pd.DataFrame(planes, index, list(design.names))

    def __repr__(self) -> str:
        return (
            f"RankScoreProcess(response={self._sample.response!r}, nobs={self.nobs}, "
            f"slopes={self._sample.design.p}, breakpoints={len(self._path.breakpoints)})"
        )


@accepts_formula
def regression_rank_scores(
    y: Response, X: Data = None, *, missing: str = "drop"
) -> RankScoreProcess:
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
    return _process(read_sample(y, X, missing=missing))


def rank_scores_many(Y: ArrayLike, X: Data = None) -> list[RankScoreProcess]:
    """Compute `regression_rank_scores` for each column of `Y`, on one design.

    For a simulation with small samples and no ties, this is several times as fast as a loop.

    Parameters
    ----------
    Y : array_like of shape (n, m)
        The responses. Neither they nor `X` may have missing values.
    X : array_like or DataFrame, optional
        The regressors. An intercept is always fitted.

    Returns
    -------
    list of RankScoreProcess

    Examples
    --------
    >>> import rankbook as rb
    >>> Y = [[1.0, 3.1], [4.2, 0.4], [2.1, 1.5], [7.7, 9.2], [5.3, 6.5]]
    >>> processes = rb.rankscores.rank_scores_many(Y, [0, 1, 2, 3, 5])
    >>> processes[0].quantile(0.5).round(2)
    array([1.  , 0.86])
    """
    responses = np.array(Y, dtype=float).T
    if responses.ndim != 2 or not len(responses):
        raise ValueError(f"Y must have a column for each response, not shape {responses.T.shape}.")
    if not (finite := np.isfinite(responses).all(axis=1)).all():
        raise ValueError(f"Column {finite.argmin()} of Y has missing or infinite values.")
    first = Y.iloc[:, 0] if isinstance(Y, pd.DataFrame) else responses[0]
    sample = read_sample(first, X, missing="raise")
    names = map(str, Y.columns) if isinstance(Y, pd.DataFrame) else ["y"] * len(responses)
    paths = solve_plain_paths(responses, sample.design.X)
    samples = (
        replace(sample, y=y, response=name) for y, name in zip(responses, names, strict=True)
    )
    return [
        _process(one) if path is None else RankScoreProcess(one, path)
        for one, path in zip(samples, paths, strict=True)
    ]


def _process(sample: Sample) -> RankScoreProcess:
    path = path_of(sample)
    if (path.planes == path.planes[0]).all():
        warn(
            "The response is constant, or the model fits it perfectly. All observations are "
            "tied on one plane, so they all have the same rank scores."
        )
    return RankScoreProcess(sample, path)


def integrated_scores(path: Path, score: Score) -> Array:
    """Minus the integral of the score against each observation's rank-score function."""
    masses = np.diff(score.integral(path.breakpoints))
    return -path.integrate(masses)  # the sum over pieces of mass * slope of a_i


def path_of(sample: Sample) -> Path:
    """The regression quantiles and rank scores of a sample, at every alpha."""
    return solve_path(sample.y, sample.design.X, rounding=sample.rounding(np.zeros(sample.p)))


def parts_of(process: RankScoreProcess) -> tuple[Sample, Path]:
    """The numbers behind a process, for the library's own use."""
    return process._sample, process._path


def _levels(alpha: ArrayLike) -> Array:
    alphas = np.atleast_1d(alpha)
    if alphas.ndim > 1 or alphas.dtype.kind not in "fiu":
        raise ValueError(f"alpha must be a number or a sequence of numbers, not {alpha!r}.")
    outside = alphas[~((alphas >= 0) & (alphas <= 1))]
    if len(outside):
        raise ValueError(f"alpha must lie between 0 and 1, not {outside[0]:g}.")
    return alphas.astype(float)


def _by_level(table: Labelled, alphas: Array) -> Labelled:
    if isinstance(table, pd.DataFrame):
        table.index = pd.Index(alphas, name="alpha")
    return table
