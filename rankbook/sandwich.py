"""Regression quantiles with standard errors, and the parts of the sandwich (chapter 11)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rankbook._core.errors import Errors, read_errors
from rankbook._core.inference import infer, rank_sandwich
from rankbook._core.influence import slope_influence
from rankbook._core.levels import level_of
from rankbook._core.minimum import least_dispersion
from rankbook._core.solution import Solution
from rankbook._input.call import accepts_formula
from rankbook._input.options import probability
from rankbook._input.sample import Sample, read_sample
from rankbook._results.fit import Fit
from rankbook._results.summary import Summary, with_details
from rankbook._solvers.windows import window_means, window_scatter
from rankbook._types import Array, Data, Response, RowOption
from rankbook.scores import quantile

__all__ = [
    "QuantileFit",
    "check_scores",
    "quantile_fit",
    "slope_influence",
    "window_means",
    "window_scatter",
]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class QuantileFit(Fit):
    """The result of `quantile_fit`: all that a `Fit` has, about one quantile of the response.

    Attributes
    ----------
    q : float
        The level of the quantile.
    duality_gap : float
        A computed bound on how far the check loss is above its minimum, relative to it.
    """

    q: float
    duality_gap: float

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        return with_details(super().summary(alpha), [("Duality gap", f"{self.duality_gap:.1g}")])


@accepts_formula
def quantile_fit(
    y: Response,
    X: Data,
    *,
    q: float = 0.5,
    cov: str = "sandwich",
    cluster: RowOption | None = None,
    rounded_to: float | None = None,
    missing: str = "drop",
) -> QuantileFit:
    r"""Fit one regression quantile exactly, with standard errors (chapters 5 and 11).

    .. math:: \hat\beta(q) = \arg\min_{b_0, b} \sum_i \rho_q(Y_i - b_0 - x_i'b),
        \qquad \rho_q(t) = t\,(q - 1\{t < 0\})

    Where the minimum is not unique, the answer is the centre of the minimizers.

    Parameters
    ----------
    y, X, missing
        As for `rankbook.fit`.
    q : float
        The level of the quantile, strictly between 0 and 1. R's quantreg calls it ``tau``.
    cov, cluster, rounded_to
        As for `rankbook.fit`, but the sandwich is the default: quantiles are of most interest
        when the errors differ in law.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.quantile_fit("food_exp ~ income", rb.datasets.load("engel"), q=0.9)
    >>> fit.params.round(3).to_dict()
    {'Intercept': 67.351, 'income': 0.686}
    """
    if np.ndim(q):
        raise ValueError(
            "q must be one number. Fit each quantile in turn, or find them all with "
            "rankbook.regression_rank_scores and draw them with rankbook.plots.coefficient_path."
        )
    q = probability(q, "q")
    sample = read_sample(y, X, missing=missing, extras={"cluster": cluster})
    errors, score, a = read_errors(sample, cov, rounded_to), quantile(q), check_scores(sample.n, q)
    slopes, gap = least_dispersion(sample, a, errors.step)
    solution, *_ = infer(sample, slopes, score, a, q, "ksm", errors)
    solution = replace(solution, title=f"Regression quantile {q:g}", minimizes=False)
    return QuantileFit(solution, score=score, q=q, duality_gap=gap)


def quantile_solution(sample: Sample, slopes: Array, q: float) -> Solution:
    """The sandwich about a regression quantile that is already known, with no warnings."""
    resid = sample.residuals(slopes)
    level, a = level_of(resid, q, 0.0), check_scores(sample.n, q)
    covariance = rank_sandwich(resid - level, sample.design.Q, a, (q,), q, Errors(sandwich=True))
    return Solution("", sample, slopes, level, covariance)


def check_scores(n: int, q: float) -> Array:
    """The scores whose dispersion is the check loss about the q-th quantile, over √(q(1 − q)).

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.sandwich.check_scores(5, 0.5)
    array([-1., -1.,  0.,  1.,  1.])
    """
    above = np.clip(np.arange(1, n + 1) - n * q, 0, 1)
    return (above - (1 - q)) / math.sqrt(q * (1 - q))
