"""The X side of a model: its columns, their basis, and the labels to report them by."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.basis import find_basis, invert_triangle
from rankbook._input.columns import read_numeric
from rankbook._input.frames import Encoder
from rankbook._input.options import unknown
from rankbook._input.spelling import find_name
from rankbook._input.vectors import as_vector
from rankbook._messages import listed, warn
from rankbook._types import Array, Labelled, Mask


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """Independent slope columns of finite float64 numbers.

    ``X - x_mean = Xc = Q @ R``. `names` lists every parameter, the intercept first and aliased
    columns included; `kept` are the positions in it of the intercept and the columns of `X`.
    Column j of `aliases` makes the j-th aliased column from ``[1, X]``. `mask` marks, among
    the caller's rows, those that were kept.
    """

    X: Array
    x_mean: Array
    Xc: Array
    Q: Array
    R: Array
    names: list[str]
    kept: list[int]
    aliases: Array
    terms: dict[str, list[str]]
    index: pd.Index | None
    mask: Mask
    encoder: Encoder
    notes: list[str] = field(default_factory=list)

    @property
    def n(self) -> int:
        return len(self.X)

    @property
    def p(self) -> int:
        return self.X.shape[1]

    @property
    def n_dropped(self) -> int:
        return len(self.mask) - self.n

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
    def R_inverse(self) -> Array:
        """Turns coefficients of `Q` into slopes."""
        return invert_triangle(self.R)

    @cached_property
    def leverage(self) -> Array:
        """The diagonal of the hat matrix."""
        return 1 / self.n + (self.Q**2).sum(axis=1)

    def with_columns(self, X: Array) -> "Design":
        """A design of other columns, which are independent, on the same rows."""
        names = [f"x{k + 1}" for k in range(X.shape[1])]
        return make_design(X, names, {}, self.index, self.mask, self.encoder, [])

    def label_params(self, values: Array) -> Labelled:
        """A value for the intercept and each slope (or a row for each), NaN where aliased."""
        full = np.full((len(self.names), *values.shape[1:]), np.nan)
        full[self.kept] = values
        if self.index is None:
            return full
        return (pd.Series if full.ndim == 1 else pd.DataFrame)(full, index=self.names)

    def label_rows(self, values: Array) -> Labelled:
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
        values = values.rename(lambda key: find_name(key, self.names) or key)
        for key in values.index:
            if key not in self.names:
                raise ValueError(f"In {name}: {unknown(key, self.names, 'parameter')}")
        lacking = [self.names[k] for k in self.kept[1:] if self.names[k] not in values.index]
        if lacking:
            raise ValueError(f"{name} has no value for {listed(lacking)}.")
        return values.reindex(self.names[1:])


def make_design(
    X: Array,
    names: list[str],
    terms: dict[str, list[str]],
    index: pd.Index | None,
    mask: Mask,
    encoder: Encoder,
    notes: list[str],
) -> Design:
    """Centre the columns, find their basis, and set the collinear ones aside."""
    basis = find_basis(X)
    p, k = len(basis.independent), X.shape[1]
    aliases = np.empty((p + 1, 0))
    if p < k:
        X, dropped = X[:, basis.independent], np.delete(X, basis.independent, axis=1)
        mean = dropped.mean(axis=0)
        slopes = invert_triangle(basis.R) @ (basis.Q.T @ (dropped - dropped[0]))
        aliases = np.vstack([mean - basis.mean @ slopes, slopes])
    return Design(
        X=X,
        x_mean=basis.mean,
        Xc=basis.centred,
        Q=basis.Q,
        R=basis.R,
        names=["Intercept", *names],
        kept=[0, *(j + 1 for j in basis.independent)],
        aliases=aliases,
        terms=terms,
        index=index,
        mask=mask,
        encoder=encoder,
        notes=notes,
    )
