"""The linearized rank and signed-rank estimates."""

import numpy as np

from rankbook._core.covariance import one_law
from rankbook._core.scale.level import median_level
from rankbook._core.solution import Solution
from rankbook._core.starts import initial_params, initial_slopes
from rankbook._input.call import accepts_formula
from rankbook._input.sample import Sample, read_sample
from rankbook._messages import warn
from rankbook._solvers.ranking import average_scores, median
from rankbook._types import Array, Data, Distribution, Response, Slopes
from rankbook.linearity._model import Model
from rankbook.linearized._cautions import scale_failure
from rankbook.linearized._reference import as_reference
from rankbook.linearized._result import LinearizedFit, Step
from rankbook.scores import Score


@accepts_formula
def linearized_fit(
    y: Response,
    X: Data,
    *,
    reference: str | Distribution = "logistic",
    initial: str | Slopes = "least-squares",
    scale: str | tuple[float, float] | float = "iqr",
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
    rankbook.crossinfo.one_step_fit : One step and its standard errors, with no reference law.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.linearized_fit("food_exp ~ income", rb.datasets.load("engel"))
    >>> print(f"{fit.initial_params['income']:.3f} -> {fit.params['income']:.3f}")
    0.485 -> 0.509
    """
    F = as_reference(reference, scale, signed)
    sample = read_sample(y, X, missing=missing)
    design = sample.design
    start = _signed_start(sample, initial) if signed else _rank_start(sample, initial)
    resid = Model(sample, True).residuals(start)[0] if signed else sample.residuals(start[1:])
    sigma = F.scale_to(resid)
    if signed:
        step = signed_rank_step(resid, design.Q, F.phi, sigma)
        slopes = start[1:] + design.R_inverse @ step[1:]
        level = start[0] + design.x_mean @ start[1:] - sample.y_centre + step[0]
    else:
        slopes = start[1:] + design.R_inverse @ rank_step(resid, design.Q, F.phi, sigma)
        level, tau_median = median_level(sample.residuals(slopes), design.p)
    caution = scale_failure(sample, start[1:], F.measure, sigma)
    tau = np.nan if caution else sigma / F.information**0.5
    level_scale = tau if signed or caution else tau_median
    if np.isnan(level_scale) and not caution:
        caution = (
            "The standard error of the intercept is NaN: the middle residuals are all tied, "
            "or there are too few rows."
        )
    if caution:
        warn(caution)
    title = f"Linearized {'signed-rank' if signed else 'rank'} fit"
    covariance = one_law(design.n, design.p, tau, level_scale)
    return LinearizedFit(
        Solution(title, sample, slopes, level, covariance, (caution,) if caution else ()),
        Step(
            start,
            initial.replace("-", " ") if isinstance(initial, str) else "given",
            F.measure,
            tau,
        ),
        score=F.phi,
        scale=sigma,
        signed=bool(signed),
    )


def rank_step(resid: Array, X: Array, phi: Score, sigma: float) -> Array:
    r"""The step :math:`(\hat\sigma / K_{FF}) (X_c'X_c)^{-1} S` from a start (chapter 4).

    Parameters
    ----------
    resid, X : ndarray
        The residuals of the start, and the regressors.
    phi : Score
        The efficient score of the reference law, whose variance is :math:`K_{FF}`.
    sigma : float
        The factor that gives the reference law the spread of the residuals.
    """
    Xc = X - X.mean(axis=0)
    S = Xc.T @ average_scores(resid, phi.values(len(resid)))
    return sigma / phi.variance * np.linalg.solve(Xc.T @ Xc, S)


def signed_rank_step(resid: Array, X: Array, phi: Score, sigma: float) -> Array:
    """The step of the intercept and the slopes, by signed ranks; see `rank_step`."""
    Z = np.column_stack([np.ones(len(X)), X])
    a = phi.signed_values(len(resid))
    S = Z.T @ (np.sign(resid) * average_scores(abs(resid), a))
    return sigma / phi.variance * np.linalg.solve(Z.T @ Z, S)


def _rank_start(sample: Sample, initial: str | Slopes) -> Array:
    slopes = initial_slopes(sample, initial)
    level = sample.y_centre + median(sample.residuals(slopes))
    return np.append(level - sample.design.x_mean @ slopes, slopes)


def _signed_start(sample: Sample, initial: str | Slopes) -> Array:
    if isinstance(initial, str):
        return initial_params(sample, initial)
    return Model(sample, signed=True).parameters(initial, "initial")
