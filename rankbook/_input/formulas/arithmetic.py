"""Arithmetic in a formula is that of real numbers, however the columns are stored."""

import operator
from collections.abc import Callable
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.columns import read_column

OPERATORS: dict[str, Callable[..., Any]] = {
    "Add": operator.add, "Sub": operator.sub, "Mult": operator.mul, "Div": operator.truediv,
    "Pow": operator.pow, "Mod": operator.mod, "FloorDiv": operator.floordiv, "USub": operator.neg,
    "Eq": operator.eq, "NotEq": operator.ne, "Lt": operator.lt, "LtE": operator.le,
    "Gt": operator.gt, "GtE": operator.ge, "BitXor": operator.xor, "MatMult": operator.matmul,
}  # fmt: skip
_TIMES = "date", "datetime", "time", "timedelta", "period", "interval"


def widened(column: pd.Series) -> pd.Series:
    """Numbers in NumPy's 64 bits, and booleans with gaps in the type that has ``&`` and ``~``."""
    if column.dtype.kind in "iuf":
        whole = column.dtype.kind != "f" and not (column.hasnans or column.max() >= 2**63)
        return column.astype(np.int64) if whole else as_real(column)
    if is_boolean(column):
        return column.astype("boolean" if column.hasnans else bool)
    return column


def is_boolean(values: Any) -> bool:
    return pd.api.types.infer_dtype(values if np.ndim(values) else [values]) == "boolean"


def is_text(values: Any) -> bool:
    return bool(np.ndim(values)) and pd.api.types.infer_dtype(values) == "string"


def is_arithmetic(function: Any) -> bool:
    if isinstance(function, np.ufunc):
        return any(types.startswith("d") for types in function.types)
    return function not in (operator.xor, operator.matmul) and function in OPERATORS.values()


def as_real(values: Any) -> Any:
    """Whole numbers, booleans and numbers in text as float64; anything else as it is."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biu":
        return values.astype(float)
    if isinstance(values, pd.Series) and values.dtype.kind in "biufOU":
        if pd.api.types.infer_dtype(values) in _TIMES:
            return values
        column = read_column(values, f"column {values.name!r}", quiet=True)
        if isinstance(column, np.ndarray):
            return pd.Series(column, values.index, name=values.name)
    return values


def calculate(function: Any, args: Any, options: dict[str, Any]) -> Any:
    """Arithmetic in which nothing overflows and True + True is 2. Whole numbers stay whole.

    Text with text is joined or compared as text.
    """
    if any(isinstance(arg, str) for arg in args) or sum(map(is_text, args)) > 1:
        return function(*args, **options)
    result = function(*map(as_real, args), **options)
    whole = all(isinstance(arg, Integral) or _kind(arg) in "biu" for arg in args)
    if whole and _kind(result) == "f" and np.all((result % 1 == 0) & (abs(result) < 2**53)):
        return result.astype(np.int64)
    return result


def without_overflow(function: Any, /, *args: Any, **options: Any) -> Any:
    """Call a function. If whole numbers overflow inside it, the result is that on floats.

    Floats also give another result if it reads the digits. Python's integers tell the two apart.
    """

    def as_type(kind: type) -> Any:
        return function(*(a.astype(kind) if _is_whole(a) else a for a in args), **options)

    best = result = function(*args, **options)
    is_numbers = _kind(result) in "biuf" or isinstance(result, float | pd.DataFrame)
    if is_numbers and any(map(_is_whole, args)):
        with suppress(Exception):
            if not _close(real := as_type(float), result):
                best = real  # stands if the function refuses Python's integers
                best = real if _close(as_type(object), real) else result
    return best


def _is_whole(values: Any) -> bool:
    return isinstance(values, pd.Series) and values.dtype.kind in "iu"


def _close(a: Any, b: Any) -> bool:
    return np.allclose(np.asarray(a, float), np.asarray(b, float), 1e-9, 0, equal_nan=True)


def _kind(values: Any) -> str:
    return getattr(getattr(values, "dtype", None), "kind", "O")
