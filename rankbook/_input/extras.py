"""Options with a value for each row, such as ``cluster=`` and ``weights=``."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.columns import check_aligned, read_numeric
from rankbook._input.options import unknown
from rankbook._input.vectors import as_vector
from rankbook._types import Array, Mask, RowOption

Extras = Mapping[str, RowOption | None]
NO_EXTRAS: Extras = MappingProxyType({})


def extra_columns(extras: Extras) -> list[str]:
    """The columns that options name. They are not regressors, unless a formula names them."""
    return [value for value in extras.values() if isinstance(value, str)]


def read_extras(extras: Extras, data: Any, beside: dict[str, Any]) -> dict[str, Any]:
    """Each option that is not None, as a column of `data` or a vector aligned with `beside`."""
    vectors = {}
    for option, value in extras.items():
        if isinstance(value, str):
            if not isinstance(data, pd.DataFrame):
                raise ValueError(
                    f"{option}={value!r} names a column, but the columns of X have no names. "
                    "Pass the values themselves, one for each row."
                )
            if value not in data.columns:
                raise ValueError(f"In {option}: {unknown(value, data.columns, 'column')}")
            vectors[option] = data[value]
        elif isinstance(value, list | tuple) and _names_columns(value, data):
            raise ValueError(
                f"{option} takes the name of one column, not the list {list(value)!r}. To cross "
                "several columns, first combine them into one."
            )
        elif value is not None:
            vectors[option] = as_vector(value, option)
            check_aligned({**beside, option: vectors[option]})
    return vectors


def _names_columns(values: Sequence[object], data: Any) -> bool:
    if not (isinstance(data, pd.DataFrame) and 0 < len(values) < len(data)):
        return False
    return all(isinstance(value, str) and value in data.columns for value in values)


def keep_extras(vectors: dict[str, Any], rows: Mask) -> dict[str, np.ndarray]:
    """The values, as they came, on the rows that the model keeps."""
    kept = {option: np.asarray(values[rows]) for option, values in vectors.items()}
    for option, values in kept.items():
        if (absent := pd.isna(values)).any():
            raise ValueError(
                f"{option} is missing in {absent.sum()} of the {len(values)} rows that the model "
                f"uses, first at position {np.flatnonzero(rows)[absent.argmax()]}. "
                "Fill in the values, or remove those rows."
            )
    return kept


def nonnegative(values: Any, option: str) -> Array:
    """An option's values, as finite numbers that are not negative."""
    numbers = read_numeric(values, option)
    if (bad := ~np.isfinite(numbers) | (numbers < 0)).any():
        raise ValueError(
            f"{option} must be finite and not negative, but {bad.sum()} of the values are not, "
            f"such as {numbers[bad][0]:g}."
        )
    return numbers


def rows_with_weight(vectors: dict[str, Any], rows: Mask) -> tuple[Mask, list[str]]:
    """Those of the rows whose weight is not zero, and a note for the summary on the others."""
    if "weights" not in vectors:
        return rows, []
    w = nonnegative(keep_extras({"weights": vectors["weights"]}, rows)["weights"], "weights")
    if not w.any():
        raise ValueError("weights is 0 in every row that the model could use.")
    kept = rows.copy()
    kept[rows] = w > 0
    return kept, [] if w.all() else [f"Rows dropped for having weight 0: {(w == 0).sum()}."]
