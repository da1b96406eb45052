"""Input checks and warnings that the public estimates share."""

import math
from typing import Any

import numpy as np

from rankbook._core.scale.distances import OUTLYING, TOO_FEW, Distances, mend
from rankbook._input.options import count
from rankbook._input.vectors import as_aligned, as_sample
from rankbook._messages import require_memory, warn
from rankbook._solvers import pairs
from rankbook._types import Array


def sorted_sample(values: Any, name: str = "resid", minimum: int = 2) -> Array:
    return np.sort(as_sample(values, name, minimum=minimum))


def slope_count(n_slopes: Any, n: int) -> int:
    p = count(n_slopes, "n_slopes")
    if n < p + 2:
        raise ValueError(f"n_slopes={p} needs at least {p + 2} residuals, but resid has {n}.")
    return p


def weighted_distances(resid: Any, groups: Any, weights: Any) -> Distances:
    """H with equal weights, with those of a grouping, or with one for each pair."""
    if groups is not None and weights is not None:
        raise ValueError("Give groups or weights, not both: groups is a way to set the weights.")
    labels = {} if groups is None else {"groups": groups}
    values, codes, kept = as_aligned(resid, "resid", labels, minimum=2)
    among: pairs.Pairs | None = None
    if groups is not None:
        among = pairs.within_groups(values, codes["groups"])
        if among.total == 0:
            raise ValueError("No two residuals are in the same group: check groups.")
    elif weights is not None:
        n = len(kept)
        require_memory(2 * n * n, "A weight for each pair", "Use groups, or equal weights.")
        i, j = np.triu_indices(n, 1)
        mass = _pair_weights(weights, n)
        used = kept[i] & kept[j] & (mass > 0)
        if not used.any():
            raise ValueError("weights must be positive for at least one pair of residuals.")
        place = kept.cumsum() - 1
        distances = np.abs(values[place[j[used]]] - values[place[i[used]]])
        among = pairs.Listed(distances, mass[used] / mass.max())
    return Distances(np.sort(values), among)


def _pair_weights(weights: Any, n: int) -> Array:
    """The weights of the pairs i < j, row by row."""
    try:
        given = np.asarray(weights, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError("weights must be an array of numbers.") from error
    if given.shape not in [(n, n), (n * (n - 1) // 2,)]:
        raise ValueError(
            f"weights must give a weight to each pair, as a matrix of shape {(n, n)} or a vector "
            f"of length {n * (n - 1) // 2}, but its shape is {given.shape}."
        )
    if given.ndim == 2:
        upper = np.triu_indices(n, 1)
        given, mirrored = given[upper], given.T[upper]
        if mirrored.any() and not np.allclose(given, mirrored, atol=0, equal_nan=True):
            raise ValueError("A matrix of weights must be symmetric or upper triangular.")
    if not (np.isfinite(given).all() and (given >= 0).all()):
        raise ValueError("weights must be finite and nonnegative.")
    return given


def vetted(
    estimate: float, *samples: Distances, n_slopes: int = 0, window: float | None = None
) -> float:
    """Return an estimate as it is defined, with a warning if it cannot be trusted.

    `window` is the estimate's half-width, on the scale of a difference of residuals,
    if that is not the usual one.
    """
    cautions = {mend(H, estimate, n_slopes, window)[1] for H in samples} - {""}
    if OUTLYING in cautions:
        warn(
            f"This estimate of gamma ({estimate:.4g}) is not to be trusted: its window is far "
            "wider than the bulk of the residuals. Gross outliers do this, if there are many."
        )
    elif estimate == math.inf or cautions - {TOO_FEW}:
        warn(
            f"This estimate of gamma ({estimate:.4g}) is not to be trusted: the residuals are so "
            "coarsely rounded, or so heavily tied, that its window is no wider than their steps. "
            "gamma.tau widens its window to suit such data."
        )
    elif estimate == 0:
        warn("This estimate of gamma is 0 because its window holds no pair of residuals.")
    return float(estimate)
