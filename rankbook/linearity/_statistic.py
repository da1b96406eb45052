"""The rank and signed-rank statistics at one trial value, and their linear approximation."""

from rankbook._input.call import accepts_formula
from rankbook._input.sample import read_sample
from rankbook._types import Data, Labelled, Response, Slopes
from rankbook.linearity._model import Model, finite_number
from rankbook.scores import Score, as_score


@accepts_formula
def rank_statistic(
    y: Response,
    X: Data,
    slopes: Slopes,
    *,
    score: Score | str = "wilcoxon",
    signed: bool = False,
    missing: str = "drop",
) -> Labelled:
    r"""The linear rank statistic of the residuals at trial slopes (chapter 2).

    .. math:: S(b) = \sum_i (x_i - \bar x)\,\varphi\Big(\frac{R_i(b)}{n+1}\Big),

    where :math:`R_i(b)` is the rank of :math:`Y_i - x_i'b`. The signed-rank form is

    .. math:: S^+(b) = \sum_i z_i\,\varphi^+\Big(\frac{R_i^+(b)}{n+1}\Big)
              \operatorname{sign}(Y_i - z_i'b),

    where :math:`z_i = (1, x_i)`, :math:`R_i^+(b)` is the rank of :math:`|Y_i - z_i'b|`
    and :math:`\varphi^+(u) = \varphi((1+u)/2)`. Tied residuals share their scores,
    and a zero residual is ranked but has sign 0.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
        The response and the regressors.
    slopes : array_like, Series or dict
        The trial value b, by position or by name. With ``signed=True`` it must
        include the intercept, first; otherwise an intercept there is ignored.
    score : Score or str, default "wilcoxon"
        The score function. It need not be monotone.
    signed : bool, default False
        Whether to use signed ranks.
    missing : {"drop", "raise"}, default "drop"
        What to do with incomplete rows.

    Returns
    -------
    ndarray or Series
        A component for each slope, after one for the intercept if signed.

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.rank_statistic([1, 3, 2, 6], [0, 1, 2, 3], [0]).round(6)
    array([0.8])
    >>> rb.rank_statistic([1, -2, 3], None, [0], signed=True)
    array([0.25])
    """
    model = Model(read_sample(y, X, missing=missing), signed)
    return model.label(model.statistic(model.parameters(slopes, "slopes"), as_score(score)))


@accepts_formula
def linear_approximation(
    y: Response,
    X: Data,
    slopes: Slopes,
    at: Slopes,
    *,
    gamma: float,
    score: Score | str = "wilcoxon",
    signed: bool = False,
    missing: str = "drop",
) -> Labelled:
    r"""Jurečková's linear approximation to the rank statistic (chapter 2).

    .. math:: S(b) \approx S(\beta) - \gamma X_c'X_c\,(b - \beta).

    The signed form has :math:`S^+` and :math:`Z = (1, X)` for :math:`S` and :math:`X_c`.

    Parameters
    ----------
    y, X, score, signed, missing
        As in `rank_statistic`.
    slopes : array_like, Series or dict
        The point :math:`\beta` through which the line is drawn.
    at : array_like, Series or dict
        The point b at which it is evaluated.
    gamma : float
        :math:`\gamma(\varphi, G)`, from `rankbook.theory.gamma` or an estimate.

    Returns
    -------
    ndarray or Series
        The approximation to ``rank_statistic(y, X, at)``.

    Examples
    --------
    >>> from rankbook.linearity import linear_approximation
    >>> linear_approximation([1, 3, 2, 6], [0, 1, 2, 3], [0], [1], gamma=0.1).round(6)
    array([0.3])
    """
    model = Model(read_sample(y, X, missing=missing), signed)
    beta, b = model.parameters(slopes, "slopes"), model.parameters(at, "at")
    gamma, x = finite_number(gamma, "gamma"), model.columns
    S = model.statistic(beta, as_score(score))
    return model.label(S - gamma * x.T @ (x @ (b - beta)))
