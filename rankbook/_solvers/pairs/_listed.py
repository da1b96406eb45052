"""What every collection of pair values offers, and the one that holds them all."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from rankbook._types import Array

Floats = Array
Indices = NDArray[np.intp]


class Pairs(ABC):
    """A multiset of values, each with a weight (1 unless `weighted`)."""

    total: float
    weighted: bool

    @abstractmethod
    def count(self, t: float) -> float:
        """The weight of the values that are at most `t`."""

    @abstractmethod
    def select(self, k: float) -> float:
        """The least value whose count reaches ``k > 0``: unweighted, the k-th."""

    @abstractmethod
    def around(self, t: float) -> tuple[float, float]:
        """The greatest value at most `t` and the least above it; infinite if none."""

    def share(self, t: float) -> float:
        """The distribution function of the values."""
        return self.count(t) / self.total

    def quantile(self, level: float, *, upper: bool = False) -> float:
        """The least value whose share reaches `level`, or passes it if `upper`.

        A share that equals the level but for rounding counts as equal to it.
        """
        k = level * self.total
        if self.weighted:
            k *= 1 + 1e-12 if upper else 1 - 1e-12
        else:
            k = math.floor(k * (1 + 1e-15)) + 1 if upper else math.ceil(k * (1 - 1e-15))
        return self.select(min(k, self.total))

    def median(self) -> float:
        """The median of unweighted values, midway between two middle ones."""
        k = (self.total + 1) // 2
        low = self.select(k)
        if self.total % 2 or self.count(low) > k:
            return low
        return low / 2 + self.around(low)[1] / 2


class Listed(Pairs):
    """Values few enough to be kept in a sorted array."""

    def __init__(self, values: Floats, weights: Floats | None = None) -> None:
        self.weighted = weights is not None
        if weights is None:
            self.values = np.sort(values)
            self.total = len(values)
        else:
            order = values.argsort()
            self.values = values[order]
            self._cumulative = weights[order].cumsum()
            self.total = float(self._cumulative[-1])

    def count(self, t: float) -> float:
        k = int(self.values.searchsorted(t, side="right"))
        return float(self._cumulative[k - 1]) if self.weighted and k else k

    def select(self, k: float) -> float:
        if self.weighted:
            return float(self.values[self._cumulative.searchsorted(min(k, self.total))])
        return float(self.values[math.ceil(k) - 1])

    def around(self, t: float) -> tuple[float, float]:
        k = int(self.values.searchsorted(t, side="right"))
        below = float(self.values[k - 1]) if k else -math.inf
        return below, float(self.values[k]) if k < len(self.values) else math.inf
