"""One column of any type becomes float64 numbers or a factor; missing rows are handled here."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rankbook._input.options import choose
from rankbook._input.text import check_labels, read_numbers, tidy
from rankbook._messages import listed, warn
from rankbook._types import Array

Column = Any  # a float64 array, or a pandas.Categorical


def as_array(values: Any, name: str) -> np.ndarray:
    """A NumPy array of the values, with masked entries missing and text kept as objects."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.array(None), values.data.astype(object))
    if hasattr(values, "toarray"):
        raise ValueError(f"{name} is a sparse matrix; pass {name}.toarray().")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"The rows of {name} have unequal lengths.") from None
    if array.ndim == 0:
        raise ValueError(f"{name} must be a list, array or pandas column, not {values!r:.60}.")
    return np.asarray(values, dtype=object) if array.dtype.kind == "U" else array


def read_column(values: Any, name: str, *, as_labels: bool = False, quiet: bool = False) -> Column:
    """Numbers as a float64 copy with NaN for missing; labels as a `pandas.Categorical`.

    `quiet` is for a column whose doubtful labels have been reported already.
    """
    dtype = values.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return pd.Categorical(values)
    if as_labels and dtype.kind not in "OSU":
        return pd.Categorical(values)
    if dtype.kind in "biuf":
        if isinstance(values, np.ndarray):
            return values.astype(float)
        return values.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if dtype.kind in "cmM":
        raise ValueError(
            f"{name} has type {dtype}, not real numbers. Convert it; for dates and durations, "
            "to days or seconds from a starting point."
        )
    return _read_text(values, name, as_labels, quiet)


def read_numeric(values: Any, name: str) -> Array:
    """A column that has to be numbers."""
    column = read_column(values, name)
    if not isinstance(column, pd.Categorical):
        return column
    levels = read_column(column.categories, name)
    if isinstance(levels, pd.Categorical):
        raise ValueError(
            f"{name} must be numeric, but it holds labels: {listed(column.categories, 4)}."
        )
    return np.append(levels, np.nan)[column.codes]


def refuse_infinite(columns: dict[str, Column]) -> None:
    """Name the first column that holds an infinity."""
    for name, column in columns.items():
        if isinstance(column, np.ndarray) and np.isinf(column).any():
            raise ValueError(
                f"There is an infinite value in {name}, at position {np.isinf(column).argmax()}. "
                "Correct it, or set it to NaN to have the row dropped."
            )


def complete_rows(columns: dict[str, Column], missing: str) -> NDArray[np.bool_]:
    """Mark the rows with no missing value; warn of the others, or refuse them."""
    choose(missing, ("drop", "raise"), "option for missing")
    refuse_infinite(columns)
    absent = {name: np.asarray(pd.isna(column)) for name, column in columns.items()}
    incomplete = np.logical_or.reduce(list(absent.values()))
    if len(incomplete) == 0:
        raise ValueError(f"There are no rows in {next(iter(columns))}. Check how it was selected.")
    if incomplete.any():
        where = "; ".join(f"{rows.sum()} in {name}" for name, rows in absent.items() if rows.any())
        if incomplete.all():
            raise ValueError(
                f"No rows are left: each has a missing value ({where}). "
                "Fill in the values, or leave out the empty column."
            )
        rows = f"{incomplete.sum()} of {len(incomplete)} rows"
        if missing == "raise":
            raise ValueError(
                f"There are missing values in {rows} ({where}). "
                "Remove those rows, or pass missing='drop'."
            )
        warn(f"Dropped {rows} with missing values ({where}).")
    if not incomplete[-1]:
        _check_totals(columns)
    return ~incomplete


def _check_totals(columns: dict[str, Column]) -> None:
    """Warn of a spreadsheet's last row of totals. One sign of it may be chance; two are not."""
    signs = [name for name, column in columns.items() if _ends_in_total(column)]
    if len(signs) > 1:
        warn(
            f"The last row looks like a row of totals, by {' and '.join(signs)}. It is kept as "
            "an observation; if it is not one, remove it, as with data.iloc[:-1]."
        )


def _ends_in_total(column: Column) -> bool:
    """Whether the last entry is a lone label such as 'Total', or the sum of the numbers above."""
    above, last = column[:-1], column[-1]
    if isinstance(column, pd.Categorical):
        return "total" in str(last).casefold() and bool(np.sum(column == last) == 1)
    return bool(
        len(column) > 5
        and abs(last) > np.nanmax(np.abs(above), initial=0)
        and abs(np.nansum(above / last) - 1) < 1e-4
    )


def keep_rows(column: Column, rows: NDArray[np.bool_]) -> Column:
    """The chosen rows; a factor loses the levels that no longer occur."""
    kept = column[rows]
    return kept.remove_unused_categories() if isinstance(kept, pd.Categorical) else kept


def check_aligned(arguments: dict[str, Any]) -> pd.Index | None:
    """Refuse unequal lengths and pandas indexes that disagree; return the common index."""
    (first, reference), *others = arguments.items()
    for name, values in others:
        if len(values) != len(reference):
            raise ValueError(
                f"{first} has {len(reference)} rows but {name} has {len(values)}. "
                "Pass the same length for both: one row for each observation."
            )
    indexes = {
        name: values.index
        for name, values in arguments.items()
        if isinstance(values, pd.Series | pd.DataFrame)
    }
    index = next(iter(indexes.values()), None)
    if index is not None and not all(index.equals(other) for other in indexes.values()):
        raise ValueError(
            f"The pandas indexes of {' and '.join(indexes)} disagree, so their rows may not "
            "match. Take them from one DataFrame, or pass .to_numpy() to match rows by position."
        )
    return index


def _read_text(values: Any, name: str, as_labels: bool, quiet: bool) -> Column:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        raise ValueError(f"{name} holds lists or other containers, not single values.") from None
    texts = [tidy(item.decode() if isinstance(item, bytes) else str(item)) for item in distinct]
    labels = sorted(set(texts) - {""})
    numbers = None if as_labels else read_numbers(labels, name, len(values))
    if numbers is not None:
        value = dict(zip(labels, numbers, strict=True))
        return np.array([*(value.get(text, np.nan) for text in texts), np.nan])[codes]
    if not quiet:
        check_labels(labels, name)
    position = {label: k for k, label in enumerate(labels)}
    recoded = np.array([*(position.get(text, -1) for text in texts), -1])[codes]
    return pd.Categorical.from_codes(recoded, labels)
