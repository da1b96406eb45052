"""The rows near the plane: the only ones that a pivot has to look at."""

import numpy as np

from ._problem import Floats, Indices, Problem

LEAD = 0.6  # how far ahead of the plane a window is centred, as a share of its radius


class Window:
    """A set of rows, and a ball of planes that no other row touches.

    With ``Z = QR``, moving the plane by `v` changes residual i by at most ``|q_i| |R v|``. So
    row i keeps its side while ``|R v| < |r_i| / |q_i|``, and the window holds the rows for which
    that bound is smallest. They are drawn from a larger pool, chosen in the same way, so that
    only the pool's rare renewals have to read every row.
    """

    def __init__(self, problem: Problem) -> None:
        self._size, k = problem.size, problem.z.shape[1]
        self.rows = np.arange(self._size)
        self.centre = np.zeros(k)
        self._usual_size = max(60 * k, 550)
        if self._size <= 1.5 * self._usual_size:
            self._usual_size = self._size
            return
        Q, self._metric = np.linalg.qr(problem.z[: self._size])
        # The product of (-plane, 1) with column i is r_i / |q_i|.
        data = np.vstack([problem.z.T, problem.y])[:, : self._size]
        self._data = np.ascontiguousarray(data / np.linalg.norm(Q, axis=1))
        self._radius = self._pool_radius = -np.inf
        self._pool, self._pool_data, self._pool_centre = self.rows, self._data, self.centre

    @property
    def is_whole(self) -> bool:
        """Whether every row is in the window."""
        return len(self.rows) == self._size

    def move_to(self, plane: Floats, tied: Indices, *, widen: bool = False) -> None:
        """Centre the window on `plane`, keeping the rows `tied` to it."""
        wanted = 4 * len(self.rows) if widen else self._usual_size + len(tied)
        self.centre = plane
        if wanted >= self._size:
            self.rows, self._pool_radius = np.arange(self._size), -np.inf
            return
        room = self._pool_radius - float(self._distance(plane, self._pool_centre))
        if widen or room <= self._radius or wanted >= len(self._pool):
            pool_size = int(2 * np.sqrt(wanted * self._size))
            self._pool, room = self._nearest(self._data, tied, pool_size)
            self._pool_data = self._data.take(self._pool, axis=1)
            self._pool_centre, self._pool_radius = plane, room
        near, radius = self._nearest(self._pool_data, np.searchsorted(self._pool, tied), wanted)
        self.rows, self._radius = self._pool[near], min(radius, room)

    def move_ahead_of(self, plane: Floats, tied: Indices) -> None:
        """Centre the window above `plane`, which is rising and will so stay in it for longer."""
        if not self.is_whole and 0 < self._radius < np.inf:
            ahead = plane.copy()
            ahead[0] += LEAD * self._radius / abs(self._metric[0, 0])
            self.move_to(ahead, tied)
            if self._distance(plane, ahead) < (1 + LEAD) / 2 * self._radius:
                return
        self.move_to(plane, tied)

    def holds(self, planes: Floats) -> np.ndarray:
        """Say of each plane whether the rows outside are sure to keep their sides."""
        if self.is_whole:
            return np.ones(planes.shape[:-1], dtype=bool)
        return self._distance(planes, self.centre) < self._radius

    def _distance(self, planes: Floats, centre: Floats) -> Floats:
        return np.hypot.reduce((planes - centre) @ self._metric.T, axis=-1, initial=0.0)

    def _nearest(self, data: Floats, tied: Indices, count: int) -> tuple[Indices, float]:
        """Return the columns of `data` nearest the centre, and the radius that avoids the rest."""
        if count >= data.shape[1]:
            return np.arange(data.shape[1]), np.inf
        distance = np.abs(np.append(-self.centre, 1.0) @ data)
        distance[tied] = 0.0
        edge = np.partition(distance, count)[count]
        rounding = 1e-12 * np.abs(self._metric).sum(axis=0) @ np.abs(self.centre)
        return np.flatnonzero(distance <= edge), 0.999 * edge - rounding
