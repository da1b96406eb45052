"""The influence on one regression quantile, from the rows in a window about its plane.

X is centred and orthonormal. An influence has a row for each observation, and the level first.
"""

import math

import numpy as np

from rankbook._core.bread import bread
from rankbook._core.influence import in_window
from rankbook._types import Array

# In an orthonormal basis, rows that span less than this of a direction do not show it.
_FAINT = 1e-5


def plane_influence(resid: Array, X: Array, u: float, width: float) -> Array:
    """The standard deviation of each row's influence.

    A row lies below the true plane with probability u, so the meat needs no estimate.
    """
    Z, units = _with_constant(X)

    def A(w: float) -> Array:
        near = Z[in_window(resid, w)]
        return near.T @ near / w

    inverse = bread(A, width, np.eye(Z.shape[1]) / _FAINT, 2 * np.abs(resid).max())
    return math.sqrt(u * (1 - u)) * Z @ inverse * units


def discounted(influence: Array, resid: Array, X: Array, width: float, step: float) -> Array:
    """The influence when the rows on the plane count for less in the window.

    A far row draws the plane through itself, whatever its density, and would then outweigh all
    the others. So it counts as 1 minus its leverage in the window, down to a twentieth, unless no
    other row there tells of its direction.
    """
    (Z, units), near = _with_constant(X), in_window(resid, width)
    U, s, V = np.linalg.svd(Z[near], full_matrices=False)
    U, V, s = U[:, s > _FAINT], V[s > _FAINT], s[s > _FAINT]
    on_plane, rest = np.abs(resid[near]) <= step / 2 + 1e-7 * width, 1 - (U**2).sum(axis=1)
    counts = np.where(on_plane & (rest > 1e-8), np.maximum(rest, 0.05), 1)
    gain = np.linalg.inv((counts * U.T) @ U) - np.eye(len(s))
    return influence + (influence / units) @ ((V.T * s) @ gain / s @ V) * units


def _with_constant(X: Array) -> tuple[Array, Array]:
    """An orthonormal design, and what turns its coefficients into the level and the slopes."""
    units = np.array([len(X) ** -0.5, *np.ones(X.shape[1])])
    return np.column_stack([np.full(len(X), units[0]), X]), units
