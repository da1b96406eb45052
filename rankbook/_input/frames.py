"""What formulas and ``(y, X)`` share: DataFrames, factors, and the table both become."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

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
from rankbook._input.text import have_one_unit, tidy
from rankbook._input.vectors import as_vector
from rankbook._messages import listed, require_memory, warn
from rankbook._types import Array, Mask


class Columns(NamedTuple):
    """Slope columns, their names, and the names that belong to each term."""

    X: Array
    names: list[str]
    terms: dict[str, list[str]]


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

    def sum_coded(self) -> Columns | None:
        """The fitted columns in sum coding; None if the coding is immaterial."""

    def for_levels(self, term: str, itself: bool) -> "Encoder":
        """The same columns, with each factor that is crossed with `term` as a variable.

        So are its own, if the term `itself` is meant and not a column that it is made from.
        """

    def encode(
        self, new: Any, only: Collection[str] | None = None
    ) -> tuple[Array, pd.Index | None]:
        """The slope columns of the new rows, and their pandas index if they have one.

        If `only` some variables matter, an expression in the others may be held at any value.
        """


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
    encoder: Encoder
    notes: list[str]
    mask: Mask
    extras: dict[str, np.ndarray]


def from_any_frame(data: Any) -> Any:
    """A frame or series that narwhals reads, or a record array, as pandas; the rest as it is."""
    if isinstance(data, np.ndarray):
        return pd.DataFrame(data) if data.dtype.names else data
    if data is None or isinstance(data, pd.DataFrame | pd.Series | Mapping | list | tuple):
        return data
    import narwhals  # loads on first use

    found = narwhals.from_native(data, allow_series=True, pass_through=True)
    if isinstance(found, narwhals.LazyFrame):
        found = found.collect()
    if isinstance(found, narwhals.Series):
        return from_any_frame(found.to_frame().to_native()).iloc[:, 0].rename(found.name or None)
    if not isinstance(found, narwhals.DataFrame):
        return data
    try:
        return found.to_pandas()
    except ImportError:  # polars asks for pyarrow, which need not be there
        return pd.DataFrame({name: found[name].to_list() for name in found.columns})


def as_frame(data: Any, name: str) -> pd.DataFrame:
    """A DataFrame whose columns have distinct text names."""
    data = from_any_frame(data)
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
            f"{name} must be a data frame or a dict of columns, not {type(data).__name__}."
        )
    names = pd.Index([str(column) for column in data.columns])
    if names.has_duplicates:
        raise ValueError(
            f"{name} has more than one column named {listed(names[names.duplicated()].unique())}. "
            "Rename or drop the copies."
        )
    return data.set_axis(names, axis=1)


def warn_if_shifted(frame: pd.DataFrame) -> None:
    """pandas reads a file whose rows end in a separator with every column shifted left."""
    index = frame.index
    if not frame.size or index.names[0] is not None or index.dtype.kind not in "ifO":
        return
    if not frame.iloc[:, -1].isna().all():
        return
    if index.dtype.kind == "i":  # row numbers, sorted, filtered or stacked, are not data
        stacked = index.min() == 0 and 4 * index.nunique() >= len(index)
        if stacked or index.is_unique and index.min() >= 0:
            return
    warn(
        f"The last column, {frame.columns[-1]!r}, is empty and the index holds data. If the "
        "rows of the file end in a separator, every column is under the wrong name: "
        "read it with pandas.read_csv(..., index_col=False)."
    )


def new_frame(new: Any, used: list[str]) -> pd.DataFrame:
    """The used columns of new data. A Series is a column if it has one's name, or else a row."""
    if isinstance(new := from_any_frame(new), pd.Series):
        is_column = str(new.name) in used and not set(used) <= set(map(str, new.index))
        new = new.to_frame() if is_column else new.to_frame().T.infer_objects()
    frame = as_frame(new, "new")
    for name in used:
        if name not in frame.columns:
            raise ValueError(f"new lacks a column. {unknown(name, frame.columns, 'column')}")
    return frame[used]


def read_new(frame: pd.DataFrame, levels: dict[str, list[Any]]) -> dict[str, Column]:
    """New columns as numbers, or as factors on the levels that were fitted."""
    columns = {
        name: on_levels(frame[name], levels[name], name)
        if name in levels
        else read_numeric(frame[name], f"Column {name!r}")
        for name in frame.columns
    }
    refuse_infinite(describe(columns))
    return columns


def on_levels(values: Any, levels: list[Any], name: str) -> pd.Categorical:
    """New labels as a factor with the fitted levels. Any other label is refused."""
    factor = read_column(values, f"Column {name!r}", as_labels=True, quiet=True)
    factor = factor.remove_unused_categories()
    position = {tidy(str(level)): k for k, level in enumerate(levels)}
    position |= {level: k for k, level in enumerate(levels)}
    unseen = [level for level in factor.categories if level not in position]
    if unseen:
        raise ValueError(unknown(unseen[0], levels, f"level of {name!r}:"))
    codes = np.array([*(position[level] for level in factor.categories), -1])[factor.codes]
    return pd.Categorical.from_codes(codes, levels)


def describe(columns: dict[str, Column]) -> dict[str, Column]:
    """The same columns, keyed as messages name them."""
    return {f"column {name!r}": column for name, column in columns.items()}


def text_notes(raw: Any, columns: dict[str, Column]) -> list[str]:
    """Notes for the summary on text that was read as numbers, or that could have been."""
    text = {name: column for name, column in columns.items() if raw[name].dtype.kind in "OSU"}
    converted = [name for name, column in text.items() if isinstance(column, np.ndarray)]
    notes = [f"Text was read as numbers in {listed(converted)}."] if converted else []
    for name, column in text.items():
        if name not in converted and have_one_unit([str(level) for level in column.categories]):
            notes.append(
                f"{name!r} is a factor ({listed(column.categories, 3)}), but could be a number: "
                "for one slope, remove the units."
            )
    return notes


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
