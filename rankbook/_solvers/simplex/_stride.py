"""Many ordinary pivots in a row, at a few microseconds each.

The loop assumes that only the basis lies on the plane, that the window suffices and
that its updated tableau stays accurate. All three are checked afterwards, for the
whole run at once, and the run is cut at the first pivot that fails. `Walk.step`
takes the pivots that cannot be taken here.
"""

from math import inf

import numpy as np
from scipy.linalg.blas import dger

from ._problem import Floats, Indices
from ._walk import NEGLIGIBLE, Walk

DRIFT = 1e-12  # relative error of the plane at which the tableau is rebuilt
MARGIN = 30.0  # a residual within this many times its error may be a tie
SMALLEST_PIVOT = 1e-7  # a smaller one may be a zero in disguise


def stride(walk: Walk, limit: int) -> tuple[int, bool]:
    """Take at most `limit` pivots. Return how many, and whether the next needs `Walk.step`."""
    problem, rows = walk.problem, walk.window.rows
    k, m = len(walk.basis), len(rows)
    # A repeated row enters the programme as one row times its multiplicity.
    weights = problem.weights[rows]
    z, y = problem.z[rows], problem.y[rows]
    basis = np.searchsorted(rows, walk.basis)
    columns = np.hstack([z.T * weights, np.eye(k), -problem.mean_row[:, None]])
    tableau = np.empty((k + 1, m + k + 1))
    tableau[:k] = np.linalg.inv(columns[:, basis]) @ columns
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
            time_left=problem.n - 0.5 - walk.time,
            still=NEGLIGIBLE / weights.max(),
        )
        bases = _bases(basis, slots, entering)
        planes = -corners[: len(bases), k, :k]
        inside = _leading(walk.window.holds(planes))
        sound = _leading(_clear_of_ties(walk, z, y, bases[:inside], planes[:inside]))
    count = sound - 1
    if count <= 0:
        return 0, True

    taken, slot = np.arange(count), np.array(slots[:count])
    rates = corners[:count, :k, k]
    slopes = np.einsum("sj,sjl->sl", rates * weights[bases[:count]], corners[:count, :k, :k])
    changed = rows[np.column_stack([bases[taken, slot], entering[:count]]).ravel()]
    sides = np.zeros(2 * count)
    sides[::2] = np.sign(rates[taken, slot])
    planes[0] = walk.plane
    walk.log.add_changes(changed, sides, after=np.repeat(taken + 1, 2))
    walk.log.add_segments(np.array(lengths[:count]), slopes, planes[:count].copy())
    walk.time += sum(lengths[:count])
    distinct, latest = np.unique(changed[::-1], return_index=True)
    walk.side[distinct] = sides[::-1][latest]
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
    time_left: float,
    still: float,
) -> tuple[list[float], list[int], list[int], list[list[float]]]:
    """Pivot until `corners` is full or the last segment is reached.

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
    all_scores = [scores]
    every_slot = range(k)

    for count in range(len(corners) - 1):
        corners[count] = corner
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
        scores = [scores[j] + length * rates[j] for j in every_slot]
        scores[slot] = 1.0 if column.item(k) > 0.0 else 0.0
        column[slot] = pivot - 1.0
        residuals[basis[slot]] = 0.0
        dger(-1.0 / pivot, lines[slot].copy(), column, 1, 1, transposed, 1, 1, 1)
        residuals[row] = inf
        basis[slot] = row
        lengths.append(length)
        slots.append(slot)
        entering.append(row)
        all_scores.append(scores)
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


def _clear_of_ties(walk: Walk, z: Floats, y: Floats, bases: Indices, planes: Floats) -> np.ndarray:
    """Say of each plane whether it passes through its basis and near no other row."""
    problem = walk.problem
    distances = planes @ z.T
    distances -= y
    np.abs(distances, out=distances)
    largest = np.maximum.accumulate(np.abs(planes), axis=0)
    drift = DRIFT * largest @ np.abs(z).max(axis=0)
    noise = problem.y_noise[walk.window.rows[bases]].max(axis=1)
    noise += drift + largest @ problem.z_noise
    own = np.arange(len(bases))[:, None], bases
    accurate = distances[own].max(axis=1) <= drift
    distances[own] = inf
    return accurate & (distances.min(axis=1) > MARGIN * noise)
