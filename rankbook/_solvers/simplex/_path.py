"""The whole solution in O(np) numbers, and what can be read from it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._problem import EPS, Floats, Indices, Problem


@dataclass(frozen=True, eq=False)
class Path:
    """The regression quantiles and rank scores at every alpha.

    On segment j, between two breakpoints, the regression quantile is ``planes[j]``,
    and the score of each free row i has derivative ``z_i' slopes[j]``. The others
    rest at 0 or 1. A *spell* is a run of segments on which one row is free.
    """

    breakpoints: Floats  # (J + 1,), from 0 to 1
    lengths: Floats  # (J,): of the segments, with digits that subtracting their ends would lose
    planes: Floats  # (J, p + 1)
    slopes: Floats  # (J, p + 1)
    row_of: Indices  # (n,): the distinct row that each observation is
    spell_row: Indices
    spell_z: Floats
    spell_start: Indices  # first segment of the spell
    spell_stop: Indices  # first segment after it
    spell_change: Floats  # of the score over the spell: -1, 0 or 1

    def integrate(self, masses: Floats) -> Floats:
        """Return for each observation the sum of ``masses[j] * a_i'`` on segment j."""
        over_spell = self._sums(masses)(self.spell_start, self.spell_stop)
        return self._by_observation(np.einsum("sl,sl->s", self.spell_z, over_spell))

    def scores_at(self, alphas: Floats) -> Floats:
        """Return the scores at each of `alphas`, one set to a row."""
        between = self._sums(self.lengths)
        scores = np.empty((len(alphas), len(self.row_of)))
        for out, alpha in zip(scores, alphas, strict=True):
            j = np.searchsorted(self.breakpoints, alpha, side="right") - 1
            changes = self.spell_change * (self.spell_stop <= j)
            free = np.flatnonzero((self.spell_start <= j) & (j < self.spell_stop))
            if len(free):
                so_far = between(self.spell_start[free], j)
                so_far += (alpha - self.breakpoints[j]) * self.slopes[j]
                changes[free] = np.einsum("sl,sl->s", self.spell_z[free], so_far)
            out[:] = 1.0 + self._by_observation(changes)
        return np.clip(scores, 0.0, 1.0, out=scores)

    def planes_at(self, alphas: Floats) -> Floats:
        """Return the planes; at a breakpoint, the mean of those on either side."""
        inner = self.breakpoints[1:-1]
        before = self.planes[np.searchsorted(inner, alphas - 1e-12)]
        after = self.planes[np.searchsorted(inner, alphas + 1e-12)]
        return before / 2 + after / 2

    def weighted(self, d: Floats) -> Floats:
        """Return ``d' a(alpha)`` at every breakpoint, for each column of `d`."""
        moves = self.slopes * self.lengths[:, None]
        path = np.empty((len(self.breakpoints), d.shape[1]))
        for out, column in zip(path.T, d.T, strict=True):
            terms = np.bincount(self.row_of, column)[self.spell_row, None]
            free_sum = np.zeros((len(self.breakpoints), moves.shape[1]))
            np.add.at(free_sum, self.spell_start, terms * self.spell_z)
            np.subtract.at(free_sum, self.spell_stop, terms * self.spell_z)
            out[0] = column.sum()
            out[1:] = np.einsum("jl,jl->j", free_sum.cumsum(axis=0)[:-1], moves)
        return path.cumsum(axis=0)

    def _sums(self, masses: Floats) -> Callable[[Indices, Indices | np.intp], Floats]:
        """Return a function that sums ``masses * slopes`` from one breakpoint to another.

        A nearly singular basis gives one huge term, which would blur every later running
        total. So what each addition rounds away is totalled too.
        """
        terms = self.slopes * masses[:, None]
        totals, lost = np.zeros((2, len(self.breakpoints), terms.shape[1]))
        np.cumsum(terms, axis=0, out=totals[1:])
        np.cumsum(terms - np.diff(totals, axis=0), axis=0, out=lost[1:])
        return lambda start, stop: (totals[stop] - totals[start]) + (lost[stop] - lost[start])

    def _by_observation(self, of_spells: Floats) -> Floats:
        sums = np.bincount(self.spell_row, of_spells).astype(float, copy=False)
        return sums[self.row_of]


class Log:
    """The segments and the changes of side, in the order in which they are found."""

    def __init__(self) -> None:
        self._segments: list[tuple[Floats, Floats, Floats]] = []
        self._changes: list[tuple[Indices, Floats, Indices]] = []
        self._count = 0

    def add_segments(self, lengths: Floats, slopes: Floats, planes: Floats) -> None:
        """Record segments, with their lengths and slopes in units of n * alpha."""
        self._segments.append((lengths, slopes, planes))
        self._count += len(lengths)

    def add_changes(self, rows: Indices, sides: Floats, after: Indices | int = 0) -> None:
        """Record that `rows` take `sides`, now or `after` more segments."""
        self._changes.append((rows, sides, np.full(len(rows), self._count) + after))

    def to_path(self, problem: Problem) -> Path:
        """Drop the segments of no length, and pair the changes into spells."""
        lengths, slopes, planes = map(np.concatenate, zip(*self._segments, strict=True))
        rows, sides, when = map(np.concatenate, zip(*self._changes, strict=True))
        kept = lengths > 1e-10 + 4 * EPS * problem.n
        when = np.concatenate([[0], np.cumsum(kept)])[when]
        times = np.concatenate([[0.0], np.cumsum(lengths[kept])])

        # Each row comes free and is held by turns, and it ends held at 0.
        order = np.argsort(rows, kind="stable")
        freed, held = order[::2], order[1::2]
        spell_row, ends = rows[freed], (sides[held] + 1) / 2
        begins = np.ones(len(ends))
        begins[1:] = np.where(spell_row[1:] == spell_row[:-1], ends[:-1], 1.0)
        return Path(
            breakpoints=times / times[-1],
            lengths=lengths[kept] / times[-1],
            planes=problem.in_original_units(planes[kept]),
            slopes=slopes[kept] * times[-1],
            row_of=problem.row_of,
            spell_row=spell_row,
            spell_z=problem.z[spell_row],
            spell_start=when[freed],
            spell_stop=when[held],
            spell_change=ends - begins,
        )
