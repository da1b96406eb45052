"""Many ordinary pivots in a row, at a few microseconds each.

The loop assumes that only the basis lies on the plane, that the window suffices and
that its updated tableau stays accurate. All three are checked afterwards, for the
whole run at once, and the run is cut at the first pivot that fails. `Walk.step`
takes the pivots that cannot be taken here.
"""

from collections.abc import Callable
from math import inf

import numpy as np
from scipy.linalg.blas import dger

from ._problem import Floats, Indices
from ._walk import NEGLIGIBLE, Walk

DRIFT = 1e-12  # relative error of the plane or the rates at which the tableau is rebuilt
MARGIN = 30.0  # a residual within this many times its error may be a tie
SMALLEST_PIVOT = 1e-7  # a smaller one may be a zero in disguise
GLANCE = 16  # pivots between looks at whether the plane has left the window


def stride(walk: Walk, limit: int) -> tuple[int, bool]:
    """Take at most `limit` pivots. Return how many, and whether the next needs `Walk.step`."""
    problem, rows = walk.problem, walk.window.rows
    k, m = len(walk.basis), len(rows)
    # A repeated row enters the programme as one row times its multiplicity.
    weights = problem.weights[rows]
    z, y = problem.z.take(rows, axis=0), problem.y[rows]
    basis = np.searchsorted(rows, walk.basis)
    columns = z.T * weights
    inverse = np.linalg.inv(columns[:, basis])
    tableau = np.empty((k + 1, m + k + 1))
    tableau[:k, :m] = inverse @ columns
    tableau[:k, m:-1] = inverse
    tableau[:k, -1] = -inverse @ problem.mean_row
    tableau[k] = -(y * weights)[basis] @ tableau[:k]
    tableau[k, :m] += y * weights
    if (tableau[k, :m] * walk.side[rows] < 0).any():
        return 0, True

    scores = walk.levels[np.searchsorted(walk.tied, walk.basis)].tolist()
    corners = np.empty((limit + 1, k + 1, k + 1))
    with np.errstate(all="ignore"):
        lengths, slots, entering, all_scores = _pivot(
            tableau,
            basis.tolist(),
            scores,
            corners,
            walk.window.holds,
            time_left=problem.n - 0.5 - walk.time,
            still=NEGLIGIBLE / weights.max(),
        )
        bases = _bases(basis, slots, entering)
        planes = -corners[: len(bases), k, :k]
        inside = _leading(walk.window.holds(planes))
        sound = _leading(_clear_of_ties(walk, z, y, bases[:inside], planes[:inside]))
        rates, weighted = corners[:sound, :k, k], columns.T[bases[:sound]]
        spread = np.abs(columns).mean(axis=1)
        feasible = _leading(_feasible(rates, weighted, problem.mean_row, spread))
    count = min(sound - 1, feasible)
    if count <= 0:
        return 0, True

    taken, slot = np.arange(count), np.array(slots[:count])
    slopes = _slopes(
        rates[:count] * weights[bases[:count]], weighted[:count], corners[:count, :k, :k]
    )
    changed = rows[np.column_stack([bases[taken, slot], entering[:count]]).ravel()]
    sides = np.zeros(2 * count)
    sides[::2] = np.sign(rates[taken, slot])
    planes[0] = walk.plane
    walk.log.add_changes(changed, sides, after=np.repeat(taken + 1, 2))
    walk.log.add_segments(np.array(lengths[:count]), slopes, planes[:count].copy())
    walk.time += sum(lengths[:count])
    walk.side.put(changed, sides)  # of a row's changes, the last one stands
    walk.jump(rows[bases[count]], np.array(all_scores[count]), planes[count])
    return count, sound < inside or count == len(lengths) < limit


def _leading(flags: np.ndarray) -> int:
    """Count the true values before the first false one."""
    return len(flags) if flags.all() else int(flags.argmin())


def _pivot(
    tableau: Floats,
    basis: list[int],
    scores: list[float],
    corners: Floats,
    holds: Callable[[Floats], np.ndarray],
    time_left: float,
    still: float,
) -> tuple[list[float], list[int], list[int], list[list[float]]]:
    """Pivot until `corners` is full, the window is left or the last segment is reached.

    The tableau has a column for each row of the window: its coordinates in the
    basis, then its residual. Its last columns, saved in `corners` at each vertex,
    come to hold the basis's inverse, minus the plane, and the scores' rates.
    """
    k = len(basis)
    m = tableau.shape[1] - k - 1
    lines, coordinates = list(tableau), list(tableau[:, :m])
    residuals, corner, transposed = coordinates[k], tableau[:, m:], tableau.T
    read_rates = tableau[:k, -1].tolist
    ratios = np.empty(m)
    divide, argmax, argmin = np.divide, ratios.argmax, ratios.argmin
    residuals[basis] = inf  # a row of the basis is never chosen to enter
    lengths: list[float] = []
    slots: list[int] = []
    entering: list[int] = []
    all_scores = [scores.copy()]
    every_slot = range(k)

    for count in range(len(corners) - 1):
        corners[count] = corner
        if count % GLANCE == GLANCE - 1 and not holds(-corner[k, :k]):
            break
        rates = read_rates()
        length, slot = inf, 0
        for j in every_slot:
            rate = rates[j]
            if rate < -still:
                wait = -scores[j] / rate
            elif rate > still:
                wait = (1.0 - scores[j]) / rate
            else:
                continue
            if wait < length:
                length, slot = wait, j
        if length < 0.0:
            length = 0.0
        time_left -= length
        if time_left < 0.0:
            break

        divide(coordinates[slot], residuals, ratios)
        row = int(argmax() if rates[slot] < 0.0 else argmin())
        column = transposed[row].copy()
        pivot = column.item(slot)
        if ratios.item(row) * rates[slot] >= 0.0 or abs(pivot) < SMALLEST_PIVOT:
            break
        for j in every_slot:
            scores[j] += length * rates[j]
        scores[slot] = 1.0 if column.item(k) > 0.0 else 0.0
        column[slot] = pivot - 1.0
        residuals[basis[slot]] = 0.0
        dger(-1.0 / pivot, lines[slot].copy(), column, 1, 1, transposed, 1, 1, 1)
        residuals[row] = inf
        basis[slot] = row
        lengths.append(length)
        slots.append(slot)
        entering.append(row)
        all_scores.append(scores.copy())
    corners[len(lengths)] = corner
    return lengths, slots, entering, all_scores


def _bases(first: Indices, slots: list[int], entering: list[int]) -> Indices:
    """Return the basis before each pivot and after the last, one to a row."""
    k, count = len(first), len(slots)
    latest = np.zeros((count + 1, k), dtype=np.intp)
    latest[0] = np.arange(k)
    latest[np.arange(1, count + 1), slots] = np.arange(k, k + count)
    members = np.concatenate([first, np.array(entering, dtype=np.intp)])
    return members[np.maximum.accumulate(latest, axis=0)]


def _feasible(rates: Floats, z: Floats, mean_row: Floats, spread: Floats) -> np.ndarray:
    """Say of each basis, with rows `z`, whether its rates keep to the constraints."""
    error = (rates[:, None] @ z)[:, 0] + mean_row
    size = np.abs(rates)[:, None] @ (np.abs(z) + spread)
    return (np.abs(error) - DRIFT * size[:, 0]).max(axis=1) <= 0


def _slopes(rates: Floats, z: Floats, inverses: Floats) -> Floats:
    """Solve ``z @ slopes = rates`` for each basis, refining once for the drift of its inverse."""
    slopes = np.einsum("sj,sjl->sl", rates, inverses)
    missed = rates - np.einsum("sjl,sl->sj", z, slopes)
    return slopes + np.einsum("sj,sjl->sl", missed, inverses)


def _clear_of_ties(walk: Walk, z: Floats, y: Floats, bases: Indices, planes: Floats) -> np.ndarray:
    """Say of each plane whether it passes through its basis and near no other row."""
    problem = walk.problem
    distances = np.column_stack([planes, np.full(len(planes), -1.0)]) @ np.vstack([z.T, y])
    np.abs(distances, out=distances)
    largest = np.maximum.accumulate(np.abs(planes), axis=0)
    drift = DRIFT * largest @ np.abs(z.T, order="C").max(axis=1)
    noise = problem.y_noise[walk.window.rows[bases]].max(axis=1)
    noise += drift + largest @ problem.z_noise
    own = np.arange(len(bases))[:, None], bases
    accurate = distances[own].max(axis=1) <= drift
    distances[own] = inf
    return accurate & (distances.min(axis=1) > MARGIN * noise)
