"""Decisions that depend on free parameters, and the conditions that they impose.

A derivation runs for one *case*. It keeps the parameters as symbols, but settles each question
about them (is this corner left of that one? does this integral converge?) at one sample point, and
notes the answer as a condition. Its result holds wherever all the answers are the same.
"""

from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy as sp

from rankbook.symbolic._calculus import Term, tidy, u, x


class Claim(NamedTuple):
    """That ``value`` is the sum of some integrals and a constant."""

    value: Any
    terms: list[Term]
    constant: Any


@dataclass
class Case:
    """A value for each parameter, with what a derivation has assumed and has claimed so far."""

    point: dict[Any, Any]
    conditions: list[Any] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)


CASE: ContextVar[Case] = ContextVar("case")


def parameters(*expressions: Any) -> set[Any]:
    """Return the free symbols, other than the variables of integration."""
    return set(sp.Tuple(*expressions).free_symbols - {x, u})


def typical(expression: Any) -> Any:
    """Return the number that an expression is at the sample point."""
    expression = sp.sympify(expression)
    return sp.N(expression.subs(CASE.get().point) if parameters(expression) else expression, 20)


def claim(value: Any, terms: list[Term], constant: Any) -> None:
    """Note an identity in the parameters, to be checked once the conditions are all known."""
    if parameters(value, constant, *terms):
        CASE.get().claims.append(Claim(value, terms, constant))


def _undecided(expression: Any) -> ValueError:
    return ValueError(f"Cannot tell the sign of {expression}: give values to any parameters.")


def sign(expression: Any) -> int:
    """Return -1, 0 or 1, and confine the case to the parameters that give the same answer."""
    number = typical(expression)
    if not number.is_extended_real:
        raise _undecided(expression)
    answer = 0 if abs(number) < 1e-18 else 1 if number > 0 else -1
    if parameters(expression):
        finite = expression.xreplace({sp.oo: 1, -sp.oo: -1}) if expression.is_Mul else expression
        if finite.has(sp.oo, -sp.oo) or (answer == 0 and tidy(expression) != 0):
            raise _undecided(expression)
        if answer != 0:
            CASE.get().conditions.append(answer * finite > 0)
    return answer


def compare(a: Any, b: Any) -> int:
    """Return the sign of a - b, either of which may be infinite."""
    if a == b:
        return 0
    if a.is_infinite or b.is_infinite:
        return sign(a) if a.is_infinite else -sign(b)
    return sign(a - b)


def holds(relation: Any) -> Any:
    """Return the truth of an equation or inequality in the parameters."""
    return relation.func(compare(relation.lhs, relation.rhs), 0)


def settled(expression: Any) -> Any:
    """Choose the branches that depend on parameters alone, and keep clear of poles and cuts."""
    if not parameters(expression):
        return expression

    def ours(part: Any) -> bool:
        return bool(parameters(part)) and not part.has(x, u)

    expression = expression.replace(lambda part: part.is_Relational and ours(part), holds)
    expression = expression.replace(
        lambda part: isinstance(part, sp.sign) and ours(part), lambda part: sign(part.args[0])
    )
    expression = expression.replace(
        lambda part: part.is_Pow and part.base == 0 and ours(part),
        lambda part: 0 ** sp.S(sign(part.exp)),
    )
    for part in sp.ordered(expression.atoms(sp.Pow, sp.log)):
        base = part.args[0]
        harmless = part.is_Pow and part.exp.is_integer and part.exp.is_nonnegative
        if ours(base) and not harmless and typical(base).is_real:
            sign(base)
    return expression
