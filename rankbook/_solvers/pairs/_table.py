"""A table of differences that is searched without being stored."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankbook._solvers.pairs._listed import Floats, Indices, Listed, Pairs

_RUN = 2**11
_GOLDEN = (math.sqrt(5) - 1) / 2


class Table(Pairs):
    """The values ``columns[j] - rows[i]`` for ``start[i] <= j < stop[i]``.

    `columns` is sorted, so each row is, and the values up to any t fill a prefix of
    each row. A set of prefixes is held as its *boundary*, the column at which each
    ends.

    Two options need `rows` and `columns` to be one sample. With `weights`, a pair
    weighs ``weights[i] + weights[j]``. With `blocks`, sorted integer codes, the
    sample is sorted only within a block, and no row leaves its block.
    """

    def __init__(
        self,
        rows: Floats,
        columns: Floats,
        start: Indices,
        stop: Indices,
        *,
        weights: Floats | None = None,
        blocks: Indices | None = None,
    ) -> None:
        self._rows, self._columns, self._start, self._stop = rows, columns, start, stop
        self._weights = weights
        # NumPy orders complex numbers by their real part, then their imaginary part.
        self._keys = None if blocks is None else blocks + 1j * columns
        self.weighted = weights is not None
        if weights is not None:
            self._prefix = np.concatenate(([0.0], weights.cumsum()))
        self.total = self._weight(start, stop)

    def count(self, t: float) -> float:
        return self._weight(self._start, self.boundary(t))

    def around(self, t: float) -> tuple[float, float]:
        ends = self.boundary(t)
        below = self._at(ends - 1).max(where=ends > self._start, initial=-np.inf)
        above = self._at(ends).min(where=ends < self._stop, initial=np.inf)
        return float(below), float(above)

    def select(self, k: float) -> float:
        """Narrow a bracket round the answer until what it holds can be listed.

        The answer lies between the boundaries `low` and `high`, and `below` and
        `through` are their counts. Pivots are values from the bracket. Each round
        removes at least one, with all its ties, so the search ends; a good pair of
        pivots keeps about 3 / sqrt(sample size) of the bracket.
        """
        low, high = self._start, self._stop
        below, through = 0.0, self.total
        while _size(low, high) > 2 * (len(self._rows) + len(self._columns)):
            first, second = self._pivots(low, high, (k - below) / (through - below))
            ends = self.boundary(first)
            if (count := self._weight(self._start, ends)) < k:
                low, below, first = ends, count, second
            # If `first` reached k it bounds the answer above; if not, try `second`.
            ends = self.boundary(math.nextafter(first, -math.inf))
            if (count := self._weight(self._start, ends)) >= k:
                high, through = ends, count
                continue
            ends = self.boundary(first)
            if (count := self._weight(self._start, ends)) >= k:
                return first
            low, below = ends, count
        return self._list(low, high).select(k - below)

    def boundary(self, t: float) -> Indices:
        """For each row, the first column whose value is above `t`."""
        if self._keys is None:
            ends = _search(self._columns, self._rows + t)
        else:
            ends = _search(self._keys, self._keys + complex(0, t))
        np.maximum(ends, self._start, out=ends)
        # The search tested column <= row + t, which rounds unlike column - row <= t.
        wrong = (self._at(ends - 1) > t) & (ends > self._start)
        wrong |= (self._at(ends) <= t) & (ends < self._stop)
        if wrong.any():
            ends[wrong] = self._bisect(np.flatnonzero(wrong), t)
        return ends

    def _bisect(self, which: Indices, t: float) -> Indices:
        """The boundary in some rows, found once for each run of equal rows."""
        rows, stop = self._rows[which], self._stop[which]
        new = np.concatenate(([True], (rows[1:] != rows[:-1]) | (stop[1:] != stop[:-1])))
        rows, low, high = rows[new], self._start[which][new], stop[new]
        while (active := low < high).any():
            middle = (low + high) // 2
            within = active & (self._columns.take(middle, mode="clip") - rows <= t)
            low, high = np.where(within, middle + 1, low), np.where(within, high, middle)
        return np.maximum(low[new.cumsum() - 1], self._start[which])

    def _at(self, ends: Indices) -> Floats:
        """One value from each row; meaningless where the column is out of range."""
        values = self._columns.take(ends, mode="clip")
        values -= self._rows
        return values

    def _weight(self, low: Indices, high: Indices) -> float:
        if self._weights is None:
            return _size(low, high)
        of_columns = self._prefix[high] - self._prefix[low]
        return float((self._weights * (high - low) + of_columns).sum())

    def _pivots(self, low: Indices, high: Indices, share: float) -> tuple[float, float]:
        """Two values that very probably enclose the `share` quantile of a bracket."""
        size = max(min(2048, 8 * len(self._columns)), len(self._rows) // 8)
        lengths = high - low
        if self._weights is None:
            i, along = _spread(lengths, size)
            j = low[i] + (along * lengths[i]).astype(np.intp)
        else:
            # A pair's weight is its row's plus its column's: draw for each part.
            of_rows = self._weights * lengths
            of_columns = self._prefix[high] - self._prefix[low]
            i, along = _spread(of_rows + of_columns, size)
            excess = along * (of_rows[i] + of_columns[i]) - of_columns[i]
            j = self._prefix.searchsorted(self._prefix[high[i]] + excess, "right") - 1
            flat = excess > 0
            steps = excess[flat] / self._weights[i[flat]]
            j[flat] = low[i[flat]] + steps.astype(np.intp)
            j = np.clip(j, low[i], high[i] - 1)
        sample = np.sort(self._columns[j] - self._rows[i])
        margin = 2 * math.sqrt(size * share * (1 - share)) + 1
        first = max(int(share * size - margin), 0)
        second = min(int(share * size + margin), size - 1)
        return float(sample[first]), float(sample[second])

    def _list(self, low: Indices, high: Indices) -> Listed:
        lengths = high - low
        i = np.repeat(np.arange(len(lengths)), lengths)
        j = np.arange(len(i)) + (high - lengths.cumsum())[i]
        weights = None if self._weights is None else self._weights[i] + self._weights[j]
        return Listed(self._columns[j] - self._rows[i], weights)


def _size(low: Indices, high: Indices) -> int:
    """How many values lie between two boundaries: more, perhaps, than a 32-bit index can count."""
    return int((high - low).sum(dtype=float))


def _search(ordered: NDArray[Any], keys: NDArray[Any]) -> Indices:
    """``ordered.searchsorted(keys, "right")`` for keys that rise or fall throughout.

    The answers for a run of keys lie between those for its ends, so each run is
    sought in a short stretch, which takes fewer steps and stays in the cache.
    """
    if len(keys) <= 4 * _RUN:
        return ordered.searchsorted(keys, "right")
    found = np.empty(len(keys), dtype=np.intp)
    marks = ordered.searchsorted(np.append(keys[::_RUN], keys[-1]), "right").tolist()
    for k in range(len(marks) - 1):
        low, high = sorted(marks[k : k + 2])
        run = slice(k * _RUN, (k + 1) * _RUN)
        np.add(ordered[low:high].searchsorted(keys[run], "right"), low, out=found[run])
    return found


def _spread(mass: Floats | Indices, size: int) -> tuple[Indices, Floats]:
    """Rows in proportion to their mass, and evenly scattered places along them."""
    cumulative = mass.cumsum(dtype=np.float64)
    steps = np.arange(size) + 0.5
    along = steps * _GOLDEN
    along -= np.floor(along)
    return cumulative.searchsorted(steps * (cumulative[-1] / size)), along
