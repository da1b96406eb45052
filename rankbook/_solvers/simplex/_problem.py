"""The rows of the programme, and arithmetic on them that knows its own rounding."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankbook._types import Array

Floats = Array
Indices = NDArray[np.intp]

EPS = float(np.finfo(float).eps)
ARITHMETIC = 16 * EPS  # relative error allowed for one solve with a basis


class Tableau(NamedTuple):
    """Some rows, written in terms of a basis.

    ``z[rows] = coordinates @ z[basis]``. A coordinate or residual that rounding
    could have produced is exactly zero.
    """

    coordinates: Floats
    residuals: Floats
    inverse: Floats


class Problem:
    """The distinct rows of ``(1, X, y)``, sorted, with their multiplicities.

    Everything is computed from the sorted rows, so the order in which they came
    cannot change a bit of the result. Columns are centred at a middle value, which
    keeps the digits that centring at the mean would lose to an outlier.

    After the `size` real rows come p artificial ones, each of which holds one
    slope at zero while it is in the basis. They serve to find the first vertex.
    """

    def __init__(self, y: Floats, X: Floats, rounding: Floats | float) -> None:
        self.n, p = X.shape
        data = np.column_stack([y, X])
        order = np.argsort(y)
        if (np.diff(y[order]) == 0).any():
            order = np.lexsort(data.T[::-1])
        data = data[order]
        is_new = np.ones(self.n, dtype=bool)
        is_new[1:] = (data[1:] != data[:-1]).any(axis=1)
        starts = np.flatnonzero(is_new)
        self.size = size = len(starts)
        self.row_of = np.empty(self.n, dtype=np.intp)
        self.row_of[order] = np.cumsum(is_new) - 1
        self.weights = np.bincount(self.row_of).astype(float)

        centre = np.partition(data, self.n // 2, axis=0)[self.n // 2]
        self.y_centre, self.x_centre = float(centre[0]), centre[1:]
        self.z = np.zeros((size + p, p + 1))
        self.z[:size] = data[starts] - centre
        self.y = self.z[:, 0].copy()
        self.z[:size, 0] = 1.0
        self.z_noise = np.append(0.0, EPS * np.abs(self.x_centre))
        self._mixing = self._separate_columns(self.z[:size, 1:])
        self.z[size:, 1:] = np.eye(p)
        self.mean_row = self.weights @ self.z[:size] / self.n

        self.y_noise = ARITHMETIC * np.abs(self.y)
        given = np.broadcast_to(rounding, self.n)[order]
        self.y_noise[:size] += np.maximum.reduceat(given, starts)

    def _separate_columns(self, columns: Floats) -> Floats:
        """Make nearly collinear `columns` orthogonal, in place; return the matrix that did it.

        Other designs are left alone, so that integers stay integers.
        """
        p = columns.shape[1]
        unit = columns / np.abs(columns).max(axis=0)
        gram = unit.T @ unit
        lengths = np.sqrt(gram.diagonal())
        if p < 2 or np.linalg.eigvalsh(gram / lengths / lengths[:, None])[0] > 1e-4:
            return np.eye(p)
        mixing = np.linalg.inv(np.linalg.qr(columns, mode="r"))
        noise = self.z_noise[1:] + 4 * EPS * np.median(np.abs(columns), axis=0)
        self.z_noise[1:] = noise @ np.abs(mixing)
        columns[:] = columns @ mixing
        return mixing

    def tableau(self, basis: Indices, rows: Indices) -> Tableau:
        """Express `rows` in `basis`, and find their residuals from its plane.

        A residual is formed from the coordinates, not from the plane's
        coefficients. A row with no coordinate on a gross outlier then keeps all
        its digits, even while the plane passes through that outlier.
        """
        corners, heights = self.z[basis], self.y[basis]
        inverse = np.linalg.inv(corners)
        coordinates = self.z[rows] @ inverse
        sizes = np.abs(coordinates)
        real = basis < self.size
        reach = (1.0 + sizes @ real)[:, None]
        extent = np.abs(corners[real]).max(axis=0)
        blur = reach * ((ARITHMETIC * extent + self.z_noise) @ np.abs(inverse))
        nonzero = sizes > blur
        coordinates *= nonzero
        residuals = self.y[rows] - coordinates @ heights
        noise = self.y_noise[rows] + (sizes * nonzero) @ self.y_noise[basis]
        noise += (blur * nonzero) @ np.abs(heights)
        residuals[np.abs(residuals) <= noise] = 0.0
        return Tableau(coordinates, residuals, inverse)

    def first_met(
        self, basis: Indices, slot: int, rows: Indices, gaps: Floats, speeds: Floats
    ) -> tuple[Indices, Floats]:
        """Turn the plane about all of `basis` but `slot` until it meets a row.

        The residual of each of `rows` is ``gaps - t * speeds`` at time t. Return
        the positions of all that are met first, and the plane then. The choice is
        checked from the new plane, where near ties are seen at their own scale.
        """
        basis = basis.copy()
        left = np.arange(len(rows))
        while True:
            chosen = left[np.argmin(gaps[left] / speeds[left])]
            basis[slot] = rows[chosen]
            _, gaps, inverse = self.tableau(basis, rows)
            gaps[chosen] = 0.0
            crossed = gaps * speeds < 0
            left = left[crossed[left]]
            if not len(left):
                return np.flatnonzero(crossed | (gaps == 0)), self._plane(basis, inverse)

    def _plane(self, basis: Indices, inverse: Floats) -> Floats:
        """Return the plane through `basis`. A level one is exact, however narrow the basis."""
        heights = self.y[basis]
        level = heights[np.abs(heights).argmin()]  # zero if an artificial row is among them
        plane = inverse @ (heights - level)
        plane[0] += level
        return plane

    def first_vertex(self) -> tuple[Indices, Indices]:
        """Return a basis whose plane has no row below it, and all rows on it."""
        rows = np.arange(self.size)
        basis = np.arange(self.size - 1, len(self.z))
        basis[0] = 0  # the lowest response
        for slot in range(1, len(basis)):
            coordinates, residuals, _ = self.tableau(basis, rows)
            speeds = coordinates[:, slot]
            if self.weights @ speeds < 0 or not (speeds > 0).any():
                speeds = -speeds
            ahead = np.flatnonzero(speeds > 0)
            met, _ = self.first_met(basis, slot, ahead, residuals[ahead], speeds[ahead])
            basis[slot] = ahead[met[np.argmax(speeds[ahead[met]])]]
        on_plane = self.tableau(basis, rows).residuals <= 0
        on_plane[basis] = True
        return basis, np.flatnonzero(on_plane)

    def in_original_units(self, planes: Floats) -> Floats:
        """Turn `planes`, one to a row, into coefficients of the columns as they were given."""
        planes[:, 1:] = planes[:, 1:] @ self._mixing.T
        planes[:, 0] += self.y_centre - planes[:, 1:] @ self.x_centre
        return planes
