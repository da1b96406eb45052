"""Names for what the library's functions take and give."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Positions: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


class Frame(Protocol):
    """A data frame of pandas, polars, pyarrow or any other library that narwhals reads."""

    @property
    def columns(self) -> object: ...


class Distribution(Protocol):
    """A continuous law of `scipy.stats`, such as ``stats.t(5)`` or a ``stats.Mixture``."""

    def pdf(self, x: Any, /) -> Any: ...

    def cdf(self, x: Any, /) -> Any: ...


#: One number for each row.
Vector: TypeAlias = ArrayLike | pd.Series
#: The first argument of a model function: the response, or a formula.
Response: TypeAlias = Vector | str
#: The second: the regressors, the data of a formula, or None for the location model.
Data: TypeAlias = ArrayLike | Frame | Mapping[str, ArrayLike] | None
#: An option with a value for each row: a column's name, or the values.
RowOption: TypeAlias = str | Vector
#: A name, a constraint such as ``"a = b"``, a list of those, or a pair ``(R, r)``.
Hypothesis: TypeAlias = str | Sequence[str] | tuple[ArrayLike, ArrayLike]
#: Slopes, by position or by name.
Slopes: TypeAlias = Vector | Mapping[str, float]
#: An array if the data came as arrays, and labelled pandas if they came as a data frame.
Labelled: TypeAlias = Array | pd.Series | pd.DataFrame
#: A function that is applied to a number or, element by element, to an array.
Function: TypeAlias = Callable[[Any], Any]
