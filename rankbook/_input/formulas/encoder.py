"""Encode new rows exactly as the fitted ones were, or refuse."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.columns import read_column, read_numeric, refuse_infinite
from rankbook._input.formulas.evaluation import Evaluation, Learnt
from rankbook._input.formulas.matrix import model_matrix, summing_to_zero
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import column_of, label, quote
from rankbook._input.formulas.terms import Term, is_code, term_label
from rankbook._input.formulas.values import Values, by_row
from rankbook._input.frames import Columns, new_frame, on_levels
from rankbook._types import Array, Mask


@dataclass(frozen=True, eq=False)
class TermEncoder:
    """The encoder for a model that was given as a formula.

    `data` has the variables of the right side on all the caller's rows, of which `rows` were
    fitted. `values` has what each expression gave on those.
    """

    terms: list[Term]
    names: dict[str, Names]
    learnt: dict[str, Learnt]
    values: dict[str, Values]
    data: pd.DataFrame
    rows: Mask
    levels: dict[str, list[Any]]
    typical: dict[str, Any]

    @cached_property
    def variables(self) -> dict[str, list[str]]:
        return {
            term_label(t): [
                *{v: 0 for code in filter(is_code, t) for v in self.names[code].columns}
            ]
            for t in self.terms[1:]
        }

    @property
    def only_covariates(self) -> bool:
        return not any(values.is_factor for values in self.values.values())

    def sum_coded(self) -> Columns:
        return summing_to_zero(self.terms, self.values, self.rows.sum())

    def for_levels(self, term: str) -> "TermEncoder":
        """If `term` has a computed factor, the same model with each such factor as a variable."""
        own = {code: quote(label(code)) for code in self.values if self._is_computed(code)}
        if not any(term_label(t) == term and own.keys() & set(t) for t in self.terms):
            return self
        tables = {label(code): self.values[code].table for code in own}
        levels = {name: table.categories.tolist() for name, table in tables.items()}
        terms = [tuple(own.get(code, code) for code in t) for t in self.terms]
        names = self.names | {own[code]: Names([label(code)]) for code in own}
        data = self.data.copy()
        for name, table in tables.items():
            data[name] = table.take(
                np.where(self.rows, self.rows.cumsum() - 1, -1), allow_fill=True
            )
        return replace(
            self,
            terms=terms,
            names=names,
            learnt=self.learnt | {code: {} for code in own.values()},
            values={own.get(code, code): values for code, values in self.values.items()},
            data=data,
            levels=self.levels | levels,
            typical=self.typical | {name: found[0] for name, found in levels.items()},
        )

    def _is_computed(self, code: str) -> bool:
        """Whether an expression is a factor that does more than rename the cells of its columns."""
        cells = math.prod(len(self.levels.get(name, ())) for name in self.names[code].columns)
        values = self.values[code]
        return values.is_factor and values.width != cells and not column_of(code)[0]

    def encode(
        self, new: Any, only: Collection[str] | None = None
    ) -> tuple[Array, pd.Index | None]:
        frame = new_frame(new, list(self.data.columns))
        rows = np.ones(len(frame), dtype=bool)
        for name in self.data:
            rows &= ~pd.isna(read_column(frame[name], repr(name), as_labels=True, quiet=True))
        frame, index = frame[rows], frame.index
        columns = {name: _like(self.data[name], frame[name], name) for name in self.data}
        frame = pd.DataFrame(columns, index=frame.index)
        results = {code: self._evaluate(code, frame, only) for code in self.values}
        known = np.ones(len(frame), dtype=bool)
        for _, missing in results.values():
            known &= ~missing
        rows[rows] = known
        values = {code: self._as_fitted(code, found, known) for code, (found, _) in results.items()}
        X = model_matrix(self.terms, values, known.sum()).X
        encoded = np.full((len(rows), X.shape[1]), np.nan)
        encoded[rows] = X
        return encoded, index

    def _evaluate(
        self, code: str, new: pd.DataFrame, only: Collection[str] | None
    ) -> tuple[Values, Mask]:
        """An expression on new rows, and where it is missing.

        It must treat each row by itself. Then, with the new rows set below the fitted ones, the
        fitted rows keep their values, and the new ones have those that they have alone.
        """
        fitted, complete = self.values[code], np.ones(len(new), dtype=bool)
        names = self.names[code]
        if not len(new) or only is not None and set(only).isdisjoint(names.columns):
            return replace(fitted, table=fitted.table[np.zeros(len(new), dtype=int)]), ~complete
        again = bool(names.columns) and new.equals(self.data)
        if names.have_index and not again:  # new rows must not pass for old ones
            new = new.set_axis([f"new row {k}" for k in range(len(new))])
        evaluation = Evaluation(code, names, new, complete, self.learnt[code])
        alone = evaluation.values(fitted.is_factor)
        again = again and _same(alone.table[self.rows], fitted.table)
        if column_of(code)[0] not in names.columns and not again:
            both = pd.concat([self.data, new])
            rows = np.concatenate([self.rows, complete])
            table = Evaluation(code, names, both, rows, self.learnt[code]).values().table
            above, below = table[: len(self.rows)][self.rows], table[len(self.rows) :]
            if not (_same(above, fitted.table) and _same(below, alone.table)):
                raise ValueError(
                    f"New rows cannot be encoded as the fitted ones were: the value of "
                    f"{label(code)!r} in one row depends on other rows, or on something that has "
                    "changed. Use center(x), scale(x), poly(x, ...) or bs(x, ...), which remember "
                    "the fitted data, or make the term a column of the data."
                )
        return alone, by_row(pd.isna(alone.table)) & ~evaluation.undefined

    def _as_fitted(self, code: str, found: Values, rows: Mask) -> Values:
        fitted, table = self.values[code], replace(found, levels=None).kept(rows, label(code)).table
        if fitted.is_factor:
            table = on_levels(
                table, list(fitted.table.categories), column_of(code)[0] or label(code)
            )
        return replace(fitted, table=table)


def for_new_rows(names: Names, vectors: list[str]) -> Names:
    """The caller's objects that have a value for each row must come as columns of new data."""
    own = [name for name in vectors if quote(name) in names.objects]
    objects = {key: value for key, value in names.objects.items() if label(key) not in own}
    return replace(names, columns=names.columns + own, objects=objects)


def _like(fitted: pd.Series, new: pd.Series, name: str) -> Any:
    """A complete new column in the type of the fitted one."""
    if isinstance(fitted.dtype, pd.CategoricalDtype):
        codes = on_levels(new, list(fitted.cat.categories), name).codes
        return pd.Categorical.from_codes(codes, dtype=fitted.dtype)
    if fitted.dtype.kind == "M" and new.dtype.kind == "O":
        return pd.to_datetime(new).array
    kind = "b" if pd.api.types.infer_dtype(fitted) == "boolean" else fitted.dtype.kind
    if kind not in "biuf" or new.dtype == fitted.dtype and kind != "f":
        return new.array
    numbers = read_numeric(new, f"Column {name!r}")
    refuse_infinite({f"column {name!r}": numbers})
    with np.errstate(invalid="ignore"):
        typed = numbers.astype({"b": bool, "f": float}.get(kind, np.int64))
    return typed if np.array_equal(typed, numbers) else numbers


def _same(a: Any, b: Any) -> bool:
    if a.shape != b.shape or not np.array_equal(absent := pd.isna(a), pd.isna(b)):
        return False
    a, b = np.asarray(a)[~absent], np.asarray(b)[~absent]
    if a.dtype.kind != "f" or b.dtype.kind != "f":
        return bool(np.all(a.astype(object) == b.astype(object)))
    size = np.median(np.abs(b[np.isfinite(b)])) if np.isfinite(b).any() else 0
    return np.allclose(a, b, rtol=1e-12, atol=1e-12 * size)
