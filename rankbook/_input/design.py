"""The clean design that every model function works from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.basis import find_basis, invert_triangle
from rankbook._input.columns import read_numeric
from rankbook._input.frames import Encoder, Table
from rankbook._input.options import unknown
from rankbook._input.table import read_table
from rankbook._input.vectors import as_vector
from rankbook._messages import listed, warn
from rankbook._solvers.ranking import median, snap_ties
from rankbook._types import Array

# Rounding of the numbers as they were stored, and of a solver's arithmetic on centred numbers.
_STORED = 4 * np.finfo(float).eps
_COMPUTED = 2.0**-43


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """Finite float64 data with independent slope columns, and the labels to report them by.

    ``X - x_mean = Xc = Q @ R``. `names` lists every parameter, the intercept first and aliased
    columns included; `kept` are the positions in it of the intercept and the columns of `X`.
    Column j of `aliases` makes the j-th aliased column from ``[1, X]``.
    """

    y: Array
    X: Array
    x_mean: Array
    Xc: Array
    Q: Array
    R: Array
    names: list[str]
    kept: list[int]
    aliases: Array
    terms: dict[str, list[str]]
    response: str
    index: pd.Index | None
    n_dropped: int
    encoder: Encoder
    notes: list[str] = field(default_factory=list)
    y_noise: Array | float = 0.0

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def p(self) -> int:
        return self.X.shape[1]

    @property
    def aliased(self) -> list[str]:
        """Names of the columns that were dropped as collinear."""
        return [name for k, name in enumerate(self.names) if k not in self.kept]

    def sources(self, name: str) -> list[str]:
        """The kept slope columns of which an aliased column is a combination."""
        share = np.abs(self.aliases[1:, self.aliased.index(name)]) * self.spread
        used = np.flatnonzero(share > 1e-7 * share.max(initial=0))
        return [self.names[self.kept[1 + k]] for k in used]

    @cached_property
    def spread(self) -> Array:
        """The standard deviation of each column of `X`."""
        return np.sqrt((self.R**2).sum(axis=0) / self.n)

    @cached_property
    def y_centre(self) -> float:
        return median(self.y)

    @cached_property
    def yc(self) -> Array:
        """The response less its median: what to hand to a solver."""
        return self.y - self.y_centre

    @cached_property
    def R_inverse(self) -> Array:
        """Turns coefficients of `Q` into slopes."""
        return invert_triangle(self.R)

    def residuals(self, slopes: Array) -> Array:
        """``yc - Xc @ slopes``, with ties that are off by rounding made exact."""
        return snap_ties(self.yc - self.Xc @ slopes, self.rounding(slopes))

    def rounding(self, slopes: Array) -> Array:
        """The rounding noise in each residual."""
        centred = np.abs(self.yc) + np.abs(self.Xc) @ np.abs(slopes)
        typical = max(median(centred), self._size_beyond_ties)
        return _COMPUTED * (centred + typical) + self.stored_noise(slopes)

    @cached_property
    def _size_beyond_ties(self) -> float:
        """If half the responses or more equal their median, the typical size of the others.

        Those set the noise in a computed slope, which must not part the equal ones. The cap
        keeps gross errors from merging responses that differ.
        """
        if not 0 < 2 * np.count_nonzero(self.yc) <= self.n:
            return 0.0
        sizes = np.abs(self.yc[self.yc != 0])
        return min(median(sizes), 1e6 * float(sizes.min()))

    def stored_noise(self, slopes: Array | None = None) -> Array | float:
        """The part of `rounding` that the data bring by lying far from zero.

        Before there are slopes, those of a typical effect of each column stand in.
        """
        if slopes is None:
            slopes = median(np.abs(self.yc)) / self.spread
        return _STORED * (abs(self.y_centre) + np.abs(self.x_mean) @ np.abs(slopes)) + self.y_noise

    def with_data(self, y: Array, X: Array, y_noise: Array | float = 0.0) -> "Design":
        """A design for other numbers on the same rows; the columns of X are independent."""
        names = [f"x{k + 1}" for k in range(X.shape[1])]
        table = Table(y, X, names, {}, self.response, self.index, self.n_dropped, self.encoder, [])
        return replace(_from_table(table), y_noise=y_noise)

    def label_params(self, values: Array) -> Any:
        """A value for the intercept and each slope (or a row for each), NaN where aliased."""
        full = np.full((len(self.names), *values.shape[1:]), np.nan)
        full[self.kept] = values
        if self.index is None:
            return full
        return (pd.Series if full.ndim == 1 else pd.DataFrame)(full, index=self.names)

    def label_rows(self, values: Array) -> Any:
        """A value for each observation, on the caller's index if there was one."""
        return values.copy() if self.index is None else pd.Series(values, self.index, copy=True)

    def slopes_from(self, values: Any, name: str) -> Array:
        """The user's slopes, by position or by name, with or without the intercept first."""
        if isinstance(values, dict):
            values = pd.Series(values, dtype=object)
        values = as_vector([values] if np.ndim(values) == 0 else values, name)
        if isinstance(values, pd.Series) and all(isinstance(key, str) for key in values.index):
            values = self._by_name(values, name)
        numbers, k = read_numeric(values, name), len(self.names) - 1
        if len(numbers) not in (k, k + 1):
            raise ValueError(
                f"{name} has {len(numbers)} values, but the model has {k} slopes "
                f"({listed(self.names[1:])})."
            )
        numbers = np.concatenate([[0.0], numbers[len(numbers) - k :]])
        aliased = np.delete(numbers, self.kept)
        slopes = numbers[self.kept[1:]] + self.aliases[1:] @ np.where(np.isnan(aliased), 0, aliased)
        if not np.isfinite(slopes).all():
            raise ValueError(f"{name} must be finite, but it holds {numbers[1:]}.")
        return slopes

    def new_rows(self, new: Any) -> tuple[Array, pd.Index | None]:
        """New data as rows of `X`. A row that the model cannot predict is NaN, with a warning."""
        columns, index = self.encoder.encode(new)
        rows, estimable = self.reduce(np.column_stack([np.ones(len(columns)), columns]))
        incomplete = np.isnan(columns).any(axis=1)
        if incomplete.any():
            warn(f"{incomplete.sum()} new rows have missing values; their predictions are NaN.")
        if not (estimable | incomplete).all():
            warn(
                f"{(~estimable & ~incomplete).sum()} new rows depend on the collinear columns "
                f"{listed(self.aliased)} in a way the data never did; their predictions are NaN."
            )
        rows[incomplete | ~estimable] = np.nan
        return rows[:, 1:], index

    def reduce(self, rows: Array) -> tuple[Array, np.ndarray]:
        """Combinations of all parameters as combinations of the kept ones; which are estimable."""
        kept, aliased = rows[:, self.kept], np.delete(rows, self.kept, axis=1)
        typical = np.concatenate([[0.0], self.spread])
        size = np.abs(aliased) + (np.abs(kept) + typical) @ np.abs(self.aliases)
        return kept, (np.abs(aliased - kept @ self.aliases) <= 1e-7 * size).all(axis=1)

    def _by_name(self, values: pd.Series, name: str) -> pd.Series:
        for key in values.index:
            if key not in self.names:
                raise ValueError(f"In {name}: {unknown(key, self.names, 'parameter')}")
        lacking = [self.names[k] for k in self.kept[1:] if self.names[k] not in values.index]
        if lacking:
            raise ValueError(f"{name} has no value for {listed(lacking)}.")
        return values.reindex(self.names[1:])


def build_design(y: Any, X: Any, *, missing: str = "drop", sum_coding: bool = False) -> Design:
    """Read ``(y, X)`` or ``(formula, data)``. `sum_coding` overrides a formula's contrasts."""
    if isinstance(y, str):
        from rankbook._input.formula import read_formula  # formulaic loads on first use

        table = read_formula(y, X, missing, sum_coding)
    else:
        table = read_table(y, X, missing)
    if len({"Intercept", *table.names}) <= len(table.names):
        raise ValueError(
            "Two parameters would share a name, or a column that is not constant is named "
            f"'Intercept'. Rename one of {listed(table.names, 20)}."
        )
    design = _from_table(table)
    if design.p < len(table.names):
        warn(
            f"Collinear columns, each a combination of the intercept and the columns before it: "
            f"{listed(design.aliased)}. They are left out, and their coefficients are NaN."
        )
    return design


def _from_table(table: Table) -> Design:
    n, k = table.X.shape
    basis = find_basis(table.X)
    p = len(basis.independent)
    if n < p + 2:
        raise ValueError(
            f"There are too few rows for the model: {n} in {table.response!r}, where an intercept "
            f"and {k} slopes need at least {k + 2}. Use more rows or fewer columns of X."
        )
    X, aliases = table.X, np.empty((p + 1, 0))
    if p < k:
        X, dropped = X[:, basis.independent], np.delete(X, basis.independent, axis=1)
        mean = dropped.mean(axis=0)
        slopes = invert_triangle(basis.R) @ (basis.Q.T @ (dropped - dropped[0]))
        aliases = np.vstack([mean - basis.mean @ slopes, slopes])
    return Design(
        y=table.y,
        X=X,
        x_mean=basis.mean,
        Xc=basis.centred,
        Q=basis.Q,
        R=basis.R,
        names=["Intercept", *table.names],
        kept=[0, *(j + 1 for j in basis.independent)],
        aliases=aliases,
        terms=table.terms,
        response=table.response,
        index=table.index,
        n_dropped=table.n_dropped,
        encoder=table.encoder,
        notes=table.notes,
    )
