"""A sympy function as a list of smooth pieces."""

from typing import Any, NamedTuple

import sympy as sp

from rankbook.symbolic._calculus import (
    SYMPY_SECONDS,
    within,
    x,
)


class Piece(NamedTuple):
    """A function between ``lo`` and ``hi``: its formula, its derivative and its end values."""

    lo: Any
    hi: Any
    value: Any
    slope: Any
    first: Any
    last: Any


def typical(expression: Any) -> Any:
    """Return a number for an expression, with a plausible value for each free parameter."""
    expression = sp.sympify(expression)
    values = {s: 3 if s.is_integer else sp.Rational(7, 10) for s in expression.free_symbols}
    return sp.N(expression.subs(values), 20)


def between(lo: Any, hi: Any, share: Any = sp.S.Half) -> Any:
    """Return a point inside an interval, which may be infinite."""
    if lo.is_infinite and hi.is_infinite:
        return 4 * share - sp.Rational(7, 4)
    if lo.is_infinite or hi.is_infinite:
        return hi - 2 * share if lo.is_infinite else lo + 2 * share
    return lo + share * (hi - lo)


def limit(expression: Any, variable: Any, point: Any, side: str) -> Any:
    """Return a one-sided limit, or NaN if sympy finds none."""
    if point.is_finite:
        value = expression.subs(variable, point)
        if value.is_finite or value in (sp.oo, -sp.oo):
            return value
    value = within(SYMPY_SECONDS, lambda: sp.limit(expression, variable, point, side))
    return sp.nan if value is None or value.has(sp.Limit, sp.AccumBounds) else value


def split(function: Any, variable: Any, lo: Any, hi: Any) -> list[Piece]:
    """Cut a Lambda wherever an Abs, sign, Min, Max, Heaviside or Piecewise changes its branch."""
    if len(function.variables) != 1:
        raise ValueError(f"The Lambda must have one argument, not {len(function.variables)}.")
    formula = function(variable)
    formula = formula.xreplace({f: sp.Rational(str(f)) for f in formula.atoms(sp.Float)})
    if formula.has(sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.DiracDelta):
        raise ValueError("Write a function with steps as a sympy.Piecewise.")
    formula = formula.replace(sp.Abs, lambda a: sp.Piecewise((-a, a < 0), (a, True)))
    formula = formula.rewrite((sp.sign, sp.Heaviside, sp.Min, sp.Max), sp.Piecewise)
    formula = sp.piecewise_fold(formula)
    conditions = [c for c in formula.atoms(sp.core.relational.Relational) if c.has(variable)]
    cuts = set()
    for condition in conditions:
        difference = condition.lhs - condition.rhs
        roots = within(SYMPY_SECONDS, lambda d=difference: sp.solve(d, variable))  # type: ignore[misc]
        if roots is None or difference.has(sp.sin, sp.cos, sp.tan):
            raise ValueError(f"Cannot tell where {condition} holds; give the points explicitly.")
        cuts |= {root for root in roots if typical(root).is_real and lo < typical(root) < hi}
    edges = [lo, *sorted(cuts, key=typical), hi]
    pieces = []
    for a, b in zip(edges, edges[1:], strict=False):
        point = between(a, b)
        truths = {c: c.func(typical((c.lhs - c.rhs).subs(variable, point)), 0) for c in conditions}
        value = formula.xreplace(truths)
        if value is sp.nan and variable is x:  # a Piecewise density with no last branch
            value = sp.S.Zero
        if not typical(value.subs(variable, point)).is_extended_real:
            raise ValueError(f"The function is not a real number at {variable} = {point}.")
        ends = limit(value, variable, a, "+"), limit(value, variable, b, "-")
        pieces.append(Piece(a, b, value, value.diff(variable), *ends))
    return pieces
