"""The intervals for slopes that are read off the rank statistic (chapter 8)."""

import numpy as np
from scipy import special

from rankbook._input.sample import Sample
from rankbook._messages import listed, warn
from rankbook._solvers.steps import crossing
from rankbook._types import Array
from rankbook.scores import Score, as_score


def rank_bounds(
    sample: Sample,
    slopes: Array,
    score: Score | str,
    alpha: float,
    df: float | None,
    alternative: str,
) -> Array:
    """The type II interval for each slope.

    ``df=None`` is Omelka's n - p. The caller has checked the options.
    """
    design, n, p = sample.design, sample.n, sample.p
    a, e = monotone(score).standardized(n), sample.residuals(slopes)
    tail = alpha / 2 if alternative == "two-sided" else alpha
    quantile = -special.stdtrit(n - p if df is None else df, tail)
    cutoff = cutoffs(design.Xc, np.sum(design.R_inverse**2, axis=1), a, quantile)

    shifts = np.tile([-np.inf, np.inf], (p, 1))
    for j, row in enumerate(shifts):
        if alternative != "less":
            row[0] = -reach(e, -design.Xc[:, j], a, cutoff[j])
        if alternative != "greater":
            row[1] = reach(e, design.Xc[:, j], a, cutoff[j])
    if quantile > 0:
        _withhold_degenerate(shifts, [design.names[k] for k in design.kept[1:]])
    return slopes[:, None] + shifts


def cutoffs(Xc: Array, v: Array, a: Array, quantile: float) -> Array:
    r"""The cutoff of each column's rank statistic; Omelka's for Wilcoxon scores (chapter 8).

    Parameters
    ----------
    Xc : ndarray
        The centred design.
    v : ndarray
        The diagonal of :math:`(X_c'X_c)^{-1}`.
    a : ndarray
        The n scores, on whose scale the cutoffs are.
    quantile : float
        The quantile of Student's t.
    """
    n, p = Xc.shape
    A = np.sqrt(n / (n + 1) * np.var(a, ddof=1))
    Q = np.sum(Xc**2, axis=0)
    return quantile * A * Q * np.sqrt(v) * np.sqrt(n / (n - p - 1))


def reach(e: Array, x: Array, a: Array, cutoff: float) -> float:
    """The first t > 0 with S(t) <= -cutoff; the first t of either sign if cutoff <= 0."""
    t = crossing(e, x, a, -cutoff)
    return max(t, 0.0) if cutoff > 0 else t


def _withhold_degenerate(shifts: Array, names: list[str]) -> None:
    """Replace intervals of no length by NaN, and warn of any that end at the estimate."""
    stuck = shifts == 0
    if stuck.any():
        warn(
            "The rank statistic is past its cutoff as soon as the slope leaves the estimate, for "
            f"{listed(np.array(names)[stuck.any(axis=1)])}: the residuals are heavily tied, or "
            "the estimate is far from the minimum of the dispersion. Such an interval is "
            "unreliable, and is NaN where it would have no length."
        )
        shifts[stuck.all(axis=1)] = np.nan


def monotone(score: Score | str) -> Score:
    phi = as_score(score)
    if not phi.nondecreasing:
        raise ValueError(
            f"The score {phi.name!r} is not nondecreasing, so its rank statistic may reach the "
            "cutoff many times. Use a nondecreasing score, or method='wald'."
        )
    return phi
