"""How a function behaves at an end of its interval: its limit, and whether it is integrable."""

from functools import lru_cache
from typing import Any

import sympy as sp

from rankbook.symbolic._calculus import SYMPY_SECONDS, Term, within
from rankbook.symbolic._cases import compare, parameters, settled, sign, typical


@lru_cache(maxsize=1024)
def _sympy_limit(expression: Any, variable: Any, point: Any, side: str) -> Any:
    value = within(SYMPY_SECONDS, lambda: sp.limit(expression, variable, point, side))
    return sp.nan if value is None or value.has(sp.Limit, sp.AccumBounds) else value


def _by_substitution(expression: Any, variable: Any, point: Any) -> Any:
    """Return the value at a point, or None if that need not be the limit."""
    if point.is_infinite:
        return None
    value = expression.subs(variable, point)
    if any(power.base == 0 for power in value.atoms(sp.Pow)):  # 0**k is 0, 1 or infinite
        return None
    return settled(value) if value in (sp.oo, -sp.oo) or typical(value).is_finite else None


def _order(expression: Any, variable: Any, point: Any, side: str) -> Any:
    """Return the power p for which a function is like |variable - point|**p, or like variable**p.

    It is the limit of the logarithmic derivative times that distance, and NaN if sympy finds none.
    """
    distance = variable if point.is_infinite else variable - point
    rates = (f.diff(variable) / f for f in sp.Mul.make_args(expression) if f.has(variable))
    rate = sp.together(sp.Add(*(sp.powsimp(distance * rate) for rate in rates)))
    return settled(_sympy_limit(rate, variable, point, side))


def limit(expression: Any, variable: Any, point: Any, side: str) -> Any:
    """Return a one-sided limit, or NaN if sympy finds none."""
    value = _by_substitution(expression, variable, point)
    if value is not None:
        return value
    if any(parameters(power.exp) for power in expression.atoms(sp.Pow) if power.base.has(variable)):
        # Here sympy may answer for some of the parameters' values only, without saying so.
        if expression.is_Add:
            return sp.Add(*(limit(part, variable, point, side) for part in expression.args))
        order = _order(expression, variable, point, side)
        if order is sp.nan:
            return sp.nan
        if direction := sign(-order if point.is_infinite else order):
            return sp.S.Zero if direction > 0 else sp.zoo
    return settled(_sympy_limit(expression, variable, point, side))


def _integrable(integrand: Any, variable: Any, point: Any, side: str) -> bool:
    value = _by_substitution(integrand, variable, point)
    if value is not None and not value.is_infinite:
        return True
    order = _order(integrand, variable, point, side)
    if order is not sp.nan:
        return compare(order, sp.S.NegativeOne) == (-1 if point.is_infinite else 1)
    parts = sp.expand(integrand, power_base=False, power_exp=False)
    if not parts.is_Add:
        raise ValueError(
            f"Cannot tell for which parameters the integral of {integrand} converges at {point}: "
            "declare them positive, or give them values."
        )
    return all(_integrable(part, variable, point, side) for part in parts.args)


def converges(term: Term) -> bool:
    """Tell whether an integral converges at both ends, and confine the case accordingly."""
    integrand, variable, lo, hi = term
    return _integrable(integrand, variable, lo, "+") and _integrable(integrand, variable, hi, "-")
