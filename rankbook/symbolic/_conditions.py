"""Conditions on parameters: where to sample them, where they change, and how to write them."""

from itertools import product
from typing import Any

import sympy as sp

# Unremarkable numbers, which are unlikely to fall where two cases meet.
_REALS = [sp.Rational(k, 101) for k in (271, 71, 31, 533, 13, 137, 1709, -71, -271, -13)]
_INTEGERS = [sp.Integer(k) for k in (3, 6, 2, 1, 11, 0, -1, -4)]
_MOST_POINTS = 300


def allowed(symbol: Any, value: Any) -> bool:
    """Tell whether a number has all that is assumed of a symbol."""
    return all(getattr(value, f"is_{fact}") == truth for fact, truth in symbol.assumptions0.items())


def _atoms(condition: Any) -> list[Any]:
    return list(sp.ordered(condition.atoms(sp.core.relational.Relational)))


def _elementary(relation: Any) -> bool:
    """Tell whether a relation is in one symbol, and of a kind that sympy solves reliably."""
    difference = relation.lhs - relation.rhs
    if len(difference.free_symbols) != 1 or not difference.is_rational_function():
        return False
    parts = (sp.factor_list(part)[1] for part in sp.fraction(sp.together(difference)))
    return all(sp.degree(f, *f.free_symbols) <= 2 for factors in parts for f, _ in factors)


def borders(symbol: Any, condition: Any) -> list[Any]:
    """Return the values of a symbol at which a part of a condition changes, in order."""
    t, found = sp.Dummy(real=True), set()
    for relation in _atoms(condition):
        if relation.free_symbols == {symbol} and _elementary(relation):
            for part in sp.fraction(sp.together((relation.lhs - relation.rhs).subs(symbol, t))):
                found |= set(sp.solve(part, t))
    return sorted(found)


def sample(symbols: list[Any], condition: Any) -> list[dict[Any, Any]]:
    """Return points at which to try the symbols, with some on each side of a known border."""
    axes = []
    for symbol in symbols:
        edges = borders(symbol, condition)
        edges = [edges[0] - 1, *edges, edges[-1] + 1] if edges else []
        shares = sp.Rational(37, 101), sp.Rational(71, 101)
        near = [a + t * (b - a) for a, b in zip(edges, edges[1:], strict=False) for t in shares]
        values = _INTEGERS + [sp.ceiling(v) for v in near] if symbol.is_integer else _REALS + near
        axes.append([value for value in dict.fromkeys(values) if allowed(symbol, value)])
    width = max(2, int(_MOST_POINTS ** (1 / len(symbols))))
    places = sorted(product(*(range(min(len(axis), width)) for axis in axes)), key=sum)
    # Each axis starts one step further on, so that the first point has no two values alike.
    turned = [axis[k % len(axis) :] + axis[: k % len(axis)] for k, axis in enumerate(axes)]
    return [
        {symbol: axis[i] for symbol, axis, i in zip(symbols, turned, place, strict=True)}
        for place in places
    ]


def satisfies(point: dict[Any, Any], condition: Any) -> bool:
    """Tell whether a condition is true at a point."""
    try:
        return condition.xreplace(point) in (True, sp.true)
    except TypeError:  # it compares a complex number there
        return False


def _as_intervals(symbol: Any, condition: Any) -> Any:
    """Write a condition on one symbol as intervals, less what its assumptions already say."""
    edges = sorted({sp.S.Zero, *borders(symbol, condition)})
    parts = [(sp.FiniteSet(edge), edge) for edge in edges]
    parts += [(sp.Interval.open(a, b), (a + b) / 2) for a, b in zip(edges, edges[1:], strict=False)]
    parts += [(sp.Interval.open(-sp.oo, edges[0]), edges[0] - 1)]
    parts += [(sp.Interval.open(edges[-1], sp.oo), edges[-1] + 1)]
    region = sp.Union(*(part for part, inside in parts if satisfies({symbol: inside}, condition)))
    t = sp.Dummy(real=True)
    return region.as_relational(t).xreplace({t: symbol})


def readable(condition: Any) -> Any:
    """Return the same condition, with what it says about each single symbol as intervals."""
    condition = sp.sympify(condition)
    alone: dict[Any, list[Any]] = {}
    rest = []
    for part in sp.And.make_args(condition):
        if len(part.free_symbols) == 1 and all(map(_elementary, _atoms(part))):
            (symbol,) = part.free_symbols
            alone.setdefault(symbol, []).append(part)
        else:
            rest.append(part)
    return sp.And(*(_as_intervals(s, sp.And(*parts)) for s, parts in alone.items()), *rest)
