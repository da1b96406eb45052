"""Derive a formula in free parameters case by case, check each case, and join them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp

from rankbook._solvers.integration import DivergentIntegralError
from rankbook.symbolic._calculus import Term, quadrature, tidy
from rankbook.symbolic._cases import CASE, Case, Claim, settled
from rankbook.symbolic._conditions import allowed, borders, readable, sample, satisfies

_MOST_CASES = 12
_CHECKS = 4  # values of the parameters at which each case is checked

Derivation = Callable[..., Any]
Branches = dict[Any, Any]  # for each formula, the condition under which it holds


def _agrees(claim: Claim, point: dict[Any, Any]) -> bool | None:
    """Compare a claim with quadrature; None if quadrature does not settle, near a divergence."""
    value = sp.N((claim.value - claim.constant).subs(point), 20)
    if not value.is_finite:
        return False
    terms = [Term(*(sp.sympify(part).subs(point) for part in term)) for term in claim.terms]
    found = []
    for digits in (10, 16):
        parts = [float(quadrature(term, digits)) for term in terms]
        found.append(sum(parts))
        error = abs(complex(value) - found[-1])
        if error <= 1e-7 * sum(map(abs, parts)) + 1e-12:
            return True
    return None if error <= 100 * abs(found[1] - found[0]) else False


def _check(case: Case, condition: Any) -> None:
    """Refuse a case unless quadrature confirms it, at points spread over its condition."""
    points = [p for p in sample(list(case.point), condition) if satisfies(p, condition)]
    points.sort(key=lambda point: tuple(point.values()))
    places = {k * (len(points) - 1) // (_CHECKS - 1) for k in range(_CHECKS)}
    points = [points[k] for k in sorted(places)] if points else [case.point]
    for claim in case.claims:
        verdicts = [_agrees(claim, point) for point in points]
        if False in verdicts or verdicts.count(True) < min(2, len(points)):
            raise ValueError(
                f"sympy gives {claim.value} for an integral, but quadrature does not confirm it: "
                "substitute values for the parameters."
            )


def _open_cases(derive: Derivation, functions: tuple[Any, ...]) -> tuple[Branches, Any]:
    """Derive at sample points until each is in a known case; also return where we have been."""
    symbols = list(sp.ordered(sp.Tuple(*functions).free_symbols))
    branches: Branches = {}
    explored: list[Any] = []
    tried: list[dict[Any, Any]] = []
    errors: list[ValueError] = []
    while len(tried) < _MOST_CASES:
        known = sp.Or(*explored)
        fresh = (p for p in sample(symbols, known) if p not in tried and not satisfies(p, known))
        if (point := next(fresh, None)) is None:
            break
        tried.append(point)
        token = CASE.set(case := Case(point))
        try:
            formula = settled(derive(*functions))
            condition = readable(sp.And(*case.conditions))
            explored.append(condition)
            _check(case, condition)
            branches[formula] = branches.get(formula, sp.false) | condition
        except DivergentIntegralError as error:
            explored.append(readable(sp.And(*case.conditions)))
            errors.append(error)
        except ValueError as error:
            errors.append(error)
        finally:
            CASE.reset(token)
    if not branches:
        raise errors[0] if errors else ValueError(f"Give values to the parameters {symbols}.")
    return branches, sp.Or(*explored)


def _branches(derive: Derivation, functions: tuple[Any, ...]) -> Branches:
    """Return the open cases, and the borders between them, which are derived on their own."""
    symbols = sp.Tuple(*functions).free_symbols
    if not symbols:
        return {derive(*functions): sp.true}
    branches, explored = _open_cases(derive, functions)
    for symbol in sp.ordered(symbols):
        for value in borders(symbol, explored):
            covered = sp.Or(*branches.values()).xreplace({symbol: value})
            if not allowed(symbol, value) or covered in (True, sp.true):
                continue
            try:
                there = _branches(derive, tuple(f.xreplace({symbol: value}) for f in functions))
            except ValueError:  # there is no answer on this border, so we claim none
                continue
            for formula, condition in there.items():
                same = (f for f in branches if tidy(f.subs(symbol, value) - formula) == 0)
                key = next(same, formula)
                branches[key] = branches.get(key, sp.false) | (sp.Eq(symbol, value) & condition)
    return branches


@lru_cache(maxsize=256)
def derived(derive: Derivation, *functions: Any) -> Any:
    """Return ``derive(*functions)``; with parameters, each formula carries its condition."""
    # Stand-ins are real, and cannot be taken for a variable of integration.
    symbols = sp.ordered(sp.Tuple(*functions).free_symbols)
    inner = {s: sp.Dummy(s.name, **{**s.assumptions0, "real": True}) for s in symbols}
    branches = _branches(derive, tuple(f.xreplace(inner) for f in functions))
    pairs = [(formula, readable(condition)) for formula, condition in branches.items()]
    return sp.Piecewise(*pairs).xreplace({new: old for old, new in inner.items()})
