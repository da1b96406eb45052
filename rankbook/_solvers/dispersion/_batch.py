"""The minimum for many responses at once: the simplex method, a step for all at a time.

While the order of the residuals is fixed, the dispersion is linear. At a vertex p neighbours
in that order are tied, and one dual point u gives the other rows the scores of their ranks and
has Q'u = 0. If the k smallest entries of u sum to less than the k smallest scores, it pays to
undo the k-th tie, and to move until two other neighbours meet. If they sum to more at every
tie, the vertex is the only minimum; if to no less, it is a corner of a flat one.

Every array has a row for each response, and no row's arithmetic depends on the others.
"""

from typing import NamedTuple

import numpy as np

from rankbook._solvers.rows import along, by_row, rough_order, times
from rankbook._types import Array, Mask, Positions

from ._certificate import duality_gaps
from ._flat import move_to_centre
from ._smoothing import EPS
from ._start import approach_together
from ._vertex import Vertex

# A sum of scores, whose range is 1, is not zero above the first of these, and is below the second.
_SLACK, _NO_SLACK = 1e-8, 1e-11
# Neighbours that close more slowly than this, along a direction of length 1, are parallel.
_PARALLEL = 1e-7
# A share of the largest response that is safely more than rounding error.
_DISTINCT = 1e-11
# The shared walk takes a step at each kink on its way, so beyond this many rows it gains nothing.
_MOST_ROWS = 2000
# For a score with a jump, such as the sign score, it stops gaining much sooner.
_MOST_ROWS_WITH_JUMP = 250


class Minima(NamedTuple):
    """For each response: the minimum, its residuals, and its certificate.

    Only the responses that are `solved` have meaningful values.
    """

    coef: Array
    resid: Array
    gap: Array
    solved: Mask


class _Vertices(NamedTuple):
    """The rows in their order, the places whose row is tied to the next, and u in that order.

    The least slack is positive at the only minimum, zero at a flat one, and otherwise negative.
    """

    order: Positions
    places: Positions
    dual: Array
    least_slack: Array


def gains_together(n: int, p: int, jumps: bool) -> bool:
    """Whether `minimize_dispersions` is quicker than a loop, for scores with `jumps` or without."""
    return p > 0 and n <= (_MOST_ROWS_WITH_JUMP if jumps else _MOST_ROWS)


def minimize_dispersions(Y: Array, Q: Array, a: Array) -> Minima:
    """`minimize_dispersion` for each row of Y that is plain enough.

    The rows of Y are finite and centred near zero, Q has a column or more, and the scores are
    not all equal. A response is left unsolved if rounding may have changed the order of its
    residuals, as with far outliers, or with more than p ties at slopes that are not all zero.
    """
    Y, Q, a = np.ascontiguousarray(Y), np.ascontiguousarray(Q), a / (a[-1] - a[0])
    ends = _walk(Y - times(approach_together(Y, Q, a), Q.T), Q, a)
    which = np.flatnonzero((ends.least_slack > _SLACK) | (np.abs(ends.least_slack) < _NO_SLACK))
    found = Minima(np.zeros(ends.places.shape), 0 * Y, np.zeros(len(Y)), np.zeros(len(Y), bool))
    Y, order, places = Y[which], ends.order[which], ends.places[which]

    rises = along(np.diff(along(Y, order)), places)
    coef = np.linalg.solve(_normals(Q, order, places), rises[..., None])[..., 0].astype(float)
    size, dual = np.abs(Y).max(axis=1), by_row(ends.dual[which], order)
    ordered = along(Y - times(coef, Q.T), order)
    spaces, unique = np.diff(ordered), ends.least_slack[which] > _SLACK
    # With no slopes the residuals are the responses, whose ties owe nothing to rounding.
    exact = (spaces == 0) & (unique & ~coef.any(axis=1))[:, None]
    apart = (spaces > _DISTINCT * size[:, None]) | exact
    np.put_along_axis(apart, places, True, axis=1)
    first = np.tile(np.arange(len(a)), (len(Y), 1))  # of the run of ties that each row is in
    np.put_along_axis(first, places + 1, 0, axis=1)
    resid = by_row(along(ordered, np.maximum.accumulate(first, axis=1)), order)

    for k in np.flatnonzero(apart.all(axis=1) & ~unique):
        noise = np.full(len(a), 16 * EPS * size[k])
        vertex = Vertex(coef[k], resid[k], dual[k], noise, optimal=True, unique=False)
        coef[k], resid[k], *_ = move_to_centre(vertex, Q, a)
    gap = duality_gaps(Y - times(coef, Q.T), Q, a, dual)
    found.coef[which], found.resid[which], found.gap[which] = coef, resid, gap
    found.solved[which] = apart.all(axis=1) & (gap <= _DISTINCT)
    return found


def _walk(resid: Array, Q: Array, a: Array) -> _Vertices:
    """Go downhill from these residuals, along edges. A response that stops leaves the batch."""
    (m, n), p = resid.shape, Q.shape[1]
    ends = _Vertices(
        np.zeros((m, n), np.intp), np.zeros((m, p), np.intp), np.zeros((m, n)), -np.ones(m)
    )
    which, order, places = np.arange(m), rough_order(resid), np.zeros((m, p), np.intp)
    gaps, descent = np.diff(along(resid, order)), times(by_row(a, order), Q)
    edges = np.tile(np.eye(p), (m, 1, 1))
    for k in range(p):  # reach a vertex; the later edges keep each tie that is made
        falls = np.vecdot(descent[which], edges[:, k]) >= 0
        direction = edges[:, k] * np.where(falls, 1, -1)[:, None]
        places[:, k], moved = _advance(gaps, direction, Q, order, places[:, :k])
        which, order, places = which[moved], order[moved], places[moved]
        gaps, edges = gaps[moved], edges[moved]
        speeds = np.vecdot(edges, _normals(Q, order, places[:, k : k + 1]))
        edges -= (speeds / speeds[:, k, None])[..., None] * edges[:, k, None]

    for _ in range(40 + 30 * p):
        inverse = np.linalg.inv(_normals(Q, order, places)).astype(float, copy=False)
        passed = times(times(by_row(a, order), Q), inverse)  # the score moved down each tie
        dual = np.tile(a, (len(which), 1))
        each = np.arange(len(which))[:, None]
        dual[each, places] += passed
        dual[each, places + 1] -= passed

        shuffle = _order_within_ties(dual, places)
        order, dual = along(order, shuffle), along(dual, shuffle)
        slack = along((dual - a).cumsum(axis=1), places)
        least = slack.min(axis=1)
        done = least >= -_SLACK
        for end, value in zip(ends, (order, places, dual, least), strict=True):
            end[which[done]] = value[done]
        if done.all():
            break

        which, order, places, gaps, shuffle, slack, inverse = (
            value[~done] for value in (which, order, places, gaps, shuffle, slack, inverse)
        )
        leaving = np.arange(len(which)), (slack / np.linalg.norm(inverse, axis=1)).argmin(axis=1)
        above = by_row(np.arange(n) > places[leaving][:, None], shuffle).view(np.int8)
        direction = -np.vecdot(inverse, along(np.diff(above), places)[:, None])
        places[leaving], moved = _advance(gaps, direction, Q, order, places)
        which, order, places, gaps = which[moved], order[moved], places[moved], gaps[moved]
    return ends


def _advance(
    gaps: Array, direction: Array, Q: Array, order: Positions, tied: Positions
) -> tuple[Positions, Mask]:
    """Move until two neighbours meet, updating `gaps`. Where they meet, and whether any do."""
    each = np.arange(len(gaps))
    direction = direction / np.sqrt(np.vecdot(direction, direction))[:, None]
    speed = np.diff(along(times(direction, Q.T), order))
    urgency = (speed - _PARALLEL) / np.maximum(gaps, 1e-200)
    urgency[each[:, None], tied] = -np.inf
    place = urgency.argmax(axis=1)
    moved = urgency[each, place] > 0
    gaps -= (gaps[each, place] / np.where(moved, speed[each, place], np.inf))[:, None] * speed
    return place, moved


def _order_within_ties(dual: Array, places: Positions) -> Positions:
    """The permutation that sorts each run of tied rows by its dual, and moves no other row."""
    starts = np.ones(dual.shape)
    np.put_along_axis(starts, places + 1, 0, axis=1)
    return (starts.cumsum(axis=1) + dual / (3 + 2 * np.abs(dual))).argsort(kind="stable")


def _normals(Q: Array, order: Positions, places: Positions) -> Array:
    """For each tie, the row of Q that is above it less the one below."""
    return Q.take(along(order, places + 1), 0) - Q.take(along(order, places), 0)
