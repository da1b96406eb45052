"""The two sides of a formula: arithmetic on the left, and an algebra of terms on the right."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, product
from typing import Any

from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import Token

from rankbook._input.formulas.syntax import as_code, label, our_spelling, quote, quote_all
from rankbook._input.options import unknown
from rankbook._messages import warn

MAX_INTERACTIONS = 4096

#: The codes of a term's factors, among which a number scales it. The intercept has none.
Term = tuple[str, ...]
_Terms = dict[frozenset[str], Term]


def split_formula(text: str, columns: Sequence[str]) -> tuple[str, Any]:
    """The code of the response, and formulaic's tree of the right side."""
    quoted, problem = quote_all(text, columns), "It needs one response, a '~' and terms."
    for tilde in re.finditer("~", quoted):
        with suppress(SyntaxError):  # Python has a ~ too
            response = as_code(quoted[: tilde.start()])
            try:
                tree = DefaultFormulaParser().get_ast(f"y ~ {quoted[tilde.end() :]}")
                return response, tree.args[1]
            except Exception as error:
                problem = label(str(error).partition("\n")[0]).rstrip(".") + "."
                break
    raise ValueError(
        f"Cannot read the formula {text!r}. {problem} Write it as 'y ~ a + C(b)'; put a name with "
        f"spaces or symbols in backticks, and arithmetic in I(...).{our_spelling(text)}"
    )


def expand(tree: Any, dot: Sequence[str], columns: Sequence[str]) -> list[Term]:
    """The terms of a right side, lowest order first. `dot` are the columns that ``.`` means."""
    terms = _Algebra(dot, columns).terms(tree).values()
    _require_few(sum(len(term) > 1 for term in terms))
    seen = set()
    for term in terms:
        factors = frozenset(filter(is_code, term))
        if factors in seen or (term and not factors):
            raise ValueError(
                f"The term {term_label(term)!r} adds only a constant to the formula, where "
                "operators join terms. Put arithmetic in I(...), as in I(2 * x) or I(x + 1)."
            )
        seen.add(factors)
    return sorted(terms, key=lambda term: sum(map(is_code, term)))


def is_code(factor: str) -> bool:
    """Whether a factor is an expression, and not a number."""
    return not factor.replace(".", "", 1).isdecimal()


def codes_in(terms: Iterable[Term]) -> list[str]:
    """The distinct expressions in some terms."""
    return list(dict.fromkeys(filter(is_code, chain(*terms))))


def term_label(term: Term) -> str:
    return ":".join(map(label, term))


class _Algebra:
    """Wilkinson and Rogers's operators. What would vanish from the model is reported."""

    def __init__(self, dot: Sequence[str], columns: Sequence[str]) -> None:
        self.dot, self.columns = dot, columns

    def terms(self, node: Any) -> _Terms:
        later = []
        while not isinstance(node, Token) and len(node.args) == 2:  # a long sum is a deep tree
            later.append(node)
            node = node.args[0]
        if isinstance(node, Token):
            text = node.token
            terms = _distinct([() if text == "1" else (as_code(text) if is_code(text) else text,)])
        elif node.args:
            terms = self.apply(node.operator.symbol, {}, self.terms(node.args[0]))
        else:
            terms = _distinct((quote(name),) for name in self.dot)
        for step in reversed(later):
            terms = self.apply(step.operator.symbol, terms, self.terms(step.args[1]))
        return terms

    def apply(self, symbol: str, left: _Terms, right: _Terms) -> _Terms:
        if symbol == "+":
            return left | right
        if symbol == "-":
            for key in right:
                if key and key not in left:
                    self.report_absent(right[key])
            return {key: term for key, term in left.items() if key not in right}
        if symbol == "in":
            symbol, left, right = "/", right, left
        first, second = (" + ".join(map(term_label, side.values())) for side in (left, right))
        if len(left) == 1 and first and (left == right or symbol in ("**", "^")):
            operator = {"^": "**", ":": "*"}.get(symbol, symbol)
            raise ValueError(
                f"In a formula, {first}{symbol}{second or 1} is just {first}. "
                f"For arithmetic, write I({first}{operator}{second or 1})."
            )
        if symbol == ":":
            return _cross(left, right)
        if symbol == "*":
            return left | right | _cross(left, right)
        if symbol == "/":
            return left | _cross(_distinct([chain(*left.values())]), right)
        if symbol in ("**", "^") and (second or "1").isdecimal():
            power = left
            for _ in range(min(int(second or 1), len(left)) - 1):
                power = _cross(power, left)
            return power
        raise ValueError(f"The formula has a {symbol!r} that joins no terms. Put it in I(...).")

    def report_absent(self, term: Term) -> None:
        for name in (label(code) for code in term if code.isidentifier()):
            if name not in self.columns:
                raise ValueError(f"In '- {name}': {unknown(name, self.columns, 'column')}")
        if term_label(term) in self.dot or term_label(term) not in self.columns:
            warn(
                f"'- {term_label(term)}' removes nothing, since no such term stands before it. "
                "For a difference, write I(a - b)."
            )


def _distinct(terms: Iterable[Iterable[str]]) -> _Terms:
    found: _Terms = {}
    for factors in terms:
        term = tuple(dict.fromkeys(factors))
        found.setdefault(frozenset(term), term)
    return found


def _cross(left: _Terms, right: _Terms) -> _Terms:
    found: _Terms = {}
    for a, b in product(left, right):
        if a | b not in found:
            found[a | b] = tuple(dict.fromkeys(left[a] + right[b]))
            _require_few(len(found))
    return found


def _require_few(count: int) -> None:
    if count > MAX_INTERACTIONS:
        raise ValueError(
            f"The formula expands to too many terms: the limit is {MAX_INTERACTIONS:,} "
            "interactions. Keep those of low order, as (a + b + c)**2 does."
        )
