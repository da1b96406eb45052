"""Single samples, and vectors that run alongside them."""

from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.columns import (
    as_array,
    check_aligned,
    complete_rows,
    read_column,
    read_numeric,
)
from rankbook._types import Array


def as_vector(values: Any, name: str) -> Any:
    """A one-dimensional array or Series, from that or from a single column."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        values = as_array(values, name)
    if values.ndim == 2 and values.shape[1] == 1:
        return values.iloc[:, 0] if isinstance(values, pd.DataFrame) else values[:, 0]
    if values.ndim != 1:
        raise ValueError(f"{name} must be a single column, but its shape is {values.shape}.")
    return values


def as_sample(values: Any, name: str, *, missing: str = "drop", minimum: int = 1) -> Array:
    """A float64 copy of a sample, finite and with at least `minimum` values."""
    return as_aligned(values, name, {}, missing=missing, minimum=minimum)[0]


def as_aligned(
    values: Any, name: str, labels: dict[str, Any], *, missing: str = "drop", minimum: int = 1
) -> tuple[Array, dict[str, np.ndarray], np.ndarray]:
    """A sample with vectors of labels (such as groups) beside it.

    Returns the sample, each vector as integer codes, and the mask of the rows that were kept.
    """
    given = {key: as_vector(vector, key) for key, vector in {name: values, **labels}.items()}
    check_aligned(given)
    sample = read_numeric(given[name], name)
    factors = {key: read_column(given[key], key, as_labels=True) for key in labels}
    rows = complete_rows({name: sample, **factors}, missing)
    if rows.sum() < minimum:
        raise ValueError(f"{name} has too few values: {rows.sum()}, where {minimum} are needed.")
    codes = {key: factor.codes[rows].astype(np.intp) for key, factor in factors.items()}
    return sample[rows], codes, rows
