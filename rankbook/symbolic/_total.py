"""A sum of integrals: exact if sympy can do each, and otherwise to many digits."""

from functools import lru_cache
from typing import Any

import sympy as sp

from rankbook._solvers.integration import DivergentIntegralError
from rankbook.symbolic._calculus import (
    SYMPY_SECONDS,
    Term,
    closed_form,
    hopeless,
    many_digits,
    tidy,
    within,
)
from rankbook.symbolic._cases import claim, parameters, settled
from rankbook.symbolic._ends import converges

_UNFINISHED = (sp.Integral, sp.Limit, sp.AccumBounds, sp.meijerg, sp.nan)


def _from_zero(integrand: Any, variable: Any) -> Any:
    """Integrate over the positive numbers, by sympy's tables of Meijer's G function."""
    t = sp.Dummy("t", positive=True)
    # Powers of 1 + t/k and of k + t must meet in one power, or the answer is itself a G function.
    powers = integrand.subs(variable, t).replace(
        lambda part: part.is_Pow and part.base.is_Add and part.base.is_positive,
        lambda power: sp.expand_power_base(sp.factor(power.base) ** power.exp),
    )
    factor, rest = sp.powsimp(powers).as_independent(t, as_Add=False)
    return factor * sp.integrate(rest, (t, 0, sp.oo), meijerg=True, conds="none")


@lru_cache(maxsize=1024)
def formula(term: Term) -> Any:
    """Return an integral with parameters, for those at which it converges; None if sympy fails."""
    integrand, variable, lo, hi = term
    attempts = [lambda: sp.integrate(integrand, (variable, lo, hi), conds="none")]
    even = lo == -sp.oo and integrand.subs(variable, -variable) == integrand
    if hi == sp.oo and (lo == 0 or even):
        attempts.insert(0, lambda: (2 if even else 1) * _from_zero(integrand, variable))
    for attempt in [] if hopeless(integrand) else attempts:
        value = within(SYMPY_SECONDS, attempt)
        if value is not None and not value.has(*_UNFINISHED):
            return value
    return None


def _value(term: Term) -> Any:
    """Return one integral, or NaN if it diverges."""
    if term.integrand == 0 or not parameters(*term):
        value = closed_form(term)
        return many_digits(term) if value is None else value
    factor, rest = term.integrand.as_independent(term.variable, as_Add=False)
    if not parameters(rest, term.lo, term.hi):
        return settled(factor) * _value(term._replace(integrand=rest))
    if not converges(term):
        return sp.nan
    value = formula(term)
    if value is None:
        raise ValueError(
            "sympy found no closed form, and quadrature needs numbers: substitute values for the "
            "parameters."
        )
    return settled(value)


def total(terms: list[Term], what: str, constant: Any = 0) -> Any:
    """Return a constant plus some integrals: exact if all have closed forms, else a Float."""
    values = [sp.sympify(constant), *map(_value, terms)]
    if any(value.has(sp.oo, -sp.oo, sp.zoo, sp.nan) for value in values):
        raise DivergentIntegralError(
            f"The integral for {what} diverges, or converges too slowly to be computed."
        )
    result = tidy(sp.Add(*values))
    claim(result, terms, values[0])
    return result
