"""The sandwich's bread, from a window that may be too narrow to see some directions."""

from collections.abc import Callable

import numpy as np

from rankbook._types import Array


def bread(A: Callable[[float], Array], width: float, basis: Array, widest: float) -> Array:
    """The inverse of ``A(width)``, with a wider window in each direction that this one misses.

    A small group whose residuals lie far apart has none in the window. Doubling it for that
    direction alone leaves the other standard errors as they were. A direction of length 1 in
    `basis` is missed if its curvature is under 1 / width. Past `widest`, none is.
    """
    inverse, missed = np.zeros_like(basis), basis
    while missed.size:
        values, vectors = np.linalg.eigh(missed.T @ A(width) @ missed)
        small = (values * width < 1) & (width <= widest)
        seen, missed = missed @ vectors[:, ~small], missed @ vectors[:, small]
        inverse += seen / values[~small] @ seen.T
        width *= 2
    return inverse
