"""Distances by the minimum covariance determinant (MCD)."""

import numpy as np
from scipy import special

from rankbook._solvers.listening import listening
from rankbook._types import Array, Positions

from ._standard import on_grid, pool, standard_order, standardize

# A half is flat if its variance in some direction is below this share of that in another.
_FLAT = 1e-13
# In the search, values are brought in to this many MADs, lest a far one make a half look flat.
_FAR = 1e4
# The final estimate uses the rows within this quantile of the distances of a normal sample.
_KEPT = 0.975


def mcd_distances(X: Array) -> Array | None:
    """Squared distances from the reweighted MCD; None if about half the rows lie in a plane.

    scikit-learn searches a subsample. Its starts are random halves, which all hold their share of
    any cluster of outliers, so we also start from the half nearest to the medians.
    """
    from sklearn.covariance import fast_mcd  # slow to import

    (n, p), Z = X.shape, standardize(X)
    order = standard_order(Z)
    Z, size = Z[order], (n + p + 1) // 2
    rough, rows = on_grid(Z.clip(-_FAR, _FAR)), pool(n, p)
    try:
        with listening():  # it warns of steps that rounding undoes; every half is polished below
            found = rows[fast_mcd(rough[rows], random_state=0)[2]]
        starts = _distances(rough, found)[0], (rough**2).sum(axis=1)
        _, half = min((_concentrate(rough, start, size) for start in starts), key=lambda t: t[0])
        raw = _distances(Z, half)[0]
        raw *= special.chdtri(p, 0.5) / np.median(raw)
        edge = special.chdtri(p, 1 - _KEPT)
        distances = _distances(Z, np.flatnonzero(raw <= edge))[0]
    except np.linalg.LinAlgError:
        return None
    # Leaving out the tails shrinks the covariance of a normal sample by this factor.
    return distances[order.argsort()] * (special.chdtr(p + 2, edge) / _KEPT)


def _concentrate(Z: Array, distances: Array, size: int) -> tuple[float, Positions]:
    """The least log determinant that concentration reaches, and the half that has it."""
    least = np.inf
    while True:
        half = np.sort(distances.argpartition(size - 1)[:size])
        distances, log_determinant = _distances(Z, half)
        if log_determinant > least - 1e-9:
            return log_determinant, half
        least = log_determinant


def _distances(Z: Array, rows: Positions) -> tuple[Array, float]:
    """Mahalanobis's squared distances by the mean and covariance of some rows; the log det."""
    centred = Z - Z[rows].mean(axis=0)
    variances, axes = np.linalg.eigh(centred[rows].T @ centred[rows] / len(rows))
    if variances[0] <= _FLAT * max(variances[-1], 1):
        raise np.linalg.LinAlgError("The rows lie in a plane.")
    return (centred @ axes) ** 2 @ (1 / variances), float(np.log(variances).sum())
