"""Four other estimates of gamma, each with a constant to choose."""

import math

import numpy as np
from scipy import special

from rankbook._core.many import estimate_all
from rankbook._core.minimum import jaeckel
from rankbook._core.rank_bounds import rank_bounds
from rankbook._core.scale import formulas
from rankbook._core.scale.distances import Distances, per_length
from rankbook._input.call import accepts_formula
from rankbook._input.options import count, positive, probability
from rankbook._input.sample import Sample
from rankbook._messages import warn
from rankbook._solvers import pairs
from rankbook._solvers.ranking import average_scores
from rankbook._types import Array, Data, Response, Slopes
from rankbook.crossinfo._checks import heavily_tied
from rankbook.crossinfo._formulas import centred_scores, robust_deviation
from rankbook.crossinfo._regression import sloped_sample
from rankbook.scores import Score, as_score

# The bootstrap draws and refits about this many residuals at a time.
_BLOCK = 2**20


@accepts_formula
def interval_length(
    y: Response,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    alpha: float = 0.05,
    slopes: Slopes | None = None,
    missing: str = "drop",
) -> float:
    r"""Estimate gamma from the lengths of the rank confidence intervals (chapter 9).

    It is the value that gives the Wald intervals, on average, the lengths
    :math:`\ell_j` of the type II intervals of chapter 8. With
    :math:`v_j = (X_c'X_c)^{-1}_{jj}` and t on :math:`n - p` degrees of freedom,

    .. math:: \hat\gamma = 2 t_{1-\alpha/2} A \Big/ \frac1p \sum_j \ell_j / \sqrt{v_j}.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
    score : Score or str
        Any nondecreasing score.
    alpha : float
        One minus the level of the intervals.
    slopes : array_like, optional
        Jaeckel's estimate for this score, to save computing it again.
    missing : {"drop", "raise"}

    Returns
    -------
    float
        NaN, with a warning, if an interval is unbounded or has no length.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> round(rb.crossinfo.interval_length("log_burn ~ nitrogen + chlorine", tobacco), 1)
    0.9
    """
    alpha = probability(alpha, "alpha")
    sample, phi, b = _fitted(y, X, score, slopes, missing, convex=True)
    lower, upper = rank_bounds(sample, b, phi, alpha, None, "two-sided").T
    lengths = (upper - lower) / np.linalg.norm(sample.design.R_inverse, axis=1)
    t = special.stdtrit(sample.n - sample.p, 1 - alpha / 2)
    estimate = per_length(2 * t * math.sqrt(phi.variance), lengths.mean())
    return _vetted(estimate, sample, b, "an interval is unbounded or has no length")


@accepts_formula
def perturbation(
    y: Response,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    size: float = 1.0,
    slopes: Slopes | None = None,
    missing: str = "drop",
) -> float:
    r"""Estimate gamma from the response of S to a fixed perturbation (chapter 9).

    For each column :math:`q_j` of an orthonormal basis of :math:`X_c`, with
    :math:`a(e)` the scores of the ranks of e,

    .. math::
        \hat\gamma_j = q_j'\{a(\hat e + \delta q_j) - a(\hat e - \delta q_j)\} / (2\delta).

    The estimate is their mean. The basis comes from the columns in their order, so the
    result depends on that order, though not on their units.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
    score : Score or str
        Any score.
    size : float
        :math:`\delta`, as a multiple of the residuals' interquartile range over 1.349.
        The default moves a slope by about one standard error.
    slopes : array_like, optional
        Where to perturb. The default, Jaeckel's estimate, needs a nondecreasing score.
    missing : {"drop", "raise"}

    Returns
    -------
    float
        NaN, with a warning, if S does not fall or the residuals are heavily tied.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> round(rb.crossinfo.perturbation("log_burn ~ nitrogen + chlorine", tobacco), 1)
    0.8
    """
    size = positive(size, "size")
    sample, phi, b = _fitted(y, X, score, slopes, missing, convex=False)
    e, a = sample.residuals(b), centred_scores(phi, sample.n)
    delta = size * robust_deviation(e)
    falls = [
        q @ (average_scores(e + delta * q, a) - average_scores(e - delta * q, a))
        for q in sample.design.Q.T
    ]
    estimate = per_length(sum(falls) / sample.p, 2 * delta)
    return _vetted(estimate, sample, b, "the statistic does not fall; try a larger size")


@accepts_formula
def window(
    y: Response,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    width: float = 1.0,
    slopes: Slopes | None = None,
    missing: str = "drop",
) -> float:
    r"""Estimate gamma through a window estimate of the density (chapter 9).

    .. math:: \hat\gamma = \frac1n \sum_i \varphi'\Big(\frac{i}{n+1}\Big)\, \hat g(\hat e_{(i)}),

    where :math:`2s\,\hat g(\hat e_{(i)})` is the share of the other residuals within s of
    :math:`\hat e_{(i)}`. A jump in the score adds its height times :math:`\hat g` at that
    quantile. For Wilcoxon scores this is the window estimate of chapter 7, without the
    corrections for the fitted slopes that `rankbook.gamma.tau` makes.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
    score : Score or str
        Any score.
    width : float
        s, as a multiple of chapter 7's :math:`\hat H^{-1}(0.8)/\sqrt n`.
    slopes : array_like, optional
        The fit that gives the residuals. The default, Jaeckel's estimate, needs a
        nondecreasing score.
    missing : {"drop", "raise"}

    Returns
    -------
    float
        NaN, with a warning, if it is not positive or the residuals are heavily tied.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> round(rb.crossinfo.window("log_burn ~ nitrogen + chlorine", tobacco), 1)
    0.8
    """
    width = positive(width, "width")
    sample, phi, b = _fitted(y, X, score, slopes, missing, convex=False)
    H, n = Distances(np.sort(sample.residuals(b))), sample.n
    s = width * formulas.window(H)
    share = pairs.neighbours(H.ordered, H.edge(s)) / (n - 1)
    total = phi.derivative(np.arange(1, n + 1) / (n + 1)) @ share / n
    for u in phi.jumps:
        before, after = phi(u + np.array([-1e-9, 1e-9]) * min(u, 1 - u))
        total += (after - before) * np.interp(u * (n + 1), np.arange(1, n + 1), share)
    return _vetted(
        per_length(float(total), 2 * s), sample, b, "it is not positive; try a larger width"
    )


@accepts_formula
def bootstrap(
    y: Response,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    replications: int = 200,
    seed: int | np.random.Generator | None = None,
    slopes: Slopes | None = None,
    missing: str = "drop",
) -> float:
    r"""Estimate gamma from the spread of Jaeckel's estimate over resamples (chapter 9).

    Each resample draws n residuals with replacement and is fitted on the same design.
    Since the estimate has covariance :math:`(A/\gamma)^2 (X_c'X_c)^{-1}`,

    .. math::
        \hat\gamma = A \Big/ \sqrt{\operatorname{mean} \|X_c(\beta^* - \hat\beta)\|^2 / p}.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
    score : Score or str
        Any nondecreasing score.
    replications : int
        The number of resamples, which are refitted together, as by `rankbook.fit_many`.
    seed : int or numpy.random.Generator, optional
        With the same seed and the rows in the same order, the result is the same.
    slopes : array_like, optional
        The fit that gives the residuals; by default Jaeckel's estimate.
    missing : {"drop", "raise"}

    Returns
    -------
    float
        NaN, with a warning, if the residuals are heavily tied.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> round(rb.crossinfo.bootstrap("log_burn ~ nitrogen + chlorine", tobacco, seed=1), 1)
    0.9
    """
    replications, rng = count(replications, "replications", 1), np.random.default_rng(seed)
    sample, phi, b = _fitted(y, X, score, slopes, missing, convex=True)
    e, design = np.sort(sample.residuals(b)), sample.design
    total, block = 0.0, math.ceil(_BLOCK / sample.n)
    for done in range(0, replications, block):
        resamples = rng.choice(e, (min(block, replications - done), sample.n))
        refits, _ = estimate_all(design, resamples, ["resample"] * len(resamples), phi, 1.0)
        total += float(np.sum((refits.coef[:, 1:] @ design.R.T) ** 2))
    tau = math.sqrt(total / (replications * sample.p))
    estimate = per_length(math.sqrt(phi.variance), tau)
    return _vetted(estimate, sample, b, "every resample gives the same slopes")


def _fitted(
    y: Response, X: Data, score: Score | str, slopes: Slopes | None, missing: str, *, convex: bool
) -> tuple[Sample, Score, Array]:
    """Read the model and the slopes. A `convex` method needs Jaeckel's dispersion to be."""
    sample, phi = sloped_sample(y, X, missing), as_score(score)
    if not phi.nondecreasing and (convex or slopes is None):
        remedy = "Use perturbation or window, with slopes=" if convex else "Pass slopes="
        raise ValueError(
            f"The score {phi.name!r} is not nondecreasing, so Jaeckel's estimate is not "
            f"defined for it. {remedy} from rankbook.one_step_fit."
        )
    if slopes is not None:
        return sample, phi, sample.design.slopes_from(slopes, "slopes")
    return sample, phi, jaeckel(sample, phi)[0]


def _vetted(estimate: float, sample: Sample, slopes: Array, otherwise: str) -> float:
    """Return the estimate, or NaN with a warning if it, or the residuals, are unusable."""
    if heavily_tied(sample, slopes):
        warn(
            "The estimate of gamma is NaN: the residuals are too heavily tied to show a "
            "density at this scale. rankbook.gamma.tau allows for rounded data."
        )
        return math.nan
    if not 0 < estimate < math.inf:
        warn(f"The estimate of gamma is NaN: {otherwise}.")
        return math.nan
    return float(estimate)
