"""A response on a design: what every model function works from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rankbook._input.design import Design, make_design
from rankbook._input.extras import NO_EXTRAS, Extras
from rankbook._input.table import read_table
from rankbook._messages import listed, warn
from rankbook._solvers.ranking import median, snap_ties
from rankbook._types import Array, Data, Response

# Rounding of the numbers as they were stored, and of a solver's arithmetic on centred numbers.
_STORED = 4 * np.finfo(float).eps
_COMPUTED = 2.0**-43


@dataclass(frozen=True, eq=False)
class Sample:
    """Finite responses, one for each row of a design.

    `y_noise` is the rounding error that `y` carries from having been computed. `extras` holds the
    options that have a value for each row, such as clusters.
    """

    design: Design
    y: Array
    response: str = "y"
    y_noise: Array | float = 0.0
    extras: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def p(self) -> int:
        return self.design.p

    @cached_property
    def y_centre(self) -> float:
        return median(self.y)

    @cached_property
    def yc(self) -> Array:
        """The response less its median: what to hand to a solver."""
        return self.y - self.y_centre

    def residuals(self, slopes: Array) -> Array:
        """``yc - Xc @ slopes``, with ties that are off by rounding made exact."""
        return snap_ties(self.yc - self.design.Xc @ slopes, self.rounding(slopes))

    def rounding(self, slopes: Array) -> Array:
        """The rounding noise in each residual."""
        centred = np.abs(self.yc) + np.abs(self.design.Xc) @ np.abs(slopes)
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
            slopes = median(np.abs(self.yc)) / self.design.spread
        return (
            _STORED * (abs(self.y_centre) + np.abs(self.design.x_mean) @ np.abs(slopes))
            + self.y_noise
        )


def read_sample(
    y: Response,
    X: Data,
    *,
    missing: str = "drop",
    sum_coding: bool = False,
    extras: Extras = NO_EXTRAS,
) -> Sample:
    """Read ``(y, X)`` or ``(formula, data)``.

    `sum_coding` overrides a formula's contrasts. The user never sees those columns, so it is then
    for the caller to report the collinear ones.
    """
    if isinstance(y, str):
        from rankbook._input.formulas.read import read_formula  # formulaic loads on first use

        table = read_formula(y, X, missing, sum_coding, extras)
    else:
        table = read_table(y, X, missing, extras)
    if len({"Intercept", *table.names}) <= len(table.names):
        raise ValueError(
            "Two parameters would share a name, or a column that is not constant is named "
            f"'Intercept'. Rename one of {listed(table.names, 20)}."
        )
    design = make_design(
        table.X, table.names, table.terms, table.index, table.mask, table.encoder, table.notes
    )
    if design.n < design.p + 2:
        k = len(table.names)
        raise ValueError(
            f"There are too few rows for the model: {design.n} in {table.response!r}, where an "
            f"intercept and {k} slopes need at least {k + 2}. Use more rows or fewer columns of X."
        )
    if design.aliased and not sum_coding:
        warn(
            f"Collinear columns, each a combination of the intercept and the columns before it: "
            f"{listed(design.aliased)}. They are left out, and their coefficients are NaN."
        )
    return Sample(design, _join_near_ties(table.y), table.response, extras=table.extras)


def _join_near_ties(y: Array) -> Array:
    """Make responses equal that are parted only by the subtraction which gave them.

    That error is in proportion to numbers which we never see; their spread stands in for them.
    """
    ordered = np.sort(y)
    gaps, span = ordered[1:] - ordered[:-1], ordered[-1] - ordered[0]
    if not gaps[gaps <= _COMPUTED * span].any():
        return y
    spread = median(np.abs(y - median(y)))
    return snap_ties(y, _COMPUTED * np.maximum(spread, np.minimum(np.abs(y), span) / 8))


def sum_coded(design: Design) -> Design:
    """The same model, with the factors of its formula coded by contrasts that sum to zero."""
    recoded = design.encoder.sum_coded()
    if recoded is None:
        return design
    return make_design(*recoded, design.index, design.mask, design.encoder, design.notes)
