"""Choose one point of a flat minimum, by a rule that looks only at the set of minimizers.

An optimal dual point sorts the rows into levels. A level is either a block of residuals
that must stay tied, or the rows that share one score. The minimizers are the coefficients
that keep the blocks tied and the levels in order: a bounded polytope. We take the midpoint
of a segment, and the analytic centre of anything larger.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from rankbook._types import Array

from ._smoothing import Blocks, Index, tied_blocks
from ._vertex import Vertex, is_slack

# Q has columns of length 1, so a row of it changes by about 1 / sqrt(n) along a unit
# direction. A change below this share of that is rounding.
_STILL = 1e-9


class _Face(NamedTuple):
    """Level j is order[edges[j]:edges[j + 1]]; `directions` keep the rigid levels tied."""

    order: Index
    edges: Index
    rigid: NDArray[np.bool_]
    directions: Array


def move_to_centre(vertex: Vertex, Q: Array, a: Array) -> Vertex:
    """Move an optimal vertex to the centre of the set of minimizers."""
    resid, coef = vertex.resid, vertex.coef
    face = _face(vertex.dual, Q, a)
    if face.directions.shape[1] > 1:
        # The dual need not show every tie that is forced. A point inside the set does.
        walls, room = _walls(face, resid, Q)
        shift, forced = _step_inside(walls, room, 2 * float(np.median(vertex.noise)))
        step = face.directions.dot(shift[: face.directions.shape[1]])
        resid, coef = resid - Q.dot(step), coef + step
        if forced:
            face = _face(_average_scores(resid, a, vertex.noise), Q, a)

    k = face.directions.shape[1]
    if k == 0:
        step = np.zeros(len(coef))
    elif k == 1:
        line = face.directions[:, 0]
        change = Q.dot(line)
        step = line * (_reach(face, resid, change) - _reach(face, resid, -change)) / 2
    else:
        step = face.directions.dot(_analytic_centre(*_walls(face, resid, Q))[:k])
    return vertex._replace(coef=coef + step, resid=resid - Q.dot(step))


def _face(dual: Array, Q: Array, a: Array) -> _Face:
    n, p = Q.shape
    order = dual.argsort()
    joined = np.concatenate(([False], is_slack(dual[order], a), [False]))
    within = Blocks(order, np.flatnonzero(~joined), a).deviations(Q)
    padded = np.vstack([within, np.zeros((p, p))])
    _, lengths, axes = np.linalg.svd(padded, full_matrices=False)
    directions = axes[lengths <= _STILL * np.sqrt(len(padded) / n)].T

    tied = joined[:-1] | joined[1:]
    joined[1:-1] |= (a[:-1] == a[1:]) & ~tied[:-1] & ~tied[1:]
    edges = np.flatnonzero(~joined)
    return _Face(order, edges, tied[edges[:-1]] | (np.diff(edges) == 1), directions)


def _average_scores(resid: Array, a: Array, noise: Array) -> Array:
    order = resid.argsort()
    blocks = tied_blocks(resid, order, a, noise)
    scores = np.empty(len(a))
    scores[order] = a
    scores[blocks.rows] = blocks.means(a[blocks.places])
    return scores


def _reach(face: _Face, resid: Array, change: Array) -> float:
    """The largest t at which resid - t * change has its levels in order."""
    resid, change = resid[face.order], change[face.order]
    level = np.arange(len(face.rigid)).repeat(np.diff(face.edges))
    cuts = face.edges[1:-1]
    reach, position = np.inf, -change
    while True:  # each pass finds a pair of rows that meets sooner, or ends
        ranking = np.lexsort((position, level))
        below, above = ranking[cuts - 1], ranking[cuts]
        speed = change[above] - change[below]
        closing = speed > _STILL / np.sqrt(len(resid))
        meets = ((resid[above] - resid[below])[closing] / speed[closing]).min(initial=np.inf)
        if meets >= reach:
            return float(reach) if reach < np.inf else 0.0
        reach, position = meets, resid - meets * change


def _walls(face: _Face, resid: Array, Q: Array) -> tuple[Array, Array]:
    """The face as walls @ z <= room, with walls of length 1.

    Each boundary between levels has a marker that both must respect: a rigid level beside
    it, or else a threshold, which is a further coordinate of z. That takes 2n inequalities
    at most, where comparing the rows in pairs could take n^2 / 4.
    """
    n = len(resid)
    resid, change = resid[face.order], Q.dot(face.directions)[face.order] * np.sqrt(n)
    starts, cuts = face.edges[:-1], face.edges[1:-1]
    marker = np.where(face.rigid[:-1], cuts - 1, cuts)
    free = ~(face.rigid[:-1] | face.rigid[1:])
    halfway = (np.maximum.reduceat(resid, starts)[:-1] + np.minimum.reduceat(resid, starts)[1:]) / 2
    marker_resid = np.where(free, halfway, resid[marker])
    thresholds = np.flatnonzero(free) == np.arange(len(cuts))[:, None]
    marker_change = np.hstack([change[marker] * ~free[:, None], thresholds])
    change = np.hstack([change, np.zeros((n, thresholds.shape[1]))])

    sizes = np.diff(face.edges)
    over = np.arange(len(cuts)).repeat(sizes[:-1])  # the boundary over each row that has one
    under = np.arange(len(cuts)).repeat(sizes[1:])
    walls = np.vstack(
        [marker_change[over] - change[: cuts[-1]], change[cuts[0] :] - marker_change[under]]
    )
    room = np.append(marker_resid[over] - resid[: cuts[-1]], resid[cuts[0] :] - marker_resid[under])
    lengths = np.linalg.norm(walls, axis=1)
    moving = lengths > _STILL
    lengths = lengths[moving]
    return walls[moving] / lengths[:, None], room[moving] / lengths * np.sqrt(n)


def _step_inside(walls: Array, room: Array, noise: float) -> tuple[Array, bool]:
    """Step off every wall that can be left, and say whether there is one that cannot.

    The shortest vector in the convex hull of the touching walls points out through all of
    them. If it is zero, the walls that make it up hold each other in place.
    """
    touching = room <= 4 * noise * np.sqrt(len(room))
    basis = np.eye(walls.shape[1])
    direction = np.zeros(walls.shape[1])
    while basis.shape[1]:
        normals = walls[touching].dot(basis)
        normals = normals[np.linalg.norm(normals, axis=1) > 1e-7]
        if not len(normals):
            break
        target = np.append(np.zeros(basis.shape[1]), 1.0)
        weights = nnls(np.vstack([normals.T, np.ones(len(normals))]), target)[0]
        outward = weights.dot(normals)
        if np.linalg.norm(outward) > 1e-7:
            direction = -basis.dot(outward)
            break
        _, lengths, axes = np.linalg.svd(normals[weights > 1e-7 * weights.max()])
        basis = basis.dot(axes[np.count_nonzero(lengths > 1e-7) :].T)

    speed = walls.dot(direction)
    ahead = ~touching & (speed > 0)
    length = (room[ahead] / speed[ahead]).min() / 2 if ahead.any() else 0.0
    return length * direction, basis.shape[1] < walls.shape[1]


def _analytic_centre(walls: Array, room: Array) -> Array:
    """Maximize the sum of log(room - walls @ z) by Newton's method, from z = 0."""
    z = np.zeros(walls.shape[1])
    if room.min() <= 0:  # the face is no thicker than rounding
        return z
    for _ in range(200):
        scaled = walls / room[:, None]
        step = -np.linalg.lstsq(scaled, np.ones(len(room)))[0]
        used = scaled.dot(step)  # the share of each wall's room that the step takes
        decrement = used.dot(used)
        length = 0.9 / max(used.max(), 0.9)
        while decrement > 0.1 and np.log1p(-length * used).sum() < 0.1 * length * decrement:
            length /= 2
        z, room = z + length * step, room * (1 - length * used)
        if decrement < 1e-16:
            break
    return z
