"""The rows near the plane: the only ones that a pivot has to look at."""

import numpy as np

from ._problem import Floats, Indices, Problem


class Window:
    """A set of rows, and a ball of planes that no other row touches.

    With ``Z = QR``, moving the plane by ``v`` changes residual i by at most
    ``|q_i| |R v|``. So row i keeps its side while ``|R v| < |r_i| / |q_i|``, and
    the window holds the rows for which that bound is smallest.
    """

    def __init__(self, problem: Problem) -> None:
        size, k = problem.size, problem.z.shape[1]
        self.rows = np.arange(size)
        self.radius = np.inf
        self.centre = np.zeros(k)
        self.usual_size = max(int(3 * np.sqrt(size * k)), 40 * k, 300)
        if size > 2 * self.usual_size:
            Q, self._metric = np.linalg.qr(problem.z[:size])
            scale = 1 / np.linalg.norm(Q, axis=1)
            self._y = problem.y[:size] * scale
            self._z = np.ascontiguousarray(problem.z[:size].T * scale)
        else:
            self.usual_size = size
        self._size = size

    @property
    def is_whole(self) -> bool:
        """Whether every row is in the window."""
        return len(self.rows) == self._size

    def move_to(self, plane: Floats, tied: Indices, *, widen: bool = False) -> None:
        """Centre the window on ``plane``, keeping the rows ``tied`` to it."""
        wanted = 4 * len(self.rows) if widen else self.usual_size + len(tied)
        self.centre = plane
        if wanted >= self._size:
            self.rows, self.radius = np.arange(self._size), np.inf
            return
        distance = np.abs(self._y - plane @ self._z)
        distance[tied] = 0.0
        edge = np.partition(distance, wanted)[wanted]
        self.rows = np.flatnonzero(distance <= edge)
        rounding = 1e-12 * np.abs(self._metric).sum(axis=0) @ np.abs(plane)
        self.radius = 0.999 * edge - rounding

    def holds(self, planes: Floats) -> np.ndarray:
        """Say of each plane whether the rows outside are sure to keep their sides."""
        if self.is_whole:
            return np.ones(planes.shape[:-1], dtype=bool)
        moves = (planes - self.centre) @ self._metric.T
        return np.hypot.reduce(np.abs(moves), axis=-1) < self.radius
