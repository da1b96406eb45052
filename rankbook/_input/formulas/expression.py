"""An expression of a fitted formula: its values on the data, and on new rows."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.formulas.evaluation import Evaluation, Learnt
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import column_of, label
from rankbook._input.formulas.values import Values
from rankbook._input.formulas.variables import like, readings
from rankbook._types import Mask


@dataclass(frozen=True, eq=False)
class Expression:
    """`data` has its variables on all the caller's rows. On `rows` of them it gave `values`."""

    code: str
    names: Names
    data: pd.DataFrame
    rows: Mask
    learnt: Learnt
    values: Values

    @property
    def is_column(self) -> bool:
        return column_of(self.code)[0] in self.names.columns

    def on(self, new: pd.DataFrame) -> Evaluation:
        """The expression on complete new rows.

        It must treat each row by itself. Then, with the new rows set below the fitted ones, the
        fitted rows keep their values, and the new ones have those that they have alone.
        """
        new = pd.DataFrame({v: like(self.data[v], new[v]) for v in self.data}, index=new.index)
        again = bool(self.names.columns) and new.equals(self.data)
        if self.names.have_index and not again:  # new rows must not pass for old ones
            new = new.set_axis([f"new row {k}" for k in range(len(new))])
        alone = self._run(new, np.ones(len(new), dtype=bool))
        if self.is_column or again and _same(alone.values.table[self.rows], self.values.table):
            return alone
        both = self._run(pd.concat([self.data, new]), np.concatenate([self.rows, alone.rows]))
        above, below = both.values.table[: len(self.rows)], both.values.table[len(self.rows) :]
        if not (_same(above[self.rows], self.values.table) and _same(below, alone.values.table)):
            raise ValueError(
                f"New rows cannot be encoded as the fitted ones were: the value of "
                f"{label(self.code)!r} in one row depends on other rows, or on something that has "
                "changed. Use center(x), scale(x), poly(x, ...) or bs(x, ...), which remember "
                "the fitted data, or make the term a column of the data."
            )
        return alone

    def _run(self, data: pd.DataFrame, rows: Mask) -> Evaluation:
        return Evaluation(self.code, self.names, data, rows, self.learnt)


def evaluate(
    code: str, names: Names, stored: pd.DataFrame, read: pd.DataFrame, rows: Mask
) -> Evaluation:
    """Run an expression on the first reading of its variables with the fewest blind steps.

    So ``zip == "02139"`` is given text, and a function that refuses whole numbers is given floats.
    """
    runs, errors = [], []
    for data in readings(code, stored[names.columns], read[names.columns]):
        try:
            runs.append(Evaluation(code, names, data, rows, {}))
        except ValueError as error:
            errors.append(error)
        if runs and not runs[-1].blind:
            break
    if not runs:
        raise errors[0]
    return min(runs, key=lambda run: run.blind)


def fitted(run: Evaluation, read: pd.DataFrame, rows: Mask) -> Expression:
    """What is kept of an evaluation, once it is known which rows stay.

    Levels that are numbers are named as on the complete rows as read. So ``C(k % 2)[T.1.0]`` has
    one name, however k is stored and whichever rows are dropped.
    """
    names = replace(run.names, vectors={})
    values = run.values.kept(rows, label(run.code))
    if values.is_factor and values.table.categories.dtype.kind in "biuf" and not values.levels:
        with suppress(ValueError):
            again = Evaluation(run.code, names, read[rows], rows[rows], {})
            levels = list(pd.Categorical(again.values.table).categories)
            if levels == list(values.table.categories):
                values = replace(values, table=values.table.rename_categories(levels))
    return Expression(run.code, names, run.data.copy(), rows, run.learnt, values)


def _same(a: Any, b: Any) -> bool:
    if a.shape != b.shape or not np.array_equal(absent := pd.isna(a), pd.isna(b)):
        return False
    a, b = np.asarray(a)[~absent], np.asarray(b)[~absent]
    if a.dtype.kind != "f" or b.dtype.kind != "f":
        return bool(np.all(a.astype(object) == b.astype(object)))
    size = np.median(np.abs(b[np.isfinite(b)])) if np.isfinite(b).any() else 0
    return np.allclose(a, b, rtol=1e-12, atol=1e-12 * size)
