"""An estimate with its covariance, before any labels are put on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rankbook._core.covariance import Covariance, OneLaw
from rankbook._input.design import Design
from rankbook._input.sample import Sample
from rankbook._types import Array


@dataclass(frozen=True, eq=False)
class Solution:
    """What an estimator hands to a `Fit`.

    `level` is the location of ``sample.residuals(slopes)``. `minimizes` says whether the slopes
    are Jaeckel's. `notes` are the sentences that the summary must carry. `step` is the unit
    over which a rounded response was spread, or 0. `weights` are the rows' weights, if any.
    `tau_given` is a scale that the user gave as known.
    """

    title: str
    sample: Sample
    slopes: Array
    level: float
    covariance: Covariance
    notes: tuple[str, ...] = ()
    minimizes: bool = False
    step: float = 0.0
    resists_leverage: bool = False
    weights: Array | None = None
    tau_given: float | None = None

    @property
    def design(self) -> Design:
        return self.sample.design

    @cached_property
    def coef(self) -> Array:
        """The intercept and the slopes."""
        return np.concatenate([[self.line(-self.design.x_mean)], self.slopes])

    @cached_property
    def resid(self) -> Array:
        return self.sample.residuals(self.slopes) - self.level

    @cached_property
    def errors(self) -> Array:
        """The standard errors of `coef`."""
        return np.sqrt((self.root(np.eye(self.design.p + 1)) ** 2).sum(axis=1))

    @cached_property
    def coef_degrees(self) -> Array:
        """The degrees of freedom of `errors`."""
        return self.degrees(np.eye(self.design.p + 1))

    @property
    def plain(self) -> bool:
        """Whether the errors are taken to be independent, with one continuous law."""
        return isinstance(self.covariance, OneLaw) and not self.step

    def require_plain(self, what: str, instead: str) -> None:
        """Refuse a method that is valid only for `plain` errors."""
        if self.weights is not None:
            raise ValueError(f"{what} is not valid for a fit with weights. Use {instead}.")
        if not self.plain:
            raise ValueError(
                f"{what} needs independent errors with one continuous law, and this fit does not "
                f"assume them. Use {instead}."
            )

    def line(self, centred: Array) -> Array:
        """The fitted values at rows of X from which its mean has been taken."""
        return self.sample.y_centre + (self.level + centred @ self.slopes)

    def root(self, rows: Array) -> Array:
        """A matrix W such that W W' is the covariance of ``rows @ coef``."""
        return self.covariance.root(self.whiten(rows))

    def degrees(self, rows: Array) -> Array:
        """The degrees of freedom of the t statistic of each entry of ``rows @ coef``."""
        return self.covariance.degrees(self.whiten(rows))

    def whiten(self, rows: Array) -> Array:
        """Combinations of `coef` as combinations of the level and the coefficients of Q.

        Working from centred rows keeps their digits when a column is far from zero.
        """
        design, weight = self.design, rows[:, :1]
        return np.hstack([weight, (rows[:, 1:] - weight * design.x_mean) @ design.R_inverse])
