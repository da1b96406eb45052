"""Scores by rank, and what counts as a tie."""

import numpy as np
from numpy.typing import NDArray

from rankbook._types import Array, Positions

# A run of close values that is wider than this many tolerances is dense data, not one tie.
_WIDEST_TIE = 8


def average_scores(values: Array, a: Array) -> Array:
    """Give the i-th smallest value the score ``a[i]``; equal values share their mean score."""
    order = values.argsort()
    ordered = values[order]
    distinct = ordered[1:] != ordered[:-1]
    if not distinct.all():
        starts, sizes = _runs(distinct)
        a = np.repeat(np.add.reduceat(a, starts) / sizes, sizes)
    scores = np.empty(len(values))
    scores[order] = a
    return scores


def snap_ties(values: Array, tolerance: Array | float) -> Array:
    """Make values exactly equal where they differ by no more than their rounding noise.

    `tolerance` is one number or one per value. Each such run takes its middle value.
    """
    order = values.argsort()
    ordered = values[order]
    noise = np.broadcast_to(tolerance, values.shape)[order]
    distinct = ordered[1:] - ordered[:-1] > np.maximum(noise[1:], noise[:-1])
    if distinct.all():
        return values
    starts, sizes = _runs(distinct)
    width = ordered[starts + sizes - 1] - ordered[starts]
    tied = width <= _WIDEST_TIE * np.maximum.reduceat(noise, starts)
    middle = ordered[starts + (sizes - 1) // 2]
    snapped = np.empty(len(values))
    snapped[order] = np.where(np.repeat(tied, sizes), np.repeat(middle, sizes), ordered)
    return snapped


def places(order: Positions) -> Positions:
    """Where each row stands in `order`."""
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return place


def median(values: Array) -> float:
    """The median, without the overhead that `numpy.median` has on small arrays."""
    low, high = (len(values) - 1) // 2, len(values) // 2
    ordered = np.sort(values)
    return float(ordered[low] + ordered[high]) / 2


def _runs(distinct: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Start and length of each run, given where neighbours differ."""
    edges = np.concatenate(([True], distinct, [True])).nonzero()[0]
    return edges[:-1], edges[1:] - edges[:-1]
