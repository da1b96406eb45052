"""The regression rank-score process, by parametric linear programming.

For every alpha in [0, 1] at once, with ``Z = (1, X)``::

    maximise y'a   subject to   Z'a = (1 - alpha) Z'1,   0 <= a <= 1.

Where many `a` attain the maximum, the one of least sum of squares is taken.
"""

from ._many import solve_plain_paths
from ._path import Path
from ._problem import Floats, Problem
from ._slide import slide
from ._stride import stride
from ._walk import Walk

__all__ = ["Path", "solve_path", "solve_plain_paths"]

LONGEST = 384  # pivots in a stride, after which its tableau is rebuilt
CROWD = 24  # with this many rows on the plane beyond the basis, sliding is quicker than stepping


def solve_path(y: Floats, X: Floats, *, rounding: Floats | float = 0.0) -> Path:
    """Solve the programme for ``X`` of shape (n, p), with ``(1, X)`` of full rank.

    `rounding` is the error already in `y`, for all rows or for each: rows that
    are on one plane to within it count as tied.
    """
    problem = Problem(y, X, rounding)
    walk = Walk(problem)
    k = X.shape[1] + 1
    limit = longest = min(2 * problem.size, LONGEST, 8 + 2**20 // k**2)
    rest = patience = 0  # steps to take before the next stride, after one that failed
    while not walk.finished:
        if rest <= 0 and not k < len(walk.tied) < k + CROWD:
            if len(walk.tied) > k:
                taken, stuck = slide(walk)
            else:
                walk.window.move_ahead_of(walk.plane, walk.tied)
                taken, stuck = stride(walk, limit)
                expected = max(taken, limit // 2) if stuck else max(limit, 2 * taken)
                limit = min(max(expected, 4), longest)
            rest = patience = min(2 * patience + 1, 32) if taken < 2 else 0
            if taken >= 2 and not stuck:
                continue
        walk.step()
        rest -= 1
    return walk.log.to_path(problem)
