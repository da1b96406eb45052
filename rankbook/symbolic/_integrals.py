"""The public functions: names and Lambdas in, sympy expressions out."""

from functools import lru_cache
from typing import Any

import sympy as sp

from rankbook._input.options import choose
from rankbook._messages import warn
from rankbook.scores import Score, as_score
from rankbook.scores._shaped import Quantile, Winsorized
from rankbook.symbolic._calculus import Numerical, digits_of, u, x
from rankbook.symbolic._density import Density
from rankbook.symbolic._forms import fisher_information, response_rate, variance
from rankbook.symbolic._parameters import derived
from rankbook.symbolic._pieces import Piece, split

_DENSITIES = {
    "normal": sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi),
    "logistic": sp.exp(-x) / (1 + sp.exp(-x)) ** 2,
    "laplace": sp.exp(-sp.Abs(x)) / 2,
    "cauchy": 1 / (sp.pi * (1 + x**2)),
}
_SCORES = {
    "wilcoxon": u - sp.S.Half,
    "normal": sp.sqrt(2) * sp.erfinv(2 * u - 1),
    "logrank": -sp.log(1 - u) - 1,
}
_kept_law = lru_cache(maxsize=64)(Density)


def _law(function: Any) -> Density:
    """Return a density; one with parameters is read anew, since its pieces depend on the case."""
    return Density(function) if function.free_symbols else _kept_law(function)


def _as_lambda(score: Any) -> Any:
    if isinstance(score, sp.Lambda):
        return score
    if isinstance(score, str | Score):
        score = as_score(score)
        if isinstance(score, Quantile):
            alpha = sp.Rational(str(score.jumps[0]))
            return sp.Lambda(u, alpha - sp.Heaviside(alpha - u))
        if isinstance(score, Winsorized):
            lo, hi = (sp.Rational(str(bend)) for bend in score.bends)
            return sp.Lambda(u, sp.Piecewise((lo, u < lo), (u, u < hi), (hi, True)) - sp.S.Half)
        if score.name in _SCORES and score == as_score(score.name):
            return sp.Lambda(u, _SCORES[score.name])
    raise TypeError(f"There is no formula for {score!r}: give a name, or sympy.Lambda(u, formula).")


def _score(function: Any) -> list[Piece]:
    return split(function, u, sp.S.Zero, sp.S.One)


def _variance(score: Any) -> Any:
    return variance(_score(score))


def _gamma(score: Any, G: Any) -> Any:
    return response_rate(_score(score), _law(G))


def _information(F: Any, G: Any) -> Any:
    reference = _law(F)
    fisher = fisher_information(reference)
    return fisher if F == G else response_rate(reference.score, _law(G))


def _efficient_score(F: Any) -> Any:
    law = _law(F)
    fisher_information(law)
    if any(piece.value.has(Numerical) for piece in law.score):
        raise ValueError(
            "sympy found no closed form for the quantile function; "
            "rankbook.scores.from_distribution computes the score numerically."
        )
    branches = [(piece.value, u < piece.hi) for piece in law.score[:-1]]
    return sp.Piecewise(*branches, (law.score[-1].value, True))


def _announced(value: Any, what: str) -> Any:
    if value.has(sp.Float):
        digits = min(map(digits_of, value.atoms(sp.Float)))
        warn(f"sympy found no closed form for {what}; the value is numerical, to {digits} digits.")
    return value


def density(F: str | sp.Lambda) -> sp.Lambda:
    """Return the density of a named law as a ``sympy.Lambda``; a Lambda is returned as it is.

    Parameters
    ----------
    F : {"normal", "logistic", "laplace", "cauchy"} or sympy.Lambda

    Examples
    --------
    >>> from rankbook import symbolic
    >>> symbolic.density("cauchy")
    Lambda(x, 1/(pi*(x**2 + 1)))
    """
    if isinstance(F, sp.Lambda):
        return F
    if not isinstance(F, str):
        raise TypeError(f"Give the name of a law, or sympy.Lambda(x, density), not {F!r}.")
    return sp.Lambda(x, _DENSITIES[choose(F, _DENSITIES, "distribution")])


def efficient_score(F: str | sp.Lambda) -> sp.Lambda:
    r"""Derive :math:`\varphi_F = -(f'/f) \circ F^{-1}` from the density (chapter 1).

    Parameters
    ----------
    F : str or sympy.Lambda

    Returns
    -------
    sympy.Lambda

    Raises
    ------
    ValueError
        If the Fisher information diverges, or sympy cannot invert the distribution function.

    Examples
    --------
    >>> from rankbook import symbolic
    >>> symbolic.efficient_score("logistic")
    Lambda(u, 2*u - 1)
    """
    F = density(F)
    if u in F.free_symbols:
        raise ValueError("The score is a function of u, so give the parameter u another name.")
    return sp.Lambda(u, derived(_efficient_score, F))


def score_variance(score: str | Score | sp.Lambda) -> sp.Expr:
    r"""Derive :math:`A^2(\varphi) = \int_0^1 (\varphi - \bar\varphi)^2` (chapter 1).

    Parameters
    ----------
    score : str, Score or sympy.Lambda

    Examples
    --------
    >>> import sympy as sp
    >>> from rankbook import symbolic
    >>> u = sp.Symbol("u")
    >>> symbolic.score_variance("wilcoxon"), symbolic.score_variance(sp.Lambda(u, u**2))
    (1/12, 4/45)
    """
    return _announced(derived(_variance, _as_lambda(score)), "the variance of the score")


def gamma(score: str | Score | sp.Lambda, G: str | sp.Lambda) -> sp.Expr:
    r"""Derive :math:`\gamma(\varphi, G) = \int g \, d\varphi(G)` (chapter 1).

    Parameters
    ----------
    score : str, Score or sympy.Lambda
    G : str or sympy.Lambda

    Examples
    --------
    >>> from rankbook import symbolic
    >>> symbolic.gamma("wilcoxon", "normal")
    1/(2*sqrt(pi))
    """
    return _announced(derived(_gamma, _as_lambda(score), density(G)), "gamma")


def information(F: str | sp.Lambda, G: str | sp.Lambda | None = None) -> sp.Expr:
    r"""Derive :math:`K_{FG} = \int_0^1 \varphi_F \varphi_G`, or :math:`K_{FF}` (chapter 1).

    Parameters
    ----------
    F : str or sympy.Lambda
        The reference law, which must have finite Fisher information.
    G : str or sympy.Lambda, optional
        The law of the errors; by default `F`.

    Examples
    --------
    >>> from rankbook import symbolic
    >>> symbolic.information("logistic"), symbolic.information("normal", "logistic")
    (1/3, 1/sqrt(pi))
    """
    value = derived(_information, density(F), density(F if G is None else G))
    return _announced(value, "the information")
