"""The linearized rank and signed-rank estimates."""

from typing import Any

import numpy as np

from rankbook._initial import initial_params, initial_slopes, least_squares
from rankbook._input.design import Design, build_design
from rankbook._messages import warn
from rankbook._results.level import median_level
from rankbook._solvers.ranking import average_scores, median
from rankbook._types import Array
from rankbook.linearity._model import Model
from rankbook.linearized._cautions import scale_failure
from rankbook.linearized._reference import Reference, as_reference
from rankbook.linearized._result import LinearizedFit


def linearized_fit(
    y: Any,
    X: Any,
    *,
    reference: Any = "logistic",
    initial: Any = "least-squares",
    scale: Any = "iqr",
    signed: bool = False,
    missing: str = "drop",
) -> LinearizedFit:
    r"""Fit a linear model by one step from an initial estimate, with one ranking (chapter 4).

    These are the estimates (2.1) and (3.1) of Kraft and van Eeden (1972). With ranks,

    .. math:: \hat\beta_L = \tilde\beta + \frac{\hat\sigma}{K_{FF}} (X_c'X_c)^{-1} S(\tilde\beta),

    where :math:`S` is `rankbook.rank_statistic` with the efficient score of the reference law
    :math:`F`, and the intercept is the median residual. With signed ranks, :math:`S^+` and
    :math:`Z = (1, X)` replace :math:`S` and :math:`X_c`, so the step moves the intercept too.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
        The response and the regressors; ``X=None`` is the location model. Of collinear columns
        the later ones are left out, and `LinearizedFit.estimable` says what the rest estimate.
    reference : str or scipy.stats distribution
        The shape :math:`F` that the errors are supposed to have: ``"logistic"`` (Wilcoxon
        scores), ``"normal"``, ``"laplace"``, ``"cauchy"``, or any law with finite Fisher
        information. Its score need not be monotone.
    initial : str, array_like, Series or dict
        ``"least-squares"``; ``"least-absolute-deviations"``; ``"cell-medians"``, which is least
        squares after each response is replaced by the median of the rows that share its
        regressors, and needs every such cell to have two rows or more (with two, the median is
        the mean); or your own coefficients, such as the `params` of another fit. Only signed
        ranks need the intercept among them.
    scale : {"iqr", "sd"}, pair of float, or float
        :math:`\hat\sigma` is the spread of the initial residuals over the same spread of
        :math:`F`: the interquartile range (as `scipy.stats.iqr`), the standard deviation (with
        divisor n), or the range between two quantiles, such as ``(0.1, 0.9)``. A number is
        :math:`\hat\sigma` itself.
    signed : bool
        Whether to use signed ranks, which assume that the errors are symmetric about zero. Tied
        residuals share their scores, and a zero residual is ranked but has sign 0.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Returns
    -------
    LinearizedFit
        The covariance of its slopes is :math:`(\hat\sigma^2 / K_{FF}) (X_c'X_c)^{-1}`, which
        assumes that the errors have the shape of :math:`F`.

    Raises
    ------
    ValueError
        If the reference law lacks the scale (the Cauchy law has no standard deviation), is not
        symmetric for signed ranks, or cell medians are asked of an unreplicated design.

    Warns
    -----
    RankbookWarning
        If the estimated scale is 0, or if the regressors explain over half of the variance of
        the residuals that set it (at the level 1e-6 of an F test). The scale then reflects a poor
        start or heavy ties, and the standard errors are NaN. A start can be poor and pass.

    See Also
    --------
    rankbook.theory.linearized_variance : The variance when the errors have another shape.
    rankbook.one_step_fit : One step and its standard errors, with no reference law.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.linearized_fit("food_exp ~ income", rb.datasets.load("engel"))
    >>> print(f"{fit.initial_params['income']:.3f} -> {fit.params['income']:.3f}")
    0.485 -> 0.509
    """
    F = as_reference(reference, scale, signed)
    design = build_design(y, X, missing=missing)
    if signed:
        start = _signed_start(design, initial)
        params, sigma = signed_rank_step(design, start, F)
        slopes = params[1:]
        level = params[0] + design.x_mean @ slopes - design.y_centre
    else:
        start = _rank_start(design, initial)
        slopes, sigma = rank_step(design, start[1:], F)
        level, tau_median = median_level(design.residuals(slopes), design.p)
    caution = scale_failure(design, start[1:], F.measure, sigma)
    tau = np.nan if caution else sigma / F.information**0.5
    level_scale = tau if signed or caution else tau_median
    if np.isnan(level_scale) and not caution:
        caution = (
            "The standard error of the intercept is NaN: the middle residuals are all tied, "
            "or there are too few rows."
        )
    if caution:
        warn(caution)
    return LinearizedFit(
        _design=design,
        _slopes=slopes,
        _level=level,
        _slope_scale=tau,
        _level_scale=level_scale,
        _start=start,
        _start_name=initial.replace("-", " ") if isinstance(initial, str) else "given",
        _measure=F.measure,
        _caution=caution,
        score=F.phi,
        scale=sigma,
        signed=bool(signed),
    )


def rank_step(
    design: Design,
    slopes: Array,
    F: Reference,
) -> tuple[Array, float]:
    """The slopes after one step, and the scale that set its length."""
    resid = design.residuals(slopes)
    sigma = F.scale_to(resid)
    scores = average_scores(resid, F.phi.values(design.n))
    step = sigma / F.information * least_squares(design, scores)
    return slopes + step, sigma


def signed_rank_step(
    design: Design,
    params: Array,
    F: Reference,
) -> tuple[Array, float]:
    """The intercept and the slopes after one step, and the scale that set its length."""
    resid, _ = Model(design, signed=True).residuals(params)
    sigma = F.scale_to(resid)
    a = F.phi.signed_values(design.n)
    scores = np.sign(resid) * average_scores(abs(resid), a)
    slopes = least_squares(design, scores)
    intercept = scores.mean() - design.x_mean @ slopes
    step = sigma / F.information * np.append(intercept, slopes)
    return params + step, sigma


def _rank_start(design: Design, initial: Any) -> Array:
    slopes = initial_slopes(design, initial)
    level = design.y_centre + median(design.residuals(slopes))
    return np.append(level - design.x_mean @ slopes, slopes)


def _signed_start(design: Design, initial: Any) -> Array:
    if isinstance(initial, str):
        return initial_params(design, initial)
    return Model(design, signed=True).parameters(initial, "initial")
