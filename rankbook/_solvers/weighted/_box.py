"""The exact minimum within a box about a point.

The pairs whose residuals are closest are listed, and each keeps its kink. The sum over all the
other pairs is the largest of some planes, one for each order of the rows. We start with the plane
of the present order, and add that of each trial point until none is missing. Usually the first is
enough; the others stand in for ties that are too many to list.
"""

from typing import NamedTuple

import numpy as np

from rankbook._solvers.ranking import places
from rankbook._types import Array, Positions

from ._kinks import Kinks, least_corner
from .weights import PairWeights

# Kinks are moved at random by this share of the box, so that no more meet at a corner than must.
_JITTER = 1e-11


class Plane(NamedTuple):
    """The unlisted pairs sum to at least ``height - pull @ step`` more than on the first plane."""

    step: Array
    pull: Array
    height: float


class Box:
    """The weighted dispersion of ``resid - Q @ step``, where no entry of step exceeds `radius`."""

    def __init__(self, resid: Array, Q: Array, b: PairWeights, radius: float, listed: int) -> None:
        self.resid, self.Q, self.b, self.radius = resid, Q, b, radius
        self.order = resid.argsort()
        self.place, self.scores = places(self.order), b.scores(self.order)
        self.i, self.j = i, j = _closest_pairs(resid, self.order, Q, listed)
        self.weight, self.rows, self.gaps = b.between(i, j), Q[i] - Q[j], resid[i] - resid[j]
        self.pull = self.scores @ Q - self.weight @ self.rows
        self.noise = 1e-15 * float(b.totals @ np.abs(Q).sum(axis=1))
        self.planes = [Plane(np.zeros(Q.shape[1]), np.zeros(Q.shape[1]), 0.0)]

    def search(self, most_planes: int) -> tuple[Array, bool]:
        """The best step found, and whether it minimizes the dispersion over all space."""
        m, p = self.rows.shape
        jitter = _JITTER * np.random.default_rng(0).random(3 * p + m + most_planes)
        basis = np.append(np.arange(p), 3 * p + m)
        best, least = np.zeros(p), 0.0
        while len(self.planes) <= most_planes:
            kinks = self._kinks()
            moved = kinks._replace(at=kinks.at + jitter[: len(kinks.at)])
            _, basis, slopes = least_corner(moved, basis)
            step = self.radius * np.linalg.solve(kinks.rows[basis], kinks.at[basis])[:p]
            self.signs = slopes[3 * p : 3 * p + m] / self.weight
            self.shares = slopes[3 * p + m :] / slopes[3 * p + m :].sum()
            latest = self._plane(step)
            *known, true = (plane.height - plane.pull @ step for plane in [*self.planes, latest])
            modelled = self.weight @ (np.abs(self.gaps - self.rows @ step) - self.gaps)
            modelled += max(known) - self.pull @ step
            missed, walled = true - max(known), slopes[p : 3 * p].max() > self.noise
            if missed <= self.radius * (self.noise + 10 * _JITTER * kinks.tilt[-1]):
                return step, not walled
            if modelled + missed < least:
                best, least = step, float(modelled + missed)
            if walled and least < modelled / 2:
                break
            self.planes.append(latest)
        return best, False

    def dual(self, b: PairWeights) -> Array:
        """For each row, the sum of b_ij s_ij, with the signs in [-1, 1] that prove the minimum."""
        dual, unlisted = np.zeros(b.n), np.zeros(len(self.i))
        for k in np.flatnonzero(self.shares):
            order = self._order_at(self.planes[k].step)
            place = places(order)
            dual += self.shares[k] * b.scores(order)
            unlisted += self.shares[k] * np.sign(place[self.i] - place[self.j])
        flow = b.between(self.i, self.j) * (self.signs - unlisted)
        return dual + np.bincount(self.i, flow, b.n) - np.bincount(self.j, flow, b.n)

    def _order_at(self, step: Array) -> Positions:
        return (self.resid - self.Q @ step).argsort() if step.any() else self.order

    def _plane(self, step: Array) -> Plane:
        """Rows change places within runs, and only differences within a run enter the sums."""
        order, n = self._order_at(step), self.b.n
        closes = np.maximum.accumulate(self.place[order]) == np.arange(n)
        starts = np.flatnonzero(np.append(True, closes[:-1]))
        first = order[starts].repeat(np.diff(starts, append=n))
        rows, first = order[order != first], first[order != first]
        change, place = (self.b.scores(order) - self.scores)[rows], places(order)
        flipped = 2 * self.weight * (place[self.i] < place[self.j])
        pull = change @ (self.Q[rows] - self.Q[first]) + flipped @ self.rows
        height = change @ (self.resid[rows] - self.resid[first]) + flipped @ self.gaps
        return Plane(step, pull, float(height))

    def _kinks(self) -> Kinks:
        """The programme in z: the step over the radius, and the height of the highest plane.

        Its rows are p that mark the centre and cost nothing, the walls, the pairs and the planes.
        """
        (m, p), k = self.rows.shape, len(self.planes)
        pulls = np.array([plane.pull for plane in self.planes])
        heights = np.array([plane.height for plane in self.planes])
        unit = max(np.abs(pulls).max(), self.noise)
        rows = np.zeros((3 * p + m + k, p + 1))
        rows[:, :p] = np.vstack([np.eye(p), np.eye(p), -np.eye(p), self.rows, pulls / unit])
        rows[-k:, p] = 1
        at = np.concatenate([np.zeros(p), np.full(2 * p, -self.radius), self.gaps, heights / unit])
        low = np.concatenate([np.zeros(3 * p), -self.weight, np.zeros(k)])
        high = np.concatenate([np.zeros(p), [np.inf] * (2 * p), self.weight, [2 * unit] * k])
        return Kinks(rows, at / self.radius, low, high, np.append(-self.pull, unit))


def _closest_pairs(resid: Array, order: Positions, Q: Array, m: int) -> tuple[Positions, Positions]:
    """About m pairs of close residuals, the larger first. Rows with one x have no kink."""
    n = len(order)
    lags = np.arange(1, min(n, 2 + 3 * m // n))[:, None]
    lag, lower = np.nonzero(lags + np.arange(n) < n)
    i, j = order[lower + lag + 1], order[lower]
    mark = Q @ np.sqrt(np.arange(Q.shape[1]) + np.pi)
    apart = np.flatnonzero(mark[i] != mark[j])
    if len(apart) > m:
        apart = apart[(resid[i] - resid[j])[apart].argpartition(m)[:m]]
    return i[apart], j[apart]
