"""A linear rank statistic along a line, as the step function that it is.

Each observation is a line ``y[i] - t * d[i]``. The ranks, and so any statistic
made from them, change only where two of these lines cross. `crossing` finds one
step without listing the others; `trace` lists them all.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rankbook._solvers.bracket import Bracket
from rankbook._types import Array

Floats = Array
Indices = NDArray[np.intp]

_EPS = float(np.finfo(float).eps)


def crossing(y: Floats, d: Floats, a: Floats, level: float) -> float:
    """Return ``inf {t : h(t) <= level}``, where ``h(t) = sum d[i] a[rank(y - t d)[i]]``.

    The scores ``a`` must be nondecreasing, so that h is nonincreasing. The result is
    the crossing point of two lines, to rounding, and exactly 0 if that is a tie in y;
    it is ``inf`` if h never falls to the level and ``-inf`` if it is never above it.
    How ties are ranked makes no difference. For ``sup {t : h(t) >= level}`` use
    ``-crossing(y, -d, a, -level)``. The search takes O(n) memory and O(log n) sorts,
    and needs no units for t.
    """
    y = y - np.partition(y, y.size // 2)[y.size // 2]
    centre = np.partition(d, d.size // 2)[d.size // 2]
    level = level - centre * a.sum()
    d = d - centre
    level += 8 * _EPS * float(np.abs(d) @ np.abs(a))  # h may rest exactly on the level

    def scores_at(t: float) -> Floats:
        s = np.empty(a.size)
        s[_order_after(y, d, t) if math.isinf(t) else (y - t * d).argsort()] = a
        return s

    bracket = Bracket(scores_at, d, level)
    bracket.probe(0.0)
    bracket.probe(math.inf if bracket.left == 0 else -math.inf)
    if bracket.left == bracket.right:  # h is on one side of the level throughout
        return bracket.left
    return bracket.close_in(y)


def count_crossings(y: Floats, d: Floats, low: float, high: float) -> int:
    """Count the pairs of distinct lines that cross between low and high, unlisted."""
    y, d, _, _ = _distinct_lines(y, d)
    final = np.argsort(_order_after(y, d, high))[_order_after(y, d, low)]
    return sum(int(counts.sum(dtype=float)) for *_, counts in _inversion_runs(final))


def trace(
    y: Floats,
    d: Floats,
    weights: Floats,
    a: Floats,
    low: float,
    high: float,
    noise: tuple[Floats, Floats],
) -> tuple[Floats, Floats]:
    """Return the knots and values of ``weights.T @ a[rank(y - t d)]`` on (low, high).

    ``values`` has a row for each of the ``len(knots) + 1`` open intervals. The
    scores need not be monotone. Identical lines share their scores. ``noise``
    bounds the rounding error in each entry of y and of d: crossings that it cannot
    tell apart make one knot, and those it cannot tell from an end make none.
    """
    y, d, first, line_of_row = _distinct_lines(y, d)
    size = np.bincount(line_of_row)
    total = np.column_stack([np.bincount(line_of_row, w) for w in weights.T])
    running = np.concatenate([[0.0], np.cumsum(a)])

    def score(line: Indices, below: Indices) -> Floats:
        shared = (running[below + size[line]] - running[below]) / size[line]
        return np.where(size[line] == 1, a[below], shared)

    order = _order_after(y, d, low)
    below = np.empty_like(size)
    below[order] = np.cumsum(size[order]) - size[order]
    start = score(np.arange(y.size), below) @ total

    i, j = _inversions(np.argsort(_order_after(y, d, high))[order])
    i, j = order[i], order[j]
    times = (y[i] - y[j]) / (d[i] - d[j])
    by_time = np.argsort(times)
    i, j, times = i[by_time], j[by_time], times[by_time]

    # At a crossing, line i rises past line j. Follow each line through its own.
    line = np.column_stack([i, j]).ravel()
    by_line = np.argsort(line.astype(np.min_scalar_type(y.size)), kind="stable")
    line = line[by_line]
    move = np.column_stack([size[j], -size[i]]).ravel()[by_line]
    moved = np.cumsum(move) - move
    before = below[line] + moved - moved[np.searchsorted(line, np.arange(y.size))[line]]
    gain = np.empty(line.size)
    gain[by_line] = score(line, before + move) - score(line, before)
    jumps = gain[0::2, None] * total[i] + gain[1::2, None] * total[j]
    values = np.cumsum(np.vstack([start, jumps]), axis=0)

    in_y, in_d = noise[0][first], noise[1][first]
    doubt = (in_y[i] + in_y[j] + abs(times) * (in_d[i] + in_d[j])) / abs(d[i] - d[j])
    edges = np.concatenate([[low], times, [high]])
    doubt = np.concatenate([[0.0], doubt + 2 * _EPS * abs(times), [0.0]])
    wide = np.diff(edges) > doubt[:-1] + doubt[1:]
    if not wide.any():  # the whole interval is within rounding error of one point
        wide[-1] = True
    return edges[:-1][wide][1:], values[wide]


def _order_after(y: Floats, d: Floats, t: float) -> Indices:
    """Sort the lines by their height just after t, which may be infinite."""
    if np.isinf(t):
        return np.lexsort((y, -np.sign(t) * d))
    return np.lexsort((y, -d, y - t * d))


def _distinct_lines(y: Floats, d: Floats) -> tuple[Floats, Floats, Indices, Indices]:
    """Return the distinct lines, a row for each line, and the line of each row."""
    _, first, line = np.unique(y + 1j * d, return_index=True, return_inverse=True)
    return y[first], d[first], first, line


def _inversion_runs(
    permutation: Indices,
) -> Iterator[tuple[Indices, Indices, Indices, Indices]]:
    """Yield the inversions of a permutation as a merge sort would meet them.

    For each block width, position ``left[k]`` is inverted with the positions
    ``right[starts[k] : starts[k] + counts[k]]`` in the other half of its block.
    """
    n = permutation.size
    position = np.arange(n)
    for bit in range((n - 1).bit_length()):
        block = position >> (bit + 1)
        key = block * float(n) + permutation  # too large for a 32-bit index
        in_right = (position >> bit) & 1 == 1
        left, right = position[~in_right], position[in_right]
        right = right[np.argsort(key[right])]
        starts = block[left] << bit
        yield left, right, starts, np.searchsorted(key[right], key[left]) - starts


def _inversions(permutation: Indices) -> tuple[Indices, Indices]:
    """List the pairs of positions i < j with ``permutation[i] > permutation[j]``."""
    earlier, later = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    for left, right, starts, counts in _inversion_runs(permutation):
        offsets = np.repeat(starts - (np.cumsum(counts) - counts), counts)
        earlier.append(np.repeat(left, counts))
        later.append(right[offsets + np.arange(offsets.size)])
    return np.concatenate(earlier), np.concatenate(later)
