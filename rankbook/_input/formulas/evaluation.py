"""Run an expression on all the caller's rows, with their index and their types.

Every call and operator in it passes through `Evaluation.call`, so that

- arithmetic is that of real numbers, and a NaN that it makes is undefined, not missing;
- a comparison with a missing value leaves its row missing;
- a transform such as ``center`` learns from the complete rows, and remembers what it learnt;
- a matrix past the limit on memory is refused before it is made;
- a function that cannot bear the incomplete rows is given the others.
"""

import ast
import inspect
import operator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from formulaic import FactorValues
from formulaic.transforms import C

from rankbook._input.formulas.arithmetic import (
    OPERATORS,
    as_real,
    calculate,
    is_arithmetic,
    is_boolean,
    without_overflow,
)
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import column_of, label, our_spelling, parse
from rankbook._input.formulas.values import Labels, gaps, on_rows, read_values
from rankbook._messages import MAX_ENTRIES, require_memory
from rankbook._types import Mask

_FEW = 97
_NARROWER = "Ask for fewer columns."

#: What each transform in an expression has learnt, by the text of its call.
Learnt = dict[str, dict[str, Any]]


class Evaluation:
    """An expression's `values` on `data`, of which `rows` are complete. It adds to `learnt`.

    `blind` counts its steps that tell no rows apart: tests that all pass or all fail, and gaps.
    """

    def __init__(self, code: str, names: Names, data: pd.DataFrame, rows: Mask, learnt: Learnt):
        self.code, self.names, self.data, self.rows, self.learnt = code, names, data, rows, learnt
        self.undefined, self.undecided = np.zeros((2, len(data)), dtype=bool)
        self.blind = 0
        name, is_column = repr(label(code)), column_of(code)[0] in data
        scope = names.scope(data, is_column) | {"__call": self.call, "__operators": OPERATORS}
        tree = ast.fix_missing_locations(ast.Expression(_Routed().visit(parse(code))))
        try:
            with np.errstate(all="ignore"):
                result = eval(compile(tree, "<formula>", "eval"), scope)
        except Exception as error:
            cause = f"{error}".rstrip(".") or type(error).__name__
            raise ValueError(f"Cannot evaluate {name}: {cause}.{our_spelling(name)}") from error
        self.values = read_values(result, name, data.index)
        self.missing = (gaps(self.values.table) | self.undecided) & rows & ~self.undefined

    def call(self, text: str, function: Any, /, *args: Any, **options: Any) -> Any:
        if function is C:
            return Labels(*args, **options)
        if function is operator.xor and not all(map(is_boolean, args)):
            raise ValueError("in Python, ^ is not a power")
        arithmetic = is_arithmetic(function)
        by_position = getattr(function, "__name__", "") in ("to_numpy", "array", "asarray")
        if isinstance(owner := getattr(function, "__self__", None), pd.Series):
            function, args = partial(_method, function.__name__), (owner, *args)
        elif sum(map(self.has_rows, args)) > (0 if arithmetic or _learns(function) else 1):
            args = tuple(self.paired(arg, text, arithmetic) for arg in args)
        present = self.present(args)
        invalid = [True] if arithmetic or (self.undefined & ~present).any() else []
        with np.errstate(invalid="call", call=lambda *_: invalid.append(True)):
            if arithmetic:
                result = calculate(function, args, options)
            else:
                result = self.apply(text, function, args, options, self.rows & present)
        if not self.has_rows(result):
            return result
        if arithmetic and is_boolean(result) and not isinstance(function, np.ufunc):
            self.undecided |= ~present
        absent = gaps(result)
        if invalid:
            self.undefined |= absent & present
        seen = self.rows & ~absent
        self.blind += not seen.any() or is_boolean(result) and _is_constant(result, seen)
        if isinstance(result, np.ndarray) and not by_position:
            return self.in_order(result, args, text)
        return result

    def apply(self, text: str, function: Any, args: Any, options: Any, complete: Mask) -> Any:
        """Call a function on all the rows, or on the complete ones if it cannot bear the others."""
        require_memory(len(self.rows) * self.width(function, args, options), "It", _NARROWER)
        if _learns(function):
            function = partial(function, _state=self.learnt.setdefault(text, {}))
            args = [as_real(args[0]), *args[1:]] if args else []
            if not complete.all():
                self.on_part(complete, function, args, options)
        else:
            function = partial(without_overflow, function)
        if complete.all() or not complete.any():
            return function(*args, **options)
        with suppress(Exception):
            if not np.all(pd.isna(result := function(*args, **options))):
                return result
        return _spread(self.on_part(complete, function, args, options), complete, self.data.index)

    def width(self, function: Any, args: Any, options: dict[str, Any]) -> int:
        """How many columns a call would make: as many as it asks for, or makes of a few rows."""
        vectors = [arg for arg in args if self.has_rows(arg)]
        with suppress(Exception):
            if _learns(function):
                given = inspect.signature(function).bind_partial(*args, **options).arguments
                if asked := given.get("df") or given.get("knots") is None and given.get("degree"):
                    return int(asked)
            if vectors and len(self.rows) ** 2 > MAX_ENTRIES:
                few = self.on_part(slice(_FEW), function, args, options)
                width = len(few) if isinstance(few, dict) else np.shape(few)[1]
                return len(pd.unique(vectors[0])) if width == _FEW else width
        return 1

    def on_part(self, rows: Any, function: Any, args: Any, options: dict[str, Any]) -> Any:
        def part(value: Any) -> Any:
            if isinstance(value, FactorValues) and isinstance(value, dict):
                return {key: part(column) for key, column in value.items()}
            return value[rows] if self.has_rows(value) else value

        return function(*map(part, args), **{key: part(value) for key, value in options.items()})

    def paired(self, arg: Any, text: str, any_length: bool) -> Any:
        """A caller's Series meets the columns by label, even where NumPy would go by position."""
        if (
            self.names.have_index
            and isinstance(arg, pd.Series)
            and (any_length or self.has_rows(arg))
        ):
            return on_rows(arg, f"a Series in {label(text)!r}", self.data.index)
        return arg

    def in_order(self, result: Any, args: Any, text: str) -> Any:
        """An array made from one Series has that Series' order, which may not be the data's."""
        given = [arg for arg in args if self.has_rows(arg)]
        if len(given) != 1 or not isinstance(given[0], pd.Series):
            return result
        order = self.paired(pd.Series(range(len(result)), given[0].index), text, True)
        return result if order.is_monotonic_increasing else result[order.to_numpy()]

    def has_rows(self, value: Any) -> bool:
        is_array = isinstance(value, np.ndarray | pd.Series | pd.DataFrame)
        return is_array and value.shape[:1] == self.rows.shape

    def present(self, args: Any) -> Mask:
        absent = [gaps(arg) for arg in args if self.has_rows(arg)]
        return ~np.any([np.zeros_like(self.rows), *absent], axis=0)


class _Routed(ast.NodeTransformer):
    """Rewrites ``f(x)`` as ``__call("f(x)", f, x)``, and operators alike."""

    def visit(self, node: ast.AST) -> Any:
        text = ast.Constant(ast.unparse(node)) if isinstance(node, ast.expr) else ast.Constant("")
        hook = ast.Name("__call", ast.Load())
        match self.generic_visit(node):
            case ast.Call(func=function, args=args, keywords=options):
                return ast.Call(hook, [text, function, *args], options)
            case ast.BinOp(left=a, op=op, right=b) | ast.Compare(left=a, ops=[op], comparators=[b]):
                name, args = type(op).__name__, [a, b]
            case ast.UnaryOp(op=sign, operand=a):
                name, args = type(sign).__name__, [a]
            case _:
                return node
        function = ast.parse(f"__operators[{name!r}]", mode="eval").body
        return ast.Call(hook, [text, function, *args], []) if name in OPERATORS else node


def _is_constant(values: Any, rows: Mask) -> bool:
    return len(pd.unique(np.asarray(values)[rows].ravel())) == 1


def _learns(function: Any) -> bool:
    return getattr(function, "__is_stateful_transform__", False)


def _method(name: str, owner: pd.Series, /, *args: Any, **options: Any) -> Any:
    return getattr(owner, name)(*args, **options)


def _spread(result: Any, rows: Mask, index: pd.Index) -> Any:
    """What a function made of some rows, with NaN on the others."""
    if isinstance(result, FactorValues):
        full = _spread(result.__wrapped__, rows, index)
        return FactorValues(full, metadata=result.__formulaic_metadata__)
    if isinstance(result, dict):
        return {key: _spread(column, rows, index) for key, column in result.items()}
    if np.shape(result)[:1] != (rows.sum(),):
        return result
    labelled = isinstance(result, pd.Series | pd.DataFrame | pd.Categorical)
    table = (pd.Series if np.ndim(result) == 1 else pd.DataFrame)(result)
    if isinstance(result, pd.Series | pd.DataFrame):
        table = on_rows(table, "the result", index[rows])
    table = table.set_axis(np.flatnonzero(rows)).reindex(range(len(rows))).set_axis(index)
    return table if labelled else table.to_numpy()
