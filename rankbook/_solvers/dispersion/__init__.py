"""The exact minimum of Jaeckel's dispersion, with a certificate.

The dispersion D(r) = sum a_i r_(i) is the largest value of u'r over the permutahedron of a,
the convex hull of the rearrangements of the scores. The solver gets close (``_start``), rounds
off the kinks of D (``_smoothing``), minimizes the result (``_newton``), narrows the rounding
until it points to a set of ties that is optimal (``_path``), solves for those ties
(``_vertex``), moves to the centre if the minimum is flat (``_flat``), and bounds its own error
by duality (``_certificate``). Memory is O(np), and no step lists pairs of residuals.

For many responses on one design, ``_batch`` walks to all their minima together.
"""

from dataclasses import dataclass

import numpy as np

from rankbook._types import Array

from ._batch import gains_together, minimize_dispersions
from ._certificate import gap_within_noise
from ._flat import move_to_centre
from ._path import follow_path
from ._smoothing import close_gaps
from ._vertex import Vertex

__all__ = ["Minimum", "gains_together", "minimize_dispersion", "minimize_dispersions"]

# A gap in y of more than this many typical deviations sets off gross outliers.
_FAR = 1024.0
# Fitted values whose root mean square is below this many typical deviations are zero.
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True)
class Minimum:
    """A minimizer in the basis Q, the dispersion there, and the relative duality gap."""

    coef: Array
    dispersion: float
    gap: float


def minimize_dispersion(y: Array, Q: Array, a: Array, *, rounding: float | Array = 0.0) -> Minimum:
    """Minimize sum a_i r_(i) over the residuals r = y - Q coef.

    Parameters
    ----------
    y : (n,) array
    Q : (n, p) array with orthonormal, centred columns; p may be 0.
    a : (n,) array, nondecreasing, with sum zero.
    rounding : scalar or (n,) array
        The noise already in the residuals. Those that differ by no more may count as tied,
        in the search and in the gap.

    Notes
    -----
    Where the minimizers form a segment the answer is its midpoint, and where they form a
    larger set it is that set's analytic centre. Neither depends on the order of the rows,
    the units of y, or the basis in which Q spans its space.
    """
    n, p = Q.shape
    ordered = np.sort(y)
    y, ordered = y - ordered[n // 2], ordered - ordered[n // 2]
    if p == 0 or ordered[0] == ordered[-1]:
        return Minimum(np.zeros(p), float(a.dot(ordered)), 0.0)
    if a[0] == a[-1]:  # every score is zero, and so is the dispersion
        return Minimum(y.dot(Q), 0.0, 0.0)

    Q = np.ascontiguousarray(Q)
    unit = _typical_size(ordered)
    noise = _noise_by_row(rounding, n) / unit
    scores = a / (a[-1] - a[0])

    # Only the order of far outliers matters, so bring them in, where they cost no digits. The
    # minimum is the same provided that the fitted values cannot bridge the shortened gaps.
    far = _FAR
    while ordered[-1] - ordered[0] > far * unit and np.diff(ordered).max() > far * unit:
        vertex = _solve(close_gaps(y, ordered, far * unit) / unit, Q, scores, noise)
        if np.ptp(Q.dot(vertex.coef)) < far / 2:
            break
        far *= _FAR
    else:
        vertex = _solve(y / unit, Q, scores, noise)

    # Slopes that are only rounding would split the ties of y, by amounts too small to recognize.
    negligible = vertex.coef.dot(vertex.coef) <= n * _NEGLIGIBLE**2
    coef = np.zeros(p) if negligible else unit * vertex.coef
    gap = gap_within_noise(vertex.resid, Q, scores, vertex.dual, vertex.noise)
    dispersion = float(a.dot(np.sort(y - Q.dot(coef)))) if vertex.resid.any() else 0.0
    return Minimum(coef, max(dispersion, 0.0), gap)


def _solve(y: Array, Q: Array, a: Array, noise: Array) -> Vertex:
    vertex = follow_path(y, Q, a, noise)
    return move_to_centre(vertex, Q, a) if vertex.optimal and not vertex.unique else vertex


def _typical_size(ordered: Array) -> float:
    """The lower median of the absolute values that are not zero."""
    sizes = np.abs(ordered[ordered != 0])
    sizes.sort()
    return float(sizes[(len(sizes) - 1) // 2])


def _noise_by_row(rounding: float | Array, n: int) -> Array:
    """A fit spreads the noise of typical rows to the others, so no row has less than they."""
    if not isinstance(rounding, np.ndarray) or rounding.ndim == 0:
        return np.full(n, float(rounding))
    return np.maximum(rounding, np.sort(rounding)[(n - 1) // 2])
