"""An expression of a fitted formula: its values on the data, and on new rows."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rankbook._input.columns import Column, keep_rows
from rankbook._input.formulas.arithmetic import is_text
from rankbook._input.formulas.evaluation import Evaluation, Learnt
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import column_of, label
from rankbook._input.formulas.values import Values, same
from rankbook._input.formulas.variables import like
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

    def variables(self, read: dict[str, Column]) -> dict[str, Column]:
        """Its variables on the fitted rows, as `read`. Digits that it took as text are labels."""
        digits = [v for v in self.data if is_text(self.data[v]) and read[v].dtype.kind == "f"]
        read = read | {v: pd.Categorical(self.data[v]) for v in digits}
        return {v: keep_rows(read[v], self.rows) for v in self.data}

    def on(self, new: pd.DataFrame) -> tuple[Values, Mask]:
        """The values on complete new rows, and where they are missing.

        The expression must treat each row by itself. Then the fitted rows keep their values when
        they are reversed and the new rows set below them, and the new ones have those that they
        have alone.
        """
        new = pd.DataFrame({v: like(self.data[v], new[v]) for v in self.data}, index=new.index)
        n, complete = len(self.rows), np.ones(len(new), dtype=bool)
        if self.is_column or self.names.columns and new.equals(self.data):
            run = self._run(new, complete)
            if self.is_column or same(run.values.table[self.rows], self.values.table):
                return run.values, run.missing
        if self.names.have_index:  # new rows must not pass for old ones
            new = new.set_axis([f"new row {k}" for k in range(len(new))])
        both = self._run(pd.concat([self.data[::-1], new]), np.append(self.rows[::-1], complete))
        table = both.values.table
        above, below = table[:n][::-1], replace(both.values, table=table[n:])
        if not (same(above[self.rows], self.values.table) and self._stands_alone(new, below)):
            raise ValueError(
                f"New rows cannot be encoded as the fitted ones were: the value of "
                f"{label(self.code)!r} in one row depends on other rows, or on something that has "
                "changed. Use center(x), scale(x), poly(x, ...) or bs(x, ...), which remember "
                "the fitted data, or make the term a column of the data."
            )
        return below, both.missing[n:]

    def _stands_alone(self, new: pd.DataFrame, values: Values) -> bool:
        """Alone, the new rows may lack columns of a matrix, as in ``pd.get_dummies(g)``."""
        with suppress(ValueError):
            alone = self._run(new, np.ones(len(new), dtype=bool)).values
            return alone.fields != values.fields or same(alone.table, values.table)
        return bool(values.fields)

    def _run(self, data: pd.DataFrame, rows: Mask) -> Evaluation:
        return Evaluation(self.code, self.names, data, rows, self.learnt)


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
