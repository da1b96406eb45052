"""Parse linear constraints such as ``"a = 2 * b, c = 1"``. Nothing in them is executed."""

import ast
import re
from itertools import pairwise

import numpy as np

from rankbook._input.options import unknown
from rankbook._input.spelling import find_name, name_pattern
from rankbook._types import Array


def parse_constraints(text: str, names: list[str]) -> Array:
    """Rows of ``[R, r]``. Names may hold any character, with or without backticks."""
    spellings = [name_pattern(name) for name in sorted(names, key=len, reverse=True)]
    pattern = r"`([^`]*)`|(?<![\w.])({})(?![\w.\[])".format("|".join(spellings))

    def position(found: re.Match[str]) -> str:
        typed = found[2] if found[1] is None else found[1]
        if (name := find_name(typed, names)) is None:
            raise ValueError(f"In {text!r}: {unknown(typed, names, 'parameter')}")
        return f" _[{names.index(name)}] "

    source, rest = re.sub(pattern, position, text), re.sub(pattern, " ", text)
    if stray := re.search(r"(?<![\w.])[^\W\d][\w.]*", rest):
        raise ValueError(f"In {text!r}: {unknown(stray[0], names, 'parameter')}")
    try:
        if not re.fullmatch(r"(?:[-+*/=,().\d\s]|(?<=[\d.])[eE](?=[-+]?\d)|(?<=\d)_)*", rest):
            raise SyntaxError
        with np.errstate(over="raise"):
            rows = [row for part in source.split(",") for row in _equalities(part, len(names))]
    except (SyntaxError, ArithmeticError, RecursionError):
        raise ValueError(
            f"{text!r} is not a linear constraint. Write equalities between sums of parameters "
            "and numbers, such as 'a = b' or 'a + 2 * b = 1'."
        ) from None
    return np.array(rows) * np.append(np.ones(len(names)), -1) + 0.0


def _equalities(source: str, k: int) -> list[Array]:
    texts = [" ".join(side.split()) for side in re.split("==?", source)]
    if len(texts) < 2:
        raise SyntaxError
    sides = [_linear(ast.parse(text, mode="eval").body, k) for text in texts]
    return [left - right for left, right in pairwise(sides)]


def _linear(node: ast.expr, k: int) -> Array:
    """The k coefficients of a linear expression, followed by its constant."""
    match node:
        case ast.Subscript(slice=ast.Constant(value=int(position))):
            return np.eye(1, k + 1, position)[0]
        case ast.Constant(value=int(number) | float(number)) if np.isfinite(float(number)):
            return float(number) * np.eye(1, k + 1, k)[0]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign):
            return _linear(node.operand, k) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp():
            left, right = _linear(node.left, k), _linear(node.right, k)
            match node.op:
                case ast.Add():
                    return left + right
                case ast.Sub():
                    return left - right
                case ast.Mult() if not left[:-1].any():
                    return left[-1] * right
                case ast.Mult() if not right[:-1].any():
                    return left * right[-1]
                case ast.Div() if right[-1] and not right[:-1].any():
                    return left / right[-1]
    raise SyntaxError
