"""What differs between ranks and signed ranks: columns, parameters, residuals, labels."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from rankbook._input.columns import read_numeric
from rankbook._input.design import Design
from rankbook._input.sample import Sample
from rankbook._input.vectors import as_vector
from rankbook._messages import listed
from rankbook._solvers.ranking import average_scores, snap_ties
from rankbook._types import Array, Labelled, Slopes
from rankbook.scores import Score

_STORED = 4 * float(np.finfo(float).eps)


@dataclass(frozen=True)
class Model:
    """A sample as ranks see it (centred columns) or as signed ranks do (with a constant)."""

    sample: Sample
    signed: bool

    def __post_init__(self) -> None:
        if not isinstance(self.signed, bool | np.bool_):
            raise ValueError(f"signed must be True or False, not {self.signed!r}.")
        if self.design.p == 0 and not self.signed:
            raise ValueError(
                "The model has no slopes, and ranks do not see the intercept. "
                "Give X a column that is not constant, or use signed=True."
            )

    @property
    def design(self) -> Design:
        return self.sample.design

    @property
    def columns(self) -> Array:
        design = self.design
        return np.column_stack([np.ones(design.n), design.X]) if self.signed else design.Xc

    @property
    def names(self) -> tuple[str, ...]:
        """The names of `columns`."""
        return tuple(self.design.names[k] for k in self.design.kept[0 if self.signed else 1 :])

    def parameters(self, values: Slopes, name: str) -> Array:
        """The user's vector, as a coefficient for each of `columns`."""
        design = self.design
        slopes = design.slopes_from(values, name)
        if not self.signed:
            return slopes
        if isinstance(values, Mapping):
            values = pd.Series(values, dtype=object)
        values = as_vector([values] if np.ndim(values) == 0 else values, name)
        if isinstance(values, pd.Series) and all(isinstance(key, str) for key in values.index):
            values = values.reindex(design.names)
        numbers = read_numeric(values, name)
        if len(numbers) != len(design.names) or not np.isfinite(numbers[0]):
            raise ValueError(
                f"Signed ranks depend on the intercept, so {name} needs a finite value for each "
                f"of {listed(design.names)}."
            )
        aliased = np.nan_to_num(np.delete(numbers, design.kept))
        return np.concatenate([[numbers[0] + design.aliases[0] @ aliased], slopes])

    def residuals(self, b: Array) -> tuple[Array, Array]:
        """The residuals at b, with ties that are off by rounding made exact, and their noise."""
        sample = self.sample
        if not self.signed:
            return sample.residuals(b), sample.rounding(b)
        noise = sample.rounding(b[1:]) + _STORED * abs(b[0])
        return _snap_sizes(sample.y - self.columns @ b, noise), noise

    def statistic(self, b: Array, score: Score) -> Array:
        """S(b), or its signed form, with tied residuals sharing their scores."""
        e, _ = self.residuals(b)
        if self.signed:
            scores = average_scores(np.abs(e), score.signed_values(e.size)) * np.sign(e)
        else:
            scores = average_scores(e, score.values(e.size))
        return self.columns.T @ scores

    def shifts(self, direction: Array) -> tuple[Array, Array]:
        """The rate at which each residual falls along a direction, and its noise."""
        noise = 4 * _STORED * (np.abs(self.columns) @ np.abs(direction))
        if self.signed:
            return _snap_sizes(self.columns @ direction, noise), noise
        noise += _STORED * (np.abs(self.design.x_mean) @ np.abs(direction))
        return snap_ties(self.columns @ direction, noise), noise

    def label(self, values: Array) -> Labelled:
        """A value for each of `columns`, as the caller names them; NaN where aliased."""
        if self.signed:
            return self.design.label_params(values)
        return self.design.label_params(np.concatenate([[0.0], values]))[1:]


def finite_number(value: object, name: str) -> float:
    """Return a finite number of either sign."""
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def _snap_sizes(values: Array, noise: Array) -> Array:
    """Make absolute values exactly equal, or exactly zero, where only rounding parts them."""
    sizes = np.where(np.abs(values) <= noise, 0.0, np.abs(values))
    return np.sign(values) * snap_ties(sizes, np.where(sizes == 0, 0.0, noise))
