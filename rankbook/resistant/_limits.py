"""The data that `resistant_fit` refuses: too many rows, or values too far out to compute with."""

import numpy as np

from rankbook._input.extras import nonnegative
from rankbook._input.sample import Sample
from rankbook._solvers.ranking import median
from rankbook._solvers.weighted import typical_size
from rankbook._types import Array

_MOST_ROWS = 200_000
# Products of the squares of larger numbers overflow.
_LARGEST = 1e50
# X is centred at its mean. This many spreads from the median, that leaves most rows few digits.
_FARTHEST_MEAN = 1e10


def check_limits(sample: Sample) -> None:
    """Refuse the sample if it is beyond them."""
    if sample.n > _MOST_ROWS:
        raise ValueError(
            f"resistant_fit takes at most {_MOST_ROWS:,} rows, not {sample.n:,}. Fit a random "
            "subsample, or give rankbook.fit weights of your own."
        )
    design = sample.design
    if np.abs(sample.yc).max() / _LARGEST > typical_size(sample.y):
        raise _too_far(repr(sample.response), sample.y)
    for k, x in zip(design.kept[1:], design.X.T, strict=True):
        if abs(np.mean(x - median(x))) / _FARTHEST_MEAN > typical_size(x):
            raise _too_far(repr(design.names[k]), x)


def given_distances(sample: Sample) -> Array:
    """The user's robust distances, if their squares can be computed with."""
    distances = nonnegative(sample.extras["distances"], "distances")
    if distances.max() > _LARGEST:
        raise ValueError(f"distances must be at most {_LARGEST:g}, not {distances.max():g}.")
    return distances


def _too_far(name: str, values: Array) -> ValueError:
    return ValueError(
        f"The value {values[np.abs(values - median(values)).argmax()]:g} of {name} is too far from "
        "the others to compute with. If it stands for a missing value, make it NaN; otherwise "
        "transform the column, or remove the row."
    )
