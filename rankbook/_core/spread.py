"""The measures of spread by which a reference law is scaled to the errors (chapter 4)."""

from dataclasses import dataclass
from math import ceil, floor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankbook._input.options import choose, positive, probability
from rankbook._solvers.integration import Law
from rankbook._types import Array
from rankbook.scores._numerical import reported


@dataclass(frozen=True)
class Spread:
    """The distance between two quantiles or, with no `levels`, the standard deviation."""

    levels: tuple[float, float] | None = None

    @property
    def name(self) -> str:
        if self.levels is None:
            return "standard deviation"
        if self.levels == (0.25, 0.75):
            return "interquartile range"
        return f"{100 * self.levels[0]:g}% to {100 * self.levels[1]:g}% range"

    def of_sample(self, values: Array) -> float:
        """What `numpy.std` or `scipy.stats.iqr` gives; exactly 0 for equal values."""
        if self.levels is None:
            return float(np.std(values - values[0]))
        n = len(values)
        low, high = np.interp(np.multiply(self.levels, n - 1), np.arange(n), np.sort(values))
        return float(high - low)

    def rows_used(self, values: Array) -> NDArray[np.intp]:
        """Where the values that set `of_sample` are: all of them, or those that its range spans."""
        if self.levels is None:
            return np.arange(len(values))
        low, high = np.multiply(self.levels, len(values) - 1)
        ordered = np.sort(values)
        return np.flatnonzero((values >= ordered[floor(low)]) & (values <= ordered[ceil(high)]))

    def of_law(self, frozen: Any, role: str) -> float:
        """The same measure of a distribution, which an error message calls `role`."""
        law = Law(frozen)
        if self.levels is not None:
            low, high = law.standard.ppf(self.levels)
            return law.scale * float(high - low)
        variance = law.variance()
        if not variance.exists:
            raise ValueError(
                f"scale='sd' needs a finite variance, and the {role}, {law.name}, has none. "
                "Use scale='iqr' or another interpercentile range."
            )
        return law.scale * reported(variance, f"the variance of {law.name}") ** 0.5


_NAMED = {"iqr": Spread((0.25, 0.75)), "sd": Spread()}


def as_scale(scale: Any) -> Spread | float:
    """The measure that a ``scale=`` argument names, or the number that it gives."""
    if isinstance(scale, str):
        return _NAMED[choose(scale, _NAMED, "scale")]
    if np.ndim(scale) == 0:
        return positive(scale, "scale, unless it is 'iqr', 'sd' or a pair such as (0.1, 0.9),")
    levels = [probability(level, "Each level in a scale such as (0.1, 0.9)") for level in scale]
    if len(levels) != 2 or levels[0] >= levels[1]:
        raise ValueError(
            "An interpercentile range is a pair of increasing probabilities, such as "
            f"scale=(0.1, 0.9), not {scale!r}."
        )
    return Spread((levels[0], levels[1]))
