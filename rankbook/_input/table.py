"""Read ``(y, X)``: arrays, lists or pandas objects, with factors coded as dummies."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.columns import (
    Column,
    as_array,
    check_aligned,
    complete_rows,
    keep_rows,
    read_column,
    read_numeric,
)
from rankbook._input.extras import (
    NO_EXTRAS,
    Extras,
    extra_columns,
    keep_extras,
    read_extras,
    rows_with_weight,
)
from rankbook._input.frames import (
    Table,
    as_frame,
    describe,
    factor_levels,
    from_any_frame,
    new_frame,
    read_new,
    require_design_memory,
    text_notes,
)
from rankbook._input.options import choose
from rankbook._input.vectors import as_vector
from rankbook._messages import listed, warn
from rankbook._types import Array


@dataclass(frozen=True)
class ColumnEncoder:
    """The encoder for a model that was given as ``(y, X)``."""

    given: list[str]
    named: bool
    constant: int | None = None
    levels: dict[str, list[Any]] = field(default_factory=dict)
    typical: dict[str, Any] = field(default_factory=dict)

    @property
    def variables(self) -> dict[str, list[str]]:
        return {name: [name] for k, name in enumerate(self.given) if k != self.constant}

    @property
    def only_covariates(self) -> bool:
        return False

    def sum_coded(self) -> None:
        return None

    def for_levels(self, term: str, itself: bool) -> "ColumnEncoder":
        return self

    def encode(
        self, new: Any, only: Collection[str] | None = None
    ) -> tuple[Array, pd.Index | None]:
        used = list(self.variables)
        given, new = new, from_any_frame(new)
        is_row = isinstance(new, pd.Series) and set(used) <= set(map(str, new.index))
        if isinstance(new, Mapping) or self.named and (is_row or isinstance(new, pd.DataFrame)):
            frame = new_frame(new, used)
            index = frame.index
        else:
            index = new.index if isinstance(given, pd.Series | pd.DataFrame) else None
            frame = self._by_position(as_array(given, "new"))[used]
            index = index if index is not None and len(index) == len(frame) else None
        return _dummy_code(read_new(frame, self.levels), len(frame)), index

    def _by_position(self, array: np.ndarray) -> pd.DataFrame:
        used = list(self.variables)
        if array.ndim == 1:
            array = array[:, None] if len(used) <= 1 else array[None, :]
        for names in (used, self.given):
            if array.ndim == 2 and array.shape[1] == len(names):
                return pd.DataFrame(array, columns=names)
        raise ValueError(
            f"new has shape {array.shape}, but the model has {len(used)} columns "
            f"({listed(used)}). Pass a row of that length for each prediction."
        )


def read_table(y: Any, X: Any, missing: str, extras: Extras = NO_EXTRAS) -> Table:
    """Clean the response and the columns of X."""
    choose(missing, ("drop", "raise"), "option for missing")
    y = as_vector(y, "y")
    X = _as_matrix(X, y)
    index = check_aligned({"y": y, "X": X})
    vectors = read_extras(extras, X, {"y": y, "X": X})
    if extra_columns(extras):
        X = X.drop(columns=extra_columns(extras))
    rows = np.ones(len(y), dtype=bool)
    response = "y" if getattr(y, "name", None) is None else str(y.name)
    named = isinstance(X, pd.DataFrame)
    given = list(X.columns) if named else [f"x{k + 1}" for k in range(X.shape[1])]
    y = read_numeric(y, "y" if response == "y" else f"y ({response!r})")
    levels: dict[str, list[Any]] = {}
    notes: list[str] = []
    if len(y) and not (named or vectors) and _is_finite(X) and _is_finite(y):
        matrix = X.astype(float, order="C")
    else:
        raw = {name: X[name] if named else X[:, k] for k, name in enumerate(given)}
        columns = {name: read_column(raw[name], f"Column {name!r}") for name in given}
        rows = complete_rows({"y": y, **describe(columns)}, missing)
        rows, weightless = rows_with_weight(vectors, rows)
        notes = text_notes(raw, columns) + weightless
        columns = {name: keep_rows(column, rows) for name, column in columns.items()}
        y, index = y[rows], None if index is None else index[rows]
        levels = factor_levels(columns, len(y))
        width = sum(len(levels.get(name, [0])) for name in given)
        require_design_memory(len(y), width, levels)
        matrix = _dummy_code(columns, len(y))
    terms = {
        name: [f"{name}[T.{level}]" for level in levels[name][1:]] if name in levels else [name]
        for name in given
    }
    names = [name for columns_of_term in terms.values() for name in columns_of_term]
    constant = None
    if (k := _constant_column(matrix)) is not None:
        constant, matrix = given.index(names[k]), np.delete(matrix, k, axis=1)
        notes.append(f"The constant column {names[k]!r} of X is taken as the intercept.")
        if len(names) == 1:
            warn(f"{notes[-1]} It is the only one, so no slope is fitted.")
        del terms[names.pop(k)]
        if not named and not levels:  # number the other columns as statsmodels does
            names = [f"x{j + 1}" for j in range(len(names))]
            terms, given = {name: [name] for name in names}, [*names[:k], "const", *names[k:]]
    typical = {name: levels[name][0] if name in levels else 0.0 for name in terms}
    encoder = ColumnEncoder(given, named, constant, levels, typical)
    kept = keep_extras(vectors, rows)
    return Table(y, matrix, names, terms, response, index, encoder, notes, rows, kept)


def _as_matrix(X: Any, y: Any) -> Any:
    if X is None:
        return np.empty((len(y), 0))
    if (frame := from_any_frame(X)) is not X:  # it has no index to disagree with that of y
        X = frame.set_axis(y.index) if isinstance(y, pd.Series) and len(y) == len(frame) else frame
    if isinstance(X, pd.Series):
        X = X.to_frame("x1" if X.name is None else X.name)
    if isinstance(X, pd.DataFrame | Mapping):
        return as_frame(X, "X")
    X = as_array(X, "X")
    if X.ndim > 2:
        raise ValueError(f"X must have a row for each observation, but its shape is {X.shape}.")
    return X[:, None] if X.ndim == 1 else X


def _is_finite(array: np.ndarray) -> bool:
    return array.dtype.kind in "biuf" and bool(np.isfinite(array).all())


def _constant_column(matrix: Array) -> int | None:
    """The first column that is constant and not zero."""
    for k in np.flatnonzero((matrix[0] == matrix[-1]) & (matrix[0] != 0)):
        if (matrix[:, k] == matrix[0, k]).all():
            return int(k)
    return None


def _dummy_code(columns: dict[str, Column], n: int) -> Array:
    blocks = [np.empty((n, 0))]
    for column in columns.values():
        if isinstance(column, pd.Categorical):
            codes = column.codes[:, None]
            column = np.where(codes < 0, np.nan, codes == np.arange(1, len(column.categories)))
        blocks.append(column)
    return np.column_stack(blocks)
