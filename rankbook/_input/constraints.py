"""Parse linear constraints such as ``"a = 2 * b, c = 1"``. Nothing in them is executed."""

import ast
import re
from itertools import pairwise

import numpy as np

from rankbook._input.options import unknown
from rankbook._types import Array


def parse_constraints(text: str, names: list[str]) -> Array:
    """Rows of ``[R, r]``. Names may hold any character, with or without backticks."""
    longest_first = "|".join(re.escape(name) for name in sorted(names, key=len, reverse=True))
    pattern = rf"`({longest_first})`|(?<![\w.])({longest_first})(?![\w.\[])"
    source = re.sub(pattern, lambda found: f" _[{names.index(found[1] or found[2])}] ", text)
    if stray := re.search(r"`([^`]*)`|(?<![\w.])([^\W\d_][\w.]*)", source):
        raise ValueError(f"In {text!r}: {unknown(stray[1] or stray[2], names, 'parameter')}")
    rows = []
    try:
        for constraint in source.split(","):
            sides = [
                _linear(ast.parse(side.strip(), mode="eval").body, len(names))
                for side in re.split("==?", constraint)
            ]
            if len(sides) < 2:
                raise SyntaxError
            rows += [left - right for left, right in pairwise(sides)]
    except SyntaxError:
        raise ValueError(
            f"{text!r} is not a linear constraint. Write equalities between sums of parameters "
            "and numbers, such as 'a = b' or 'a + 2 * b = 1'."
        ) from None
    return np.array(rows) * np.append(np.ones(len(names)), -1) + 0.0


def _linear(node: ast.expr, k: int) -> Array:
    """The k coefficients of a linear expression, followed by its constant."""
    match node:
        case ast.Subscript(slice=ast.Constant(value=int(position))) if position < k:
            return np.eye(1, k + 1, position)[0]
        case ast.Constant(value=int(number) | float(number)) if np.isfinite(number):
            return number * np.eye(1, k + 1, k)[0]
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
