"""Encode new rows exactly as the fitted ones were, or refuse."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.columns import read_column
from rankbook._input.formulas.expression import Expression
from rankbook._input.formulas.matrix import model_matrix, summing_to_zero
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import label, quote
from rankbook._input.formulas.terms import Term, codes_in, term_label
from rankbook._input.frames import Columns, new_frame
from rankbook._types import Array


@dataclass(frozen=True, eq=False)
class TermEncoder:
    """The encoder for a formula. `data` has its variables, as read, on the fitted rows."""

    terms: list[Term]
    expressions: dict[str, Expression]
    data: pd.DataFrame

    @cached_property
    def levels(self) -> dict[str, list[Any]]:
        return {v: c.cat.categories.tolist() for v, c in self.data.items() if c.dtype == "category"}

    @cached_property
    def typical(self) -> dict[str, Any]:
        return {
            v: self.levels[v][0] if v in self.levels else np.sort(c)[len(c) // 2]
            for v, c in self.data.items()
        }

    @cached_property
    def variables(self) -> dict[str, list[str]]:
        return {
            term_label(t): [*{v: 0 for code in codes_in([t]) for v in self.expressions[code].data}]
            for t in self.terms[1:]
        }

    @property
    def only_covariates(self) -> bool:
        return not any(e.values.is_factor for e in self.expressions.values())

    def sum_coded(self) -> Columns:
        values = {code: e.values for code, e in self.expressions.items()}
        return summing_to_zero(self.terms, values, len(self.data))

    def for_levels(self, term: str, itself: bool) -> "TermEncoder":
        own = set(codes_in(t for t in self.terms if term_label(t) == term))
        crossed = codes_in(t for t in self.terms if not own.isdisjoint(t))
        computed = {
            code: self.expressions[code]
            for code in crossed
            if self._is_computed(self.expressions[code]) and (itself or code not in own)
        }
        data = self.data.assign(**{label(code): e.values.table for code, e in computed.items()})
        for code, e in computed.items():
            name = label(code)
            computed[code] = replace(e, code=quote(name), names=Names([name]), data=data[[name]])
        return TermEncoder(self.terms, self.expressions | computed, data)

    def _is_computed(self, e: Expression) -> bool:
        """Whether an expression is a factor that does more than rename the cells of its columns."""
        cells = math.prod(len(self.levels.get(name, ())) for name in e.data)
        return e.values.is_factor and e.values.width != cells and not e.is_column

    def encode(
        self, new: Any, only: Collection[str] | None = None
    ) -> tuple[Array, pd.Index | None]:
        frame = new_frame(new, list(self.data))
        rows = np.ones(len(frame), dtype=bool)
        for name in frame:
            rows &= ~pd.isna(read_column(frame[name], repr(name), as_labels=True, quiet=True))
        complete = frame[rows]
        runs = {
            code: e.on(complete)
            for code, e in self.expressions.items()
            if rows.any() and (only is None or not set(only).isdisjoint(e.data))
        }
        known = np.ones(rows.sum(), dtype=bool)
        for _, missing in runs.values():
            known &= ~missing
        rows[rows] = known
        values = {
            code: e.values.recoding(runs[code][0], known, code)
            if code in runs
            else e.values.first(rows.sum())
            for code, e in self.expressions.items()
        }
        X = model_matrix(self.terms, values, rows.sum()).X
        encoded = np.full((len(rows), X.shape[1]), np.nan)
        encoded[rows] = X
        return encoded, frame.index
