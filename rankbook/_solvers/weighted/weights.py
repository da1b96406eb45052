"""Positive symmetric weights on the pairs of rows, and sums over them that list no pairs."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from rankbook._solvers.ranking import places
from rankbook._solvers.windows import running_sums
from rankbook._types import Array, Positions

# Up to this many rows, a table of all the weights is faster than a tree.
_FEW_ROWS = 160


class PairWeights(ABC):
    """The weights b_ij of n rows."""

    n: int

    @abstractmethod
    def between(self, i: Positions, j: Positions) -> Array:
        """The weights of the given pairs."""

    @abstractmethod
    def before(self, order: Positions, stop: Positions, values: Array) -> Array:
        """For each row i, the sum of ``b_ij * values[j]`` over the j in ``order[:stop[i]]``.

        `values` has a row for each row of the data, and so has the answer.
        """

    def times(self, values: Array) -> Array:
        """For each row i, the sum of ``b_ij * values[j]`` over all j."""
        return self.before(np.arange(self.n), np.full(self.n, self.n), values)

    @cached_property
    def totals(self) -> Array:
        """For each row, the weight of its pairs with the other rows."""
        rows = np.arange(self.n)
        return self.times(np.ones((self.n, 1)))[:, 0] - self.between(rows, rows)

    def scores(self, order: Positions) -> Array:
        """For each row, its weight with the rows before it in `order`, less that with the rest."""
        return 2 * self.before(order, places(order), np.ones((self.n, 1)))[:, 0] - self.totals


class Products(PairWeights):
    """b_ij = w_i w_j."""

    def __init__(self, w: Array) -> None:
        self.w, self.n = w, len(w)

    def between(self, i: Positions, j: Positions) -> Array:
        return self.w[i] * self.w[j]

    def before(self, order: Positions, stop: Positions, values: Array) -> Array:
        w = self.w[:, None]
        return w * running_sums((w * values).take(order, 0)).take(stop, 0)

    @cached_property
    def totals(self) -> Array:
        return self.w * (running_sums(self.w)[:-1] + running_sums(self.w[::-1])[-2::-1])

    def scores(self, order: Positions) -> Array:
        w, scores = self.w.take(order), np.empty(self.n)
        # Each side is summed apart, so that one heavy row cannot swallow the others' digits.
        before, after = np.append(0, w[:-1].cumsum()), np.append(w[:0:-1].cumsum()[::-1], 0)
        scores[order] = w * (before - after)
        return scores


class Capped(PairWeights):
    """b_ij = min(1, w_i w_j).

    With the rows in order of w, the partners of row i have the weight w_i w_j up to some place,
    and 1 from there on. Halving the rows again and again cuts each stretch into log n blocks,
    and within a block a running sum serves every row that needs it.
    """

    def __init__(self, w: Array) -> None:
        self.w, self.n = w, len(w)
        self._by_size = w.argsort()
        self._first_capped = w[self._by_size].searchsorted(1 / w)

    def between(self, i: Positions, j: Positions) -> Array:
        return np.minimum(1, self.w[i] * self.w[j])

    @cached_property
    def _table(self) -> Array:
        return np.minimum(1, np.outer(self.w, self.w))

    def before(self, order: Positions, stop: Positions, values: Array) -> Array:
        n, place = self.n, places(order)
        if n <= _FEW_ROWS:
            return (self._table * (place < stop[:, None])) @ values
        size, cut = 1 << n.bit_length(), self._first_capped
        leaves = np.append(place[self._by_size], np.full(size - n, n))  # padded with an empty row
        placed = np.vstack([values[order], np.zeros(values.shape[1])])
        w = np.append(self.w[order], 0.0)
        sums = placed[leaves[cut]] * (leaves[cut] < stop)[:, None]
        for level in range(n.bit_length()):
            blocks = np.sort(leaves.reshape(-1, 1 << level), axis=1)
            terms = placed.take(blocks, 0)
            terms[::2] *= w.take(blocks[::2])[..., None]  # a left half lies below the cut
            running = terms.cumsum(axis=1).reshape(size, -1)
            block = (cut >> level) ^ 1  # the other half of the block that holds the cut
            # The keys are floats, as they may be too large for indices of 32 bits.
            keys = blocks + (n + 1.0) * np.arange(len(blocks))[:, None]
            end = keys.ravel().searchsorted(stop + (n + 1.0) * block)
            factor = np.where(block & 1, 1, self.w) * (end > block << level)
            sums += factor[:, None] * running.take(end - 1, 0)
        return sums
