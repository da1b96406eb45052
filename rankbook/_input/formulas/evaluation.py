"""Run an expression on all the caller's rows, with their index and their types.

Every call and operator in it passes through `Evaluation.call`, so that

- arithmetic is that of real numbers, and a NaN that it makes is undefined, not missing;
- a transform such as ``center`` learns from the complete rows, and remembers what it learnt;
- a matrix past the limit on memory is refused before it is made;
- a function that cannot bear the incomplete rows is given the others, as floats if need be.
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
from formulaic.utils.stateful_transforms import stateful_eval

from rankbook._input.formulas.arithmetic import (
    OPERATORS,
    as_real,
    calculate,
    is_arithmetic,
    is_boolean,
    widened,
)
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import column_of, label, our_spelling, parse, quote
from rankbook._input.formulas.values import Labels, Values, by_row, on_rows, read_values
from rankbook._messages import MAX_ENTRIES, require_memory
from rankbook._types import Mask

_FEW = 97
_NARROWER = "Ask for fewer columns."

#: What each transform in an expression has learnt, by the text of its call.
Learnt = dict[str, dict[str, Any]]


class Evaluation:
    """One expression on `data`, of which `rows` are complete. It adds to `learnt`."""

    def __init__(self, code: str, names: Names, data: pd.DataFrame, rows: Mask, learnt: Learnt):
        self.code, self.names, self.data, self.rows, self.learnt = code, names, data, rows, learnt
        self.undefined = np.zeros(len(data), dtype=bool)

    def values(self, as_labels: bool | None = None) -> Values:
        """The result. Unless told, text is labels if computed, and may be numbers if not."""
        name, (column, in_c) = repr(label(self.code)), column_of(self.code)
        scope = self.names.scope() | {"__call": self.call, "__operators": OPERATORS}
        for key in self.names.columns:
            scope[quote(key)] = self.data[key] if in_c else widened(self.data[key])
        tree = ast.fix_missing_locations(ast.Expression(_Routed().visit(parse(self.code))))
        try:
            with np.errstate(all="ignore"):
                result = eval(compile(tree, "<formula>", "eval"), scope)
        except Exception as error:
            cause = f"{error}".rstrip(".") or type(error).__name__
            raise ValueError(f"Cannot evaluate {name}: {cause}.{our_spelling(name)}") from error
        as_labels = column is None if as_labels is None else as_labels
        return read_values(result, name, self.data.index, as_labels)

    def call(self, text: str, function: Any, /, *args: Any, **options: Any) -> Any:
        if function is C:
            return Labels(*args, **options)
        if function is operator.xor and not all(map(is_boolean, args)):
            raise ValueError("in Python, ^ is not a power")
        arithmetic = is_arithmetic(function)
        learns = getattr(function, "__is_stateful_transform__", False)
        if isinstance(owner := getattr(function, "__self__", None), pd.Series):
            function, args = partial(_method, function.__name__), (owner, *args)
        elif sum(map(self.has_rows, args)) > (0 if arithmetic or learns else 1):
            args = tuple(self.paired(arg, text, arithmetic) for arg in args)
        if not arithmetic:
            require_memory(len(self.rows) * self.width(function, args, options), "It", _NARROWER)
        present = self.present(args)
        invalid = arithmetic or (self.undefined & ~present).any()
        flags = []
        with np.errstate(invalid="call", call=lambda *_: flags.append(True)):
            if arithmetic:
                result = calculate(function, args, options)
            elif learns and args and self.has_rows(args[0]):
                result = self.transform(text, function, (as_real(args[0]), *args[1:]), options)
            else:
                result = self.tolerant(function, args, options)
        if (invalid or flags) and self.has_rows(result):
            self.undefined |= by_row(pd.isna(result)) & present
        return result

    def width(self, function: Any, args: Any, options: dict[str, Any]) -> int:
        """How many columns a call would make: as many as it asks for, or makes of a few rows."""
        vectors = [arg for arg in args if self.has_rows(arg)]
        with suppress(Exception):
            if getattr(function, "__is_stateful_transform__", False):
                given = inspect.signature(function).bind_partial(*args, **options).arguments
                if asked := given.get("df") or given.get("knots") is None and given.get("degree"):
                    return int(asked)
            if vectors and len(self.rows) ** 2 > MAX_ENTRIES:
                few = function(*(a[:_FEW] if self.has_rows(a) else a for a in args), **options)
                width = len(few) if isinstance(few, dict) else np.shape(few)[1]
                return len(pd.unique(vectors[0])) if width == _FEW else width
        return 1

    def transform(self, text: str, function: Any, args: Any, options: dict[str, Any]) -> Any:
        state = self.learnt.setdefault(text, {})

        def remembering(*args: Any, **options: Any) -> Any:
            scope = {"function": function, "args": args, "options": options}
            return stateful_eval("function(*args, **options)", scope, None, state, None)

        present = self.present(args)
        result = self.only(self.rows & present, remembering, args, options)
        if (present & ~self.rows).any():  # a lag may want the other rows, if they are in range
            with suppress(ValueError):
                result = self.only(present, remembering, args, options)
        return result

    def tolerant(self, function: Any, args: Any, options: dict[str, Any]) -> Any:
        """Try the arguments as they are, then their complete rows, and then those as floats."""
        rows = self.rows & self.present(args)
        with suppress(Exception):
            result = function(*args, **options)
            if rows.all() or not rows.any() or not np.all(pd.isna(result)):
                return result
        try:
            return self.only(rows, function, args, options)
        except Exception:
            with suppress(Exception):
                return self.only(rows, function, map(as_real, args), options)
            raise

    def only(self, rows: Mask, function: Any, args: Any, options: dict[str, Any]) -> Any:
        """Apply a function to some rows. Its result is NaN on the others."""
        args = [arg[rows] if self.has_rows(arg) else arg for arg in args]
        return _spread(function(*args, **options), rows, self.data.index)

    def paired(self, arg: Any, text: str, any_length: bool) -> Any:
        """A caller's Series meets the columns by label, even where NumPy would go by position."""
        if (
            self.names.have_index
            and isinstance(arg, pd.Series)
            and (any_length or self.has_rows(arg))
        ):
            return on_rows(arg, f"a Series in {label(text)!r}", self.data.index)
        return arg

    def has_rows(self, value: Any) -> bool:
        is_array = isinstance(value, np.ndarray | pd.Series | pd.DataFrame)
        return is_array and value.shape[:1] == self.rows.shape

    def present(self, args: Any) -> Mask:
        absent = [by_row(pd.isna(arg)) for arg in args if self.has_rows(arg)]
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


def _method(name: str, owner: pd.Series, /, *args: Any, **options: Any) -> Any:
    return getattr(owner, name)(*args, **options)


def _spread(result: Any, rows: Mask, index: pd.Index) -> Any:
    if rows.all():
        return result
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
