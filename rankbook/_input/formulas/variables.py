"""The variables of a formula: as the caller stored them, and as read, which is floats or labels."""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np
import pandas as pd

from rankbook._input.columns import Column, read_column, read_numeric, refuse_infinite
from rankbook._input.formulas.arithmetic import is_text, widened
from rankbook._input.formulas.syntax import column_of, quote
from rankbook._input.frames import on_levels


def read_variable(values: pd.Series, name: str, response: str, codes: Collection[str]) -> Column:
    """A variable that `codes` use. The guard on text is for one that is a term by itself."""
    uses = set(map(column_of, codes))
    if column_of(response) == (name, False):
        return read_numeric(values, f"The response {name!r}")
    if (name, False) in uses:
        return read_column(values, f"Column {name!r}")
    if uses != {(name, True)} and not any(asks_for_text(code, values) for code in codes):
        with suppress(ValueError):
            return read_column(values, f"Column {name!r}")
    return read_column(values, f"Column {name!r}", as_labels=True)


def like(fitted: pd.Series, new: pd.Series) -> pd.Series:
    """A complete new column in the type of the fitted one."""
    if isinstance(fitted.dtype, pd.CategoricalDtype):
        codes = on_levels(new, list(fitted.cat.categories), fitted.name).codes
        return pd.Series(pd.Categorical.from_codes(codes, dtype=fitted.dtype), new.index)
    if is_text(fitted) and not is_text(new.astype(object)):
        raise ValueError(f"Column {fitted.name!r} was fitted as text, so new values must be text.")
    if fitted.dtype.kind == "M" and new.dtype.kind == "O":
        return pd.to_datetime(new)
    if fitted.dtype.kind not in "bif" or fitted.dtype.kind == new.dtype.kind == "i":
        return widened(new)
    numbers = read_numeric(new, f"Column {fitted.name!r}")
    refuse_infinite({f"column {fitted.name!r}": numbers})
    with np.errstate(invalid="ignore"):
        typed = numbers.astype(bool if fitted.dtype.kind == "b" else fitted.dtype)
    return pd.Series(typed if np.array_equal(typed, numbers) else numbers, new.index)


def asks_for_text(code: str, values: pd.Series) -> bool:
    """As ``zip.str[:2]`` and ``zip.astype(str)`` do."""
    pattern = rf"\b{quote(str(values.name))}\.(\w+\('?)?str"
    return is_text(values) and bool(re.search(pattern, code))
