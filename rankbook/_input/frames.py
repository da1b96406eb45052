"""What formulas and ``(y, X)`` share: DataFrames, factors, and the table both become."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd

from rankbook._input.columns import (
    Column,
    check_aligned,
    read_column,
    read_numeric,
    refuse_infinite,
)
from rankbook._input.options import unknown
from rankbook._input.vectors import as_vector
from rankbook._messages import listed, require_memory
from rankbook._types import Array, Mask


class Encoder(Protocol):
    """Turns new data into the columns that the fitted data became."""

    @property
    def levels(self) -> dict[str, list[Any]]:
        """The levels of each variable that is a factor."""

    @property
    def typical(self) -> dict[str, Any]:
        """A value at which to hold each variable; for a factor, its first level."""

    @property
    def variables(self) -> dict[str, list[str]]:
        """The variables that each term is made from."""

    @property
    def only_covariates(self) -> bool:
        """Whether the model is a formula with no factor in it."""

    def sum_coded(self) -> tuple[Array, list[str], dict[str, list[str]]] | None:
        """The fitted columns, names and terms in sum coding; None if the coding is immaterial."""

    def encode(self, new: Any) -> tuple[Array, pd.Index | None]:
        """The slope columns of the new rows, and their pandas index if they have one."""


@dataclass(frozen=True)
class Table:
    """Complete rows as numbers: `X` has a column for each of `names`, and no intercept.

    `mask` marks those rows among the caller's, and `extras` has the options' values on them.
    """

    y: Array
    X: Array
    names: list[str]
    terms: dict[str, list[str]]
    response: str
    index: pd.Index | None
    n_dropped: int
    encoder: Encoder
    notes: list[str]
    mask: Mask = field(default_factory=lambda: np.empty(0, dtype=bool))
    extras: dict[str, np.ndarray] = field(default_factory=dict)


def as_frame(data: Any, name: str) -> pd.DataFrame:
    """A DataFrame whose columns have distinct text names."""
    if isinstance(data, Mapping):
        vectors = {
            f"{name}[{key!r}]": as_vector(values, str(key))
            for key, values in data.items()
            if np.ndim(values)
        }
        if vectors:
            check_aligned(vectors)
        data = pd.DataFrame(dict(data), index=None if vectors else [0])
    if not isinstance(data, pd.DataFrame):
        raise ValueError(
            f"{name} must be a pandas DataFrame or a dict of columns, not {type(data).__name__}."
        )
    names = pd.Index([str(column) for column in data.columns])
    if names.has_duplicates:
        raise ValueError(
            f"{name} has more than one column named {listed(names[names.duplicated()].unique())}. "
            "Rename or drop the copies."
        )
    return data.set_axis(names, axis=1)


def read_new(frame: pd.DataFrame, used: list[str], levels: dict[str, list[Any]]) -> dict[str, Any]:
    """The used columns of new data, with each factor on the levels that were fitted."""
    columns = {}
    for name in used:
        if name not in frame.columns:
            raise ValueError(f"new lacks a column. {unknown(name, frame.columns, 'column')}")
        if name not in levels:
            columns[name] = read_numeric(frame[name], f"Column {name!r}")
            continue
        factor = read_column(frame[name], f"Column {name!r}", as_labels=True)
        factor = factor.remove_unused_categories()
        position = {key: k for k, level in enumerate(levels[name]) for key in (level, str(level))}
        unseen = [level for level in factor.categories if level not in position]
        if unseen:
            raise ValueError(unknown(unseen[0], levels[name], f"level of {name!r}:"))
        codes = np.array([*(position[level] for level in factor.categories), -1])[factor.codes]
        columns[name] = pd.Categorical.from_codes(codes, levels[name])
    refuse_infinite(describe(columns))
    return columns


def describe(columns: dict[str, Column]) -> dict[str, Column]:
    """The same columns, keyed as messages name them."""
    return {f"column {name!r}": column for name, column in columns.items()}


def text_notes(raw: Any, columns: dict[str, Column]) -> list[str]:
    """A note for the summary on the columns that came as text and were read as numbers."""
    converted = [
        name
        for name, column in columns.items()
        if raw[name].dtype.kind in "OSU" and isinstance(column, np.ndarray)
    ]
    return [f"Text was read as numbers in {listed(converted)}."] if converted else []


def factor_levels(columns: dict[str, Column], n: int) -> dict[str, list[Any]]:
    """The levels of each factor. One that identifies the rows is refused."""
    levels = {
        name: column.categories.tolist()
        for name, column in columns.items()
        if isinstance(column, pd.Categorical)
    }
    for name, found in levels.items():
        if len(found) == n:
            raise ValueError(
                f"Column {name!r} is a factor with a level for each of the {n} rows, like an ID, "
                "so there are too few rows for the model: the limit is n - 2 slopes. "
                "Leave it out, or group its levels."
            )
        if len(found) == 1:
            raise ValueError(
                f"Column {name!r} is a factor with the single level {found[0]!r}, "
                "so there is nothing to compare. Leave it out of the model."
            )
    return levels


def require_design_memory(n: int, width: int, levels: dict[str, list[Any]]) -> None:
    """Refuse a design matrix that is too large, naming the factor most to blame."""
    largest = max(levels, key=lambda name: len(levels[name]), default=None)
    way_round = (
        "Use fewer columns or rows."
        if largest is None
        else f"Column {largest!r} has {len(levels[largest]):,} levels: leave it out or group them."
    )
    require_memory(n * width, "The design matrix", way_round)
