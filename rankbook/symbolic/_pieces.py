"""A sympy function as a list of smooth pieces."""

from functools import cmp_to_key
from typing import Any, NamedTuple

import sympy as sp

from rankbook.symbolic._calculus import SYMPY_SECONDS, within, x
from rankbook.symbolic._cases import compare, parameters, settled, sign, typical
from rankbook.symbolic._ends import limit


class Piece(NamedTuple):
    """A function between ``lo`` and ``hi``: its formula, its derivative and its end values."""

    lo: Any
    hi: Any
    value: Any
    slope: Any
    first: Any
    last: Any


def between(lo: Any, hi: Any, share: Any = sp.S.Half) -> Any:
    """Return a point inside an interval, which may be infinite."""
    if lo.is_infinite and hi.is_infinite:
        return 4 * share - sp.Rational(7, 4)
    if lo.is_infinite or hi.is_infinite:
        return hi - 2 * share if lo.is_infinite else lo + 2 * share
    return lo + share * (hi - lo)


def _roots(expression: Any, variable: Any) -> list[Any]:
    """Return the real points at which an expression is zero."""
    roots = within(SYMPY_SECONDS, lambda: sp.solve(expression, variable))
    if roots is None or expression.has(sp.sin, sp.cos, sp.tan):
        raise ValueError(f"Cannot tell where {expression} is zero; give the points explicitly.")
    return [root for root in map(settled, roots) if typical(root).is_real]


def _possible_poles(formula: Any, variable: Any) -> list[Any]:
    """Return the polynomials at whose zeros some value of the parameters may put a pole."""
    powers = formula.atoms(sp.Pow) if parameters(formula) else ()
    bases = (p.base for p in powers if not (p.exp.is_integer and p.exp.is_nonnegative))
    return [b for b in bases if b.has(variable) and b.is_polynomial(variable) and not b.is_positive]


def _sign_on(expression: Any, variable: Any, lo: Any, hi: Any) -> int:
    """Return the sign of an expression between two points, where it has no zero."""
    slope = expression.diff(variable)
    if slope == 0 or slope.has(variable):
        return sign(expression.subs(variable, between(lo, hi)))
    # For a line, ask only what ordering the zeros has asked: that adds no needless condition.
    return sign(slope) * (1 if compare(-expression.subs(variable, 0) / slope, lo) <= 0 else -1)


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
    formula = settled(formula)
    conditions = formula.atoms(sp.core.relational.Relational)
    changes = [c.lhs - c.rhs for c in conditions] + _possible_poles(formula, variable)
    roots = {root for change in changes for root in _roots(change, variable)}
    cuts = [root for root in sp.ordered(roots) if compare(root, lo) > 0 > compare(root, hi)]
    edges = [lo, *sorted(cuts, key=cmp_to_key(compare)), hi]
    pieces = []
    for a, b in zip(edges, edges[1:], strict=False):
        point = between(a, b)
        truths = {c: c.func(_sign_on(c.lhs - c.rhs, variable, a, b), 0) for c in conditions}
        value = formula.xreplace(truths)
        if value is sp.nan and variable is x:  # a Piecewise density with no last branch
            value = sp.S.Zero
        if not typical(value.subs(variable, point)).is_extended_real:
            raise ValueError(f"The function is not a real number at {variable} = {point}.")
        ends = limit(value, variable, a, "+"), limit(value, variable, b, "-")
        pieces.append(Piece(a, b, value, value.diff(variable), *ends))
    return pieces
