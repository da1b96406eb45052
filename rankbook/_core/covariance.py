"""The covariance of an estimate, in the form that intervals and tests need."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from rankbook._types import Array


class Covariance(ABC):
    """The covariance of the level at the mean of X, and of the coefficients of ``design.Q``.

    Its methods take linear combinations of those p + 1 numbers, one in each row.
    """

    name: str
    df: int

    @abstractmethod
    def root(self, rows: Array) -> Array:
        """A matrix W such that W W' is the covariance of the combinations."""

    @property
    def measured(self) -> bool:
        """False if ties among the residuals defeated the whole estimate."""
        return True

    def degrees(self, rows: Array) -> Array:
        """The degrees of freedom of each combination's t statistic."""
        return np.full(len(rows), float(self.df))

    def f_law(self, rows: Array) -> tuple[float, float]:
        """A factor and a df such that the factor times the Wald F is about F(len(rows), df)."""
        return 1.0, self.df


@dataclass(frozen=True)
class OneLaw(Covariance):
    """For independent errors with one law: the slopes have covariance τ² (Xc'Xc)⁻¹.

    The level has variance ``level_scale² / n``, and is uncorrelated with them. A scale that could
    not be estimated is NaN, never 0.
    """

    tau: float
    level_scale: float
    n: int
    df: int
    name: str = "iid"

    def root(self, rows: Array) -> Array:
        weight = rows[:, :1]
        level = np.where(weight == 0, 0.0, weight * self.level_scale / self.n**0.5)
        return np.hstack([level, self.tau * rows[:, 1:]])


def one_law(n: int, p: int, tau: float, level_scale: float) -> OneLaw:
    """The covariance of an intercept and p slopes, on n − p − 1 degrees of freedom."""
    return OneLaw(tau, level_scale, n, n - p - 1)
