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

import numpy as np
import pandas as pd

from rankbook._core.rank_bounds import cutoffs, monotone, reach
from rankbook._input.call import accepts_formula
from rankbook._input.options import positive
from rankbook._input.sample import read_sample
from rankbook._types import Data, Labelled, Response, Vector
from rankbook.scores import Score

__all__ = ["cutoffs", "invert", "kappa"]


def invert(
    resid: Vector,
    x: Vector,
    cutoff: float,
    *,
    score: Score | str = "wilcoxon",
    missing: str = "drop",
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
    sample = read_sample(resid, x, missing=missing)
    design = sample.design
    if design.p != 1:
        raise ValueError(f"x must be one column that is not constant, but it gives {design.p}.")
    a, k = monotone(score).values(design.n), positive(cutoff, "cutoff")
    e, d = sample.residuals(np.zeros(1)), design.Xc[:, 0]
    return -reach(e, -d, a, k), reach(e, d, a, k)


@accepts_formula
def kappa(y: Response, X: Data, *, missing: str = "drop") -> Labelled:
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
    design = read_sample(y, X, missing=missing).design
    x = design.Xc / np.abs(design.Xc).max(axis=0)
    kurtosis = np.mean(x**4, axis=0) / np.mean(x**2, axis=0) ** 2
    rows = np.column_stack([kurtosis, (kurtosis + 3) / 4])
    table: Labelled = design.label_params(np.vstack([np.zeros(2), rows]))[1:]
    if isinstance(table, pd.DataFrame):
        table.columns = ["kappa", "variance_ratio"]
    return table
