"""The sandwich for any weights on the pairs of rows."""

import numpy as np

from rankbook._solvers.weighted import PairWeights
from rankbook._types import Array


def pair_influence(resid: Array, X: Array, b: PairWeights, width: float) -> Array:
    """The rows A⁻¹h_i, whose sum is about the error in the slopes; NaN if `width` is 0.

    h_i is the sum over j of b_ij (x_i - x_j) sign(e_i - e_j). A is the sum of
    b_ij (x_i - x_j)(x_i - x_j)' / width over the pairs of residuals within `width` of each other,
    which is doubled until those pairs tell every column apart.
    """
    if not (width and X.size):
        return np.full(X.shape, np.nan)
    order = resid.argsort()
    X = X - b.totals @ X / b.totals.sum()
    ordered, values = resid[order], np.column_stack([np.ones(len(X)), X])

    def below(bound: Array, *, inclusive: bool) -> Array:
        """The sum of b_ij (x_i - x_j) over the j whose residual is below row i's bound."""
        sums = b.before(
            order, ordered.searchsorted(bound, "right" if inclusive else "left"), values
        )
        return sums[:, :1] * X - sums[:, 1:]

    everything = below(np.full(len(X), np.inf), inclusive=True)
    h = below(resid, inclusive=False) - (everything - below(resid, inclusive=True))
    while True:
        edge = width * (1 + 1e-7)  # rounded data put many pairs at the very edge
        close = below(resid + edge, inclusive=True) - below(resid - edge, inclusive=False)
        shares = np.linalg.eigvals(np.linalg.solve(X.T @ everything, X.T @ close)).real
        if shares.min() > 1e-6 or width > np.ptp(resid):
            return np.linalg.solve(X.T @ close / width, h.T).T
        width *= 2
