"""Many small programmes on one design, with their pivots taken in step.

In a small sample a pivot costs less than the Python that asks for it, so one set of array
operations makes the next pivot for every response. It handles only the plain case, in which
no plane comes near more than p + 1 rows and no basis is nearly singular. A response that leaves
that case is given up, for `solve_path` to deal with. As there, time is ``n * alpha``.
"""

import numpy as np

from ._path import Path
from ._problem import Floats, Indices

MOST_ROWS, MOST_SLOPES = 1200, 8  # beyond these, a search near the plane alone is quicker
CELLS = 2**16  # residuals held at a time
NEAR = 1e-10  # a residual, as a share of the largest response, or a rate or a time
STEEP = 1e5  # the largest entry in the inverse of a basis, for columns of variance 1


def solve_plain_paths(Y: Floats, X: Floats) -> list[Path | None]:
    """Return the path for each row of `Y`, or None if it is not a plain one."""
    n, p = X.shape
    if n > MOST_ROWS or p > MOST_SLOPES:
        return [None] * len(Y)
    centre, spread = X.mean(axis=0), X.std(axis=0)
    if (np.abs(centre) > 1e3 * spread).any():  # the rounding in X could hide a tie
        return [None] * len(Y)
    z = np.column_stack([np.ones(n), (X - centre) / spread])
    to_units = np.diag(np.append(1.0, 1 / spread))
    to_units[1:, 0] = -centre / spread
    chunks = np.array_split(Y, 1 + Y.size // CELLS)
    return [path for chunk in chunks for path in _Walks(chunk, z).paths(to_units)]


class _Walks:
    """A basis and its plane for each response. The first axis of an array is the response."""

    def __init__(self, Y: Floats, z: Floats) -> None:
        (m, n), k = Y.shape, z.shape[1]
        self.Y, self.z, self.each = Y, z, np.arange(m)
        self.near = NEAR * np.abs(Y).max(axis=1)
        self.plain, self.going = np.ones((2, m), dtype=bool)
        # The first plane is level, through the lowest response. Artificial rows hold it so.
        self.rows = np.vstack([z, np.eye(k)[1:]])
        self.heights = np.hstack([Y, np.zeros((m, k - 1))])
        self.basis = np.tile(np.arange(n - 1, n + k - 1), (m, 1))
        self.basis[:, 0] = Y.argmin(axis=1)
        self._settle()
        for slot in range(1, k):
            turn = self.inverse[:, :, slot]
            self._pivot(np.full(m, slot), np.where(turn[:, :1] < 0, -turn, turn))

    def _give_up(self, which: np.ndarray) -> None:
        self.plain &= ~(which & self.going)
        self.going &= self.plain

    def _settle(self) -> None:
        """Find the planes and residuals afresh, so that rounding cannot build up."""
        each, basis = self.each[:, None], self.basis
        self.inverse = np.linalg.inv(self.rows[basis])
        self.planes = np.einsum("mls,ms->ml", self.inverse, self.heights[each, basis])
        self.residuals = self.Y - self.planes @ self.z.T
        self.residuals[each, np.where(basis < len(self.z), basis, basis[:, :1])] = np.inf
        self._give_up(np.abs(self.residuals).min(axis=1) <= self.near)
        self._give_up(np.abs(self.inverse).max(axis=(1, 2)) > STEEP)

    def _pivot(self, slot: Indices, turn: Floats) -> Floats:
        """Turn each plane until it meets a row, which takes `slot`. Return that row's score."""
        falls = turn @ self.z.T
        with np.errstate(divide="ignore", invalid="ignore"):  # in responses already given up
            met = (falls / self.residuals).argmax(axis=1)
        above = self.residuals[self.each, met] > 0
        self._give_up(np.where(above, 1, -1) * falls[self.each, met] < 1 / STEEP)
        self.basis[self.going, slot[self.going]] = met[self.going]
        self._settle()
        return above.astype(float)

    def paths(self, to_units: Floats) -> list[Path | None]:
        """Follow every path to its end."""
        each, n = self.each, len(self.z)
        time, counts = np.zeros(len(each)), np.zeros(len(each), dtype=np.intp)
        scores, steps = np.ones(self.basis.shape), []
        while self.going.any():
            rates = -self.inverse[:, 0]  # since the mean row is (1, 0, ..., 0)
            resting = np.abs(rates) < NEAR
            # A score that rests at a bound leaves the plane free to turn.
            at_bound = resting & (np.abs(scores - 0.5) > 0.5 - NEAR)
            self._give_up(np.asarray(at_bound.any(axis=1)))
            waits = np.where(resting, np.inf, ((rates > 0) - scores) / (rates + resting))
            slot = waits.argmin(axis=1)
            wait, rising = waits[each, slot].clip(0), rates[each, slot] > 0
            last = time + wait > n - 0.5
            wait = np.where(last, n - time, wait) * self.going
            time, counts = time + wait, counts + self.going
            scores += wait[:, None] * rates
            self._give_up(last & (np.abs(scores).max(axis=1) > STEEP * NEAR / n))
            self._give_up(counts > 20 * n)
            self.going &= ~last

            slopes = np.einsum("mls,ms->ml", self.inverse, rates)
            segment = wait, slopes, self.planes @ to_units, self.basis.copy(), slot, rising
            turn = self.inverse[each, :, slot] * np.where(rising, -1, 1)[:, None]
            scores[each, slot] = entering = self._pivot(slot, turn)
            steps.append((*segment, entering))
        history = [np.stack(part, axis=1) for part in zip(*steps, strict=True)]
        return [
            _path(self.z, *(part[i, : counts[i]] for part in history)) if self.plain[i] else None
            for i in each
        ]


def _path(z: Floats, *history: np.ndarray) -> Path:
    """Put one response's segments together. Each but the last ends with a pivot."""
    lengths, slopes, planes, bases, slots, leaving, entering = history
    (n, k), count = z.shape, len(lengths)
    pivots = np.arange(1, count)
    # In each slot of the basis, one spell stops where the next starts.
    starts = np.argsort(np.append(np.arange(k), slots[:-1]), kind="stable")
    stops = np.argsort(np.append(slots[:-1], np.arange(k)), kind="stable")
    rows = np.append(bases[0], bases[pivots, slots[:-1]])[starts]
    kept = lengths > NEAR
    place = np.append(0, np.cumsum(kept))
    times = np.append(0.0, np.cumsum(lengths[kept]))
    return Path(
        breakpoints=times / times[-1],
        lengths=lengths[kept] / times[-1],
        planes=planes[kept],
        slopes=slopes[kept] * times[-1],
        row_of=np.arange(n),
        spell_row=rows,
        spell_z=z[rows],
        spell_start=place[np.append([0] * k, pivots)[starts]],
        spell_stop=place[np.append(pivots, [count] * k)[stops]],
        spell_change=np.append(leaving[:-1], [0.0] * k)[stops]
        - np.append([1.0] * k, entering[:-1])[starts],
    )
