"""The variables of a formula, as the caller stored them and as they are read: floats or labels."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from rankbook._input.columns import Column, read_column, read_numeric
from rankbook._input.formulas.evaluation import Evaluation
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import column_of, label
from rankbook._input.formulas.values import Values, on_rows


def gather(frame: pd.DataFrame, names: dict[str, Names]) -> tuple[pd.DataFrame, list[str]]:
    """The columns in use and the caller's vectors that run beside them; the latter's names."""
    vectors = {}
    for key, value in (item for found in names.values() for item in found.objects.items()):
        with suppress(ValueError):
            if np.shape(value) == (len(frame),):
                vectors[label(key)] = pd.Series(on_rows(value, key, frame.index)).array
    columns = {name: frame[name].array for found in names.values() for name in found.columns}
    return pd.DataFrame(columns | vectors, index=frame.index), list(vectors)


def read_variable(values: pd.Series, name: str, response: str, names: dict[str, Names]) -> Column:
    """A variable as numbers or labels. The guard on text is for one that is a term by itself."""
    if column_of(response) == (name, False):
        return read_numeric(values, f"The response {name!r}")
    uses = {column_of(code) for code, found in names.items() if name in found.columns}
    if (name, False) in uses:
        return read_column(values, f"Column {name!r}")
    if uses != {(name, True)}:
        with suppress(ValueError):
            return read_column(values, f"Column {name!r}")
    return read_column(values, f"Column {name!r}", as_labels=True)


def with_text_read(
    data: pd.DataFrame, columns: dict[str, Column], names: dict[str, Names]
) -> pd.DataFrame:
    """Text that spells numbers, or has stray spaces, is in an expression what it is by itself.

    It stays as written if an expression needs that, as ``code.str[:2]`` and ``code == "07"`` do.
    """
    for name, column in columns.items():
        codes = [code for code in names if name in names[code].columns]
        codes = [code for code in codes if column_of(code) != (name, False)]
        if codes and pd.api.types.infer_dtype(data[name]) == "string":
            numbers, read = isinstance(column, np.ndarray), data.copy(deep=False)
            read[name] = column
            changed = numbers or not data[name].dropna().isin(column.categories).all()
            if changed and all(_works(code, names[code], read, numbers) for code in codes):
                data = read
    return data


def _works(code: str, names: Names, data: pd.DataFrame, numbers: bool) -> bool:
    """Whether an expression gives values that vary, and does not turn `numbers` back into text."""
    with suppress(ValueError):
        table = (
            Evaluation(code, names, data, data.notna().all(axis=1).to_numpy(), {}).values().table
        )
        is_text = pd.api.types.infer_dtype(getattr(table, "categories", [])) == "string"
        return pd.DataFrame(table).nunique().max() > 1 and not (numbers and is_text)
    return False


def with_level_names(values: Values, run: Evaluation, columns: dict[str, Column]) -> Values:
    """Levels that are numbers take their names from the columns as read: floats, with no gaps.

    So ``C(k % 2)[T.1.0]`` has one name, however k is stored and whichever rows are dropped.
    """
    if values.is_factor and values.table.categories.dtype.kind in "biuf" and run.names.columns:
        data = pd.DataFrame({name: columns[name] for name in run.names.columns})
        with suppress(ValueError):
            again = Evaluation(run.code, run.names, data, np.ones(len(data), dtype=bool), {})
            levels = list(pd.Categorical(again.values().table).categories)
            if values.levels is None and levels == list(values.table.categories):
                return replace(values, table=values.table.rename_categories(levels))
    return values
