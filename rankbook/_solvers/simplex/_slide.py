"""Many changes of the free set in a row, while the plane rests on a crowd of tied rows.

Each tied row gives two *walls* in the space of lambda, where its level is 0 and 1. Lambda moves
in a straight line until it meets a wall, and there the Gram matrix of the free rows changes by
one row. The loop watches only the walls near the line on which lambda sets out, and its run is
cut afterwards where lambda strayed far enough from that line to have met another. `Walk.step`
takes the changes that come together, or that leave too few free rows to fix lambda.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy, dger

from ._problem import Floats, Indices
from ._walk import Walk

_ON_WALL = 1e-200  # the height of a level that has just crossed a wall, on its new side
_INSTANT = 1e-6  # changes this close in time may be simultaneous
_ABRUPT = 8.0  # an update that changes the determinant by a larger factor costs digits


class _Walls(NamedTuple):
    """Lambda is `heights` above these walls. Crossing upwards adds `gains` to a row's weight."""

    normals: Floats
    heights: Floats
    gains: Floats


def slide(walk: Walk) -> tuple[int, bool]:
    """Make some changes. Return how many, and whether the next needs `Walk.step`."""
    problem = walk.problem
    inverse = np.linalg.inv(problem.z[walk.basis])
    z = problem.z.take(walk.tied, axis=0) @ inverse
    side, weights = walk.side[walk.tied], problem.weights[walk.tied]
    H = np.linalg.inv((z.T * (weights * (side == 0))) @ z)
    slope = -H @ (problem.mean_row @ inverse)

    above = np.where([side >= 0, side > 0], 1.0, -1.0)  # of the walls at 0, and of those at 1
    heights = above * np.maximum(above * [walk.levels, walk.levels - 1], _ON_WALL)
    root = np.linalg.cholesky(H)
    reach = np.sqrt(np.square(z @ root) @ np.ones(len(H)))
    limit = 16 + min(int(np.sum(side == 0)), 4 * math.isqrt(len(side)))
    near, horizon, radius = _nearest(heights, z @ slope, reach, limit)
    bounds, places = np.divmod(near, len(side))
    walls = _Walls(z[places], heights.take(near), weights[places] * (1 - 2 * bounds))

    horizon = min(horizon, problem.n - 0.5 - walk.time)
    lengths, slopes, met, freed, stuck = _cross(walls, H, slope, horizon, 2 * limit)
    strayed = np.cumsum(lengths[:, None] * (slopes - slope), axis=0) @ np.linalg.inv(root).T
    count = int(np.logical_and.accumulate(np.linalg.norm(strayed, axis=1) < radius).sum())
    if count:
        lengths, slopes, met = lengths[:count], slopes[:count], met[:count]
        rows, sides = walk.tied[places[met]], np.where(freed[:count], 0.0, 2 * bounds[met] - 1)
        walk.log.add_changes(rows, sides, after=np.arange(1, count + 1))
        walk.log.add_segments(lengths, slopes @ inverse.T, np.tile(walk.plane, (count, 1)))
        walk.side.put(rows, sides)  # of a row's changes, the last one stands
        walk.time += float(lengths.sum())
        walk.levels += z @ (lengths @ slopes)
        walk.levels[places[met[-1]]] = bounds[met[-1]]
        walk.choose_basis()
    return count, stuck and count == len(freed)


def _nearest(
    heights: Floats, rates: Floats, reach: Floats, count: int
) -> tuple[Indices, float, float]:
    """The walls near the line, up to the time by which it crosses `count`; and that time.

    Last comes the distance from there to the other walls, of which a unit moves a level by `reach`.
    """
    if heights.size <= 3 * count:
        return np.arange(heights.size), np.inf, np.inf
    urgency = np.partition(rates / heights, count, axis=None)[count]
    horizon = -1 / urgency if urgency < 0 else 0.0
    later = (heights + horizon * rates) * np.sign(heights)
    distance = (np.minimum(np.abs(heights), later) / reach).ravel()
    radius = np.partition(distance, 2 * count)[2 * count]
    return np.flatnonzero(distance <= radius), horizon, 0.999 * radius


def _cross(
    walls: _Walls, H: Floats, slope: Floats, time_left: float, limit: int
) -> tuple[Floats, Floats, Indices, np.ndarray, bool]:
    """Cross walls, updating the inverse Gram matrix H by the Sherman–Morrison formula.

    For each crossing: the time before it, the slope of lambda in that time, the wall, and whether
    its row comes free. Last, whether the run ended at a wall that it could not cross.
    """
    normals, heights, gains = np.asfortranarray(walls.normals), walls.heights, walls.gains.tolist()
    H, slopes = np.array(H, order="F"), []
    lengths, met, freed, stuck = [], [], [], False
    for _ in range(limit):
        rates = normals.dot(slope)
        urgency = rates / heights  # minus one over the time to the wall
        wall = urgency.argmin()
        if urgency.item(wall) * time_left >= -1:
            break
        length, rate = -1 / urgency.item(wall), rates.item(wall)
        urgency[wall] = 0.0
        alone = urgency.item(urgency.argmin()) * (length + _INSTANT) > -1 and length > _INSTANT
        gain = gains[wall] if rate > 0 else -gains[wall]
        normal = walls.normals[wall]
        h = H.dot(normal)
        factor = 1 + gain * float(h.dot(normal))
        if stuck := not (alone and 1 / _ABRUPT < factor < _ABRUPT):
            break
        lengths.append(length)
        slopes.append(slope)
        met.append(wall)
        freed.append(gain > 0)
        time_left -= length
        daxpy(rates, heights, len(rates), length)
        heights[wall] = math.copysign(_ON_WALL, rate)
        slope = slope - (gain * rate / factor) * h
        dger(-gain / factor, h, h, 1, 1, H, 1, 1, 1)
    found = np.array(lengths), np.reshape(slopes, (-1, len(H))), np.array(met, dtype=np.intp)
    return *found, np.array(freed), stuck
