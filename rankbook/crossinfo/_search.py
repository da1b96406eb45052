"""The first change of sign of a function on the half-line, in whatever units.

Throughout, ``h(0)`` is 1, and h is NaN where it is undefined. A search stops at
the first point where h is negative or undefined, and returns a bracket
``(low, high)``: h is nonnegative at low and not at high.
"""

import math
from collections.abc import Callable

import numpy as np

Product = Callable[[float], float]

# Past the change of sign the product must keep its slope to within this factor.
SLOPE_FACTOR = 3.0

_BRACKET_WIDTH = 2.0**-44  # relative
_FURTHEST = 2.0**60  # in multiples of the step at which h first moved
_LONGEST_WALK = 10_000


def first_change(h: Product, tiny: float, resolution: int) -> tuple[float, float]:
    """Bracket ``inf {x : h(x) < 0}``; the upper end is ``inf`` if there is none.

    The search grows from ``tiny``, so it takes its units from that and from h. It
    then scans back over at least ``resolution`` equal steps for an earlier change:
    only a dip narrower than one of these steps can go unseen.
    """
    high = _grow(h, tiny)
    if math.isinf(high):
        return 0.0, high
    while True:
        grid = np.linspace(0.0, high, resolution + resolution // 2 + 2).tolist()
        stop = next(i for i in range(1, len(grid)) if not h(grid[i]) >= 0)
        low, high = grid[stop - 1], grid[stop]
        if stop > resolution or high < tiny * _BRACKET_WIDTH:
            break
    while high - low > _BRACKET_WIDTH * max(high, tiny):
        middle = (low + high) / 2
        low, high = (middle, high) if h(middle) >= 0 else (low, middle)
    return low, high


def first_change_on_grid(h: Product, c: float, tiny: float, resolution: int) -> tuple[float, float]:
    """Bracket the first change of sign between neighbours of the grid 0, 1/c, ...

    Every grid point is tried, unless the change lies beyond the 10,000th.
    """
    _, high = first_change(lambda x: h(float(np.floor(x * c)) / c), tiny, resolution)
    if math.isinf(high):
        return 0.0, high
    index = math.floor(high * c)
    if index <= _LONGEST_WALK:
        index = next(i for i in range(1, index + 1) if not h(i / c) >= 0)
    return (index - 1) / c, index / c


def _grow(h: Product, x: float) -> float:
    """Find some point that stops the search, without going far beyond it."""
    while abs(h(x) - 1) < 1 / 32:
        x *= 16
        if x > 1e280:
            return math.inf
    limit = x * _FURTHEST
    while h(x) >= 0:
        x *= 1.25
        if x > limit or math.isinf(x):
            return math.inf
    return x
