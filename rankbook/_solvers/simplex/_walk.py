"""One breakpoint at a time, with any number of rows on the plane.

Where the dual has many solutions we follow the one of least sum of squares. Its
optimality conditions give every row on the plane a *level* ``z_i' lambda``, and the
row's score is its level cut off at 0 and 1. A row is *free* while it is not cut off.
Between changes of the free set, `lambda` is linear in alpha. With just p + 1 rows on
the plane all are free, and a step is an ordinary pivot of the dual simplex method.

Time runs from 0 to n: it is ``n * alpha``.
"""

import numpy as np
from scipy.linalg.lapack import dgeqp3

from ._path import Log
from ._problem import Floats, Indices, Problem
from ._window import Window

NEGLIGIBLE = 1e-11  # a distance between scores, or a ratio of rates, taken as zero
STRETCH = 8.0  # a free row with a larger coordinate is a better member of the basis


class Walk:
    """The state of the parametric programme.

    Attributes
    ----------
    side
        For every row: 1 if its score is held at 1, -1 if at 0, and 0 if it is free.
    tied, levels
        The rows on the plane, in increasing order, and their levels.
    basis
        p + 1 independent free rows.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.window = Window(problem)
        self.log = Log()
        self.time = 0.0
        self.finished = False
        self.side = np.ones(problem.size)
        self.basis, self.tied = problem.first_vertex()
        self.levels = np.ones(len(self.tied))
        self.plane = np.linalg.solve(problem.z[self.basis], problem.y[self.basis])
        self._set_side(self.basis, 0.0)
        self._stalls = 0
        self._frame: tuple[Floats, Floats] | None = None

    def jump(self, basis: Indices, scores: Floats, plane: Floats) -> None:
        """Resume from a vertex that has only its basis on the plane."""
        order = np.argsort(basis)
        self.basis, self.tied, self.levels = basis, basis[order], scores[order]
        self.plane, self._frame, self._stalls = plane, None, 0

    def choose_basis(self) -> None:
        """Take a new basis of widely spread free rows, by a QR factorization with pivoting."""
        z, free = self.problem.z, self.tied[self.side[self.tied] == 0]
        coordinates = z.take(free, axis=0) @ np.linalg.inv(z[self.basis])
        self.basis, self._frame = free[dgeqp3(coordinates.T)[1][: len(self.basis)] - 1], None

    def step(self) -> None:
        """Go on to the next change of the free set, and make it."""
        side = self.side[self.tied]
        rates, slope = self._rates(side == 0)
        bounds = np.where(side == 0, rates > 0, side > 0)
        moving = np.flatnonzero((side * rates <= 0) & (rates != 0))
        speeds = np.abs(rates[moving])
        gaps = (bounds - self.levels)[moving] * np.sign(rates[moving])
        gaps[gaps < NEGLIGIBLE] = 0.0
        length = float((gaps / speeds).min())

        # At a breakpoint some score is 1, so none lies after time n - 1.
        self.finished = self.time + length > self.problem.n - 0.5
        if self.finished:
            length = self.problem.n - self.time  # exact, whereas the levels carry rounding
        if length > 0:
            self.log.add_segments(np.array([length]), slope[None], self.plane[None])
            self.time += length
            self.levels += length * rates
        if self.finished:
            self._set_side(self.tied[side == 0], -1.0)
            return
        self._stalls = 0 if length > 0 else self._stalls + 1
        arrived = moving[gaps - length * speeds < NEGLIGIBLE]
        self.levels[arrived] = bounds[arrived]
        self._change_free_set(arrived)

    def _coordinates(self) -> tuple[Floats, Floats]:
        """Return the tied rows in terms of the basis, and the basis's inverse."""
        if self._frame is None:
            coordinates, _, inverse = self.problem.tableau(self.basis, self.tied)
            self._frame = coordinates, inverse
        return self._frame

    def _rates(self, free: np.ndarray) -> tuple[Floats, Floats]:
        """Return the derivatives of the levels and of lambda that keep feasibility."""
        coordinates, inverse = self._coordinates()
        gram = (coordinates.T * (self.problem.weights[self.tied] * free)) @ coordinates
        of_basis = -np.linalg.solve(gram, self.problem.mean_row @ inverse)
        rates = coordinates @ of_basis
        rates[np.abs(rates) < NEGLIGIBLE * np.abs(of_basis).max()] = 0.0
        return rates, inverse @ of_basis

    def _change_free_set(self, arrived: Indices) -> None:
        """Free or hold the rows whose levels have reached a bound.

        Rows outside the basis change together, which is quick but could cycle. If
        time stands still for long, Bland's rule takes over: only the first changes.
        """
        k = len(self.basis)
        if self._stalls > 100 * k * (self.problem.size + 10):
            raise ArithmeticError(
                "The regression rank scores cannot be computed: rounding error hides "
                "which rows lie on the plane. Centre or drop nearly collinear columns."
            )
        if self._stalls > 20 + 5 * k:
            arrived = arrived[:1]
        others = arrived[(self.tied[arrived, None] != self.basis).all(axis=1)]
        if not len(others):
            self._release(arrived[0])
            return
        held = self.side[self.tied[others]] != 0
        sides = np.where(held, 0.0, 2 * self.levels[others] - 1)
        self._set_side(self.tied[others], sides)
        if held.any():
            sizes = np.abs(self._coordinates()[0][others[held]])
            which, slot = divmod(int(sizes.argmax()), k)
            if sizes[which, slot] > STRETCH:
                self._exchange(slot, others[held][which])

    def _release(self, position: int) -> None:
        """Hold a row of the basis at its bound, and find one to take its place."""
        row, outward = self.tied[position], 2 * self.levels[position] - 1
        slot = int(np.argmax(self.basis == row))
        self._set_side(np.array([row]), outward)
        push = outward * self._coordinates()[0][:, slot]
        side = self.side[self.tied]
        spare = np.abs(push) * (side == 0)
        if spare.any():
            self._exchange(slot, int(spare.argmax()))
            return
        # The free rows no longer fix lambda: move it until another row comes free.
        if not (side * push < 0).any():
            push = self._turn_plane(slot, outward, stays=push == 0)
            side = self.side[self.tied]
        coming = np.flatnonzero(side * push < 0)
        waits = ((side[coming] > 0) - self.levels[coming]) / push[coming]
        wait = waits.min()
        slack = (waits - wait) * np.abs(push[coming])
        entering = coming[np.argmax(slack < NEGLIGIBLE)]
        self.levels += wait * push
        self.levels[entering] = side[entering] > 0
        self._set_side(self.tied[[entering]], 0.0)
        self._exchange(slot, entering)

    def _turn_plane(self, slot: int, outward: float, stays: np.ndarray) -> Floats:
        """Turn the plane away from a row of the basis until it meets other rows.

        Return the rate at which the levels of the rows now tied follow that row's.
        """
        problem, window = self.problem, self.window
        if window.is_whole:
            window.move_to(self.plane, self.tied)
        while True:
            coordinates, residuals, _ = problem.tableau(self.basis, window.rows)
            push = outward * coordinates[:, slot]
            ahead = np.flatnonzero(self.side[window.rows] * push < 0)
            if len(ahead):
                met, plane = problem.first_met(
                    self.basis, slot, window.rows[ahead], residuals[ahead], -push[ahead]
                )
                if window.holds(plane):
                    break
            elif window.is_whole:
                raise ArithmeticError(
                    "The regression rank scores cannot be computed: the columns of "
                    "the design are collinear to within rounding error."
                )
            window.move_to(self.plane, self.tied, widen=window.centre is self.plane)
        met = ahead[met]
        levels = coordinates[met] @ self.levels[np.searchsorted(self.tied, self.basis)]
        tied = np.concatenate([self.tied[stays], window.rows[met]])
        order = np.argsort(tied)
        self.tied, self.plane = tied[order], plane
        self.levels = np.concatenate([self.levels[stays], levels])[order]
        return np.concatenate([np.zeros(stays.sum()), push[met]])[order]

    def _exchange(self, slot: int, position: int) -> None:
        self.basis[slot] = self.tied[position]
        self._frame = None

    def _set_side(self, rows: Indices, sides: Floats | float) -> None:
        self.side[rows] = sides
        self.log.add_changes(rows.copy(), self.side[rows])
