"""What an expression gives: numbers in one column or several, or a factor with its coding."""

import inspect
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from formulaic.utils.cast import as_columns

from rankbook._input.columns import Column, as_array, keep_rows, read_column, read_numeric
from rankbook._input.formulas.arithmetic import is_text
from rankbook._input.formulas.syntax import column_of, label
from rankbook._input.frames import on_levels
from rankbook._messages import listed
from rankbook._types import Mask


@dataclass(frozen=True)
class Labels:
    """The arguments of ``C()``, kept until it is known which rows remain."""

    data: Any
    contrasts: Any = None
    levels: Any = None
    spans_intercept: bool = True


@dataclass(frozen=True)
class Values:
    """A column, or a matrix whose columns are `fields`. `coding` is for formulaic."""

    table: Column
    fields: tuple[Any, ...] = ()
    coding: dict[str, Any] = field(default_factory=dict)
    levels: list[Any] | None = None

    @property
    def is_factor(self) -> bool:
        return isinstance(self.table, pd.Categorical)

    @property
    def width(self) -> int:
        return len(self.table.categories) if self.is_factor else len(self.fields) or 1

    def kept(self, rows: Mask, name: str) -> "Values":
        """The values on the rows that a model uses, where they must be defined."""
        table = keep_rows(self.table, rows)
        bad = gaps(table if self.is_factor else np.where(np.isinf(table), np.nan, table))
        if bad.any():
            raise ValueError(
                f"{name!r} is infinite or undefined in {bad.sum()} rows, as the logarithm of zero "
                "or of a negative number is. Change the term, or remove those rows."
            )
        if self.levels is not None:
            if other := [level for level in table.categories if level not in self.levels]:
                raise ValueError(f"Cannot evaluate {name!r}: its levels lack {listed(other)}.")
            table = table.set_categories(self.levels)
        return replace(self, table=table)

    def recoding(self, new: "Values", rows: Mask, code: str) -> "Values":
        """Some rows of new values, with these fields, levels and coding."""
        table = replace(new, levels=None).kept(rows, label(code)).table
        if self.is_factor:
            table = on_levels(table, list(self.table.categories), column_of(code)[0] or label(code))
        return replace(self, table=table)

    def first(self, n: int) -> "Values":
        """The first row, n times."""
        return replace(self, table=self.table[np.zeros(n, dtype=int)])


def read_values(result: Any, name: str, index: pd.Index) -> Values:
    """Read what an expression returned. Text that was computed is labels."""
    if isinstance(result, Labels):
        data = result.data.data if isinstance(result.data, Labels) else result.data
        if np.ndim(data) > 1:
            raise ValueError(f"In {name}, a factor must be made from a single column.")
        coding = {"contrasts": result.contrasts, "spans_intercept": result.spans_intercept}
        table = read_column(on_rows(data, name, index), name, as_labels=True, quiet=True)
        return Values(table, (), coding, None if result.levels is None else list(result.levels))
    metadata = getattr(result, "__formulaic_metadata__", None)
    if metadata and metadata.kind.value == "categorical":
        # hashed(), or a C() within the caller's function: formulaic keeps their arguments here.
        given = inspect.getclosurevars(metadata.encoder).nonlocals if metadata.encoder else {}
        if metadata.encoder and "contrasts" not in given:  # the caller's own way of coding
            return replace(read_values(Labels(result), name, index), coding={"metadata": metadata})
        levels = range(k) if isinstance(k := given.get("levels"), int) else k
        labels = Labels(result, given.get("contrasts"), levels, metadata.spans_intercept)
        return read_values(labels, name, index)
    columns = as_columns(result)
    if isinstance(columns, dict):
        table = np.column_stack(
            [read_numeric(on_rows(v, name, index), name) for v in columns.values()]
        )
        return Values(table, tuple(columns), {"metadata": metadata})
    column = on_rows(columns, name, index)
    return Values(read_column(column, name, as_labels=is_text(column), quiet=True))


def on_rows(values: Any, name: str, index: pd.Index) -> Any:
    """A value for each row of the data: pandas objects by label, and others by position."""
    values = getattr(values, "__wrapped__", values)
    if isinstance(values, pd.Series | pd.DataFrame) and not values.index.equals(index):
        if not (values.index.is_unique and index.isin(values.index).all()):
            raise ValueError(
                f"The pandas indexes of {name} and the data disagree, so their rows may not "
                "match. Put it in the data, or use .to_numpy() to match rows by position."
            )
        return values.reindex(index)
    if np.ndim(values) and not type(values).__module__.startswith("pandas"):
        values = as_array(values, name)
    if np.shape(values)[:1] != (len(index),):
        raise ValueError(
            f"{name} must give a value for each of the {len(index)} rows, "
            f"but its shape is {np.shape(values)}."
        )
    return values


def gaps(values: Any) -> Mask:
    """The rows that have a NaN in any column."""
    marks = np.asarray(pd.isna(getattr(values, "__wrapped__", values)))
    return np.asarray(marks.any(axis=tuple(range(1, marks.ndim))))


def same(a: Any, b: Any) -> bool:
    """Whether two tables of values are equal, to rounding."""
    if a.shape != b.shape or not np.array_equal(absent := pd.isna(a), pd.isna(b)):
        return False
    a, b = np.asarray(a)[~absent], np.asarray(b)[~absent]
    if a.dtype.kind != "f" or b.dtype.kind != "f":
        return bool(np.all(a.astype(object) == b.astype(object)))
    size = np.median(np.abs(b[np.isfinite(b)])) if np.isfinite(b).any() else 0
    return np.allclose(a, b, rtol=1e-12, atol=1e-12 * size)
