"""Confidence intervals read off the rank statistic, with no estimate of its slope (chapter 8).

Omelka (2008) compares two intervals for a slope. Type I is the Wald interval,
``rb.fit(y, X, tau="koul-sievers-mckean").conf_int(df=n - p)``. Type II, which is
``fit.conf_int(method="rank")``, is computed here.

His advice, from simulations with Wilcoxon scores:

- Type II does well when the errors are symmetric and not heavy-tailed, and best
  when they are normal. Its main risk is too little coverage.
- Avoid type II for a column whose `kappa` exceeds 3.
- With skewed errors type I is usually shorter and steadier, but its one-sided
  form may be unreliable unless the design is symmetric.

Chapter 8 adds one more: type II is too long, or infinite, for a column that is
strongly correlated with the others in a small sample.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from rankbook._input.design import Design, build_design
from rankbook._input.options import positive
from rankbook._messages import listed, warn
from rankbook._solvers.dispersion import minimize_dispersion
from rankbook._solvers.steps import crossing
from rankbook._types import Array
from rankbook.scores import Score, as_score

__all__ = ["invert", "kappa"]


def invert(
    resid: Any, x: Any, cutoff: float, *, score: Score | str = "wilcoxon", missing: str = "drop"
) -> tuple[float, float]:
    r"""How far one slope can move each way before its rank statistic reaches a cutoff.

    With :math:`S(t) = \sum_i (x_i - \bar x)\,\varphi(R_i(t)/(n+1))`, where
    :math:`R_i(t)` is the rank of :math:`\hat e_i - t x_i`, and cutoff :math:`k`,

    .. math:: \delta^- = \sup\{t < 0 : S(t) \ge k\}, \qquad
              \delta^+ = \inf\{t > 0 : S(t) \le -k\}.

    Added to the estimate of the slope, these are the ends of the type II interval of
    chapter 8, which also gives the cutoff that ``fit.conf_int(method="rank")`` uses.
    Call this for one column alone, or with a cutoff of your own. The ends are exact,
    and are found in O(n) memory.

    Parameters
    ----------
    resid : array_like
        The residuals of a rank fit with the same score.
    x : array_like
        One column of its design.
    cutoff : float
        k, on the scale of `rankbook.rank_statistic`.
    score : Score or str, default "wilcoxon"
        Any nondecreasing score.
    missing : {"drop", "raise"}, default "drop"
        What to do with incomplete rows.

    Returns
    -------
    tuple of float
        :math:`(\delta^-, \delta^+)`. An end is infinite if S never reaches the cutoff.

    Examples
    --------
    >>> from rankbook.intervals import invert
    >>> invert([0, 1, -1, 2, -2, 0], [0, 0, 0, 1, 1, 1], 0.4)
    (-2.0, 2.0)
    """
    design = build_design(resid, x, missing=missing)
    if design.p != 1:
        raise ValueError(f"x must be one column that is not constant, but it gives {design.p}.")
    a, k = _monotone(score).values(design.n), positive(cutoff, "cutoff")
    e, d = design.residuals(np.zeros(1)), design.Xc[:, 0]
    return -_reach(e, -d, a, k), _reach(e, d, a, k)


def kappa(y: Any, X: Any, *, missing: str = "drop") -> Any:
    r"""The kurtosis of each column, and what it costs the type II interval (chapter 8).

    .. math:: \kappa = \frac{n \sum_i (x_i - \bar x)^4}{(\sum_i (x_i - \bar x)^2)^2} \ge 1.

    With Wilcoxon scores, the asymptotic variance of the length of the type II
    interval is :math:`(\kappa + 3)/4` times that of the Wald interval. Omelka (2008)
    advises against type II when :math:`\kappa > 3`, prefers the Wald interval when
    the errors are skewed (though not its one-sided form, unless the design is
    symmetric), and finds that the ratio only shows when n/p is above about 100.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
        The model. The response only decides which rows are complete.
    missing : {"drop", "raise"}, default "drop"
        What to do with incomplete rows.

    Returns
    -------
    ndarray or DataFrame
        A row for each slope; the columns are ``kappa`` and ``variance_ratio``.

    Examples
    --------
    >>> from rankbook.intervals import kappa
    >>> kappa([3, 1, 4, 1], [[0, -1], [1, 0], [0, 0], [1, 2]]).round(3)
    array([[1.   , 1.   ],
           [2.097, 1.274]])
    """
    design = build_design(y, X, missing=missing)
    x = design.Xc / np.abs(design.Xc).max(axis=0)
    kurtosis = np.mean(x**4, axis=0) / np.mean(x**2, axis=0) ** 2
    rows = np.column_stack([kurtosis, (kurtosis + 3) / 4])
    table = design.label_params(np.vstack([np.zeros(2), rows]))[1:]
    if isinstance(table, pd.DataFrame):
        table.columns = ["kappa", "variance_ratio"]
    return table


def _rank_bounds(
    design: Design,
    slopes: Array,
    score: Score | str,
    alpha: float,
    df: float | None,
    alternative: str,
    columns: Sequence[int] | None = None,
) -> Array:
    """The type II interval for each slope, or for the given columns of ``design.X``.

    ``df=None`` is Omelka's n - p. The caller has checked the options.
    """
    n, p = design.n, design.p
    columns = range(p) if columns is None else columns
    a, e = _monotone(score).standardized(n), design.residuals(slopes)
    tail = alpha / 2 if alternative == "two-sided" else alpha
    quantile = -special.stdtrit(n - p if df is None else df, tail)
    cutoff = _cutoffs(design, a, quantile)

    shifts = np.tile([-np.inf, np.inf], (len(columns), 1))
    for row, j in zip(shifts, columns, strict=True):
        if alternative != "less":
            row[0] = -_reach(e, -design.Xc[:, j], a, cutoff[j])
        if alternative != "greater":
            row[1] = _reach(e, design.Xc[:, j], a, cutoff[j])
    if quantile > 0:
        _withhold_degenerate(shifts, [design.names[design.kept[j + 1]] for j in columns])
    return slopes[list(columns), None] + shifts


def _cutoffs(design: Design, a: Array, quantile: float) -> Array:
    """The cutoff of each column, on the scale of the scores; Omelka's for Wilcoxon scores."""
    n, p = design.n, design.p
    A = np.sqrt(n / (n + 1) * np.var(a, ddof=1))
    Q = np.sum(design.Xc**2, axis=0)
    root_v = np.linalg.norm(design.R_inverse, axis=1)
    return quantile * A * Q * root_v * np.sqrt(n / (n - p - 1))


def _minimizer(design: Design, score: Score) -> Array:
    """Jaeckel's slopes. The cutoffs allow for their error, and not for another estimate's."""
    a = _monotone(score).standardized(design.n)
    minimum = minimize_dispersion(design.yc, design.Q, a, rounding=design.stored_noise())
    return design.R_inverse @ minimum.coef


def _reach(e: Array, x: Array, a: Array, cutoff: float) -> float:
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


def _monotone(score: Score | str) -> Score:
    phi = as_score(score)
    if not phi.nondecreasing:
        raise ValueError(
            f"The score {phi.name!r} is not nondecreasing, so its rank statistic may reach the "
            "cutoff many times. Use a nondecreasing score, or method='wald'."
        )
    return phi
