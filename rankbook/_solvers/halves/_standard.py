"""Units, an order and a subsample that depend on the data alone."""

import numpy as np
from scipy import special

from rankbook._solvers.ranking import median, snap_ties
from rankbook._types import Array, Positions

# The first steps of a search use this many rows, or more if there are many columns.
_POOL = 300


def standardize(X: Array) -> Array:
    """Each column less its median, over its MAD; that of its other values if the MAD is zero."""
    centred = X - np.median(X, axis=0)
    spreads = [median(d) or median(d[d > 0]) if d.any() else 1.0 for d in np.abs(centred.T)]
    return centred * special.ndtri(0.75) / spreads


def on_grid(values: Array) -> Array:
    """Standardized values without their last digits, so that no tie is broken by the units."""
    return np.round(values * 2.0**28) / 2.0**28


def standard_order(Z: Array, *then: Array) -> Positions:
    """Rows by their distance from the centre, then by their entries, then by further keys."""
    lengths = (Z**2).sum(axis=1)
    return np.lexsort([*then, *Z.T, snap_ties(lengths, 1e-9 * lengths)])


def pool(n: int, p: int) -> Positions:
    """The rows on which to try many starts."""
    return np.sort(np.random.default_rng(0).permutation(n)[: max(_POOL, 10 * p)])
