"""The dispersion of residuals that are each spread evenly over an interval.

Jaeckel's dispersion is a sum of check losses, one for each rise a[i + 1] - a[i] of the scores,
about the quantile that has i + 1 residuals below it. Spreading the residuals makes each loss
smooth. A quantile then feels only the residuals whose intervals cover it, its window, so that
every derivative is a sum over windows, and comes from running sums of the sorted rows.
"""

from collections.abc import Iterator
from copy import copy

import numpy as np

from rankbook._solvers.ranking import places
from rankbook._solvers.windows import accumulate, batches, running_sums, window_scatter
from rankbook._types import Array, Positions

# The ends of intervals that are this close, in widths, touch.
_TOUCH = 1e-7


class Blur:
    """Residuals spread over `width`, which may be 0, with scores `a` in rising order.

    `mass` weights the rows; the scores must then be those of the rows sorted by residual and mass.
    `curvature`, `trace` and `projections` need a design, which `along` gives.
    """

    Z: Array
    sums: Array
    squares: Array

    def __init__(self, resid: Array, a: Array, width: float, mass: Array | None = None) -> None:
        self.order = resid.argsort() if mass is None else np.lexsort((mass, resid))
        self.mass = np.ones(len(resid)) if mass is None else mass[self.order]
        self.sorted, self.a, self.rises = resid[self.order], a, np.diff(a)
        self._spread(width)

    def along(self, Z: Array) -> "Blur":
        """The same residuals with the design Z, which is sorted and summed once for all widths."""
        other = copy(self)
        other.Z = Z.take(self.order, 0).astype(float, copy=False)
        other.sums = running_sums(other.Z, self.mass[:, None])
        other.squares = running_sums(np.einsum("ij,ij->i", other.Z, other.Z), self.mass)
        return other

    def widened(self, width: float) -> "Blur":
        """The same residuals, spread over another width."""
        other = copy(self)
        other._spread(width)
        return other

    def _spread(self, width: float) -> None:
        self.width, gaps = width, self.sorted[1:] - self.sorted[:-1]
        # In units of the width. Longer gaps change nothing, and closing them tames outliers.
        gaps = np.minimum(gaps, width) / width if width else np.sign(gaps)
        self.apart = gaps > 1 - _TOUCH
        self.places = running_sums(gaps)
        # Between intervals that do not overlap, the quantile is their common end.
        self.quantiles, overlap = self.places[:-1] + 0.5, gaps < 1
        padded = np.concatenate([[False], overlap, [False]])
        self.crowded = padded[:-1] | padded[1:]  # the rows that overlap a neighbour
        if overlap.any():
            mass = self.mass[self.crowded]
            below = mass.cumsum()[padded[1:][self.crowded]]
            self.quantiles[overlap] = np.interp(below, *pooled_law(self.places[self.crowded], mass))

    def scores(self) -> Array:
        """Each row's score, averaged over its interval: the gradient in the residuals."""
        return self._unsorted(self._scores())

    def curvature(self) -> Array:
        """The Hessian in the coefficients of Z: each window's scatter matrix, times its rise."""
        first, stop = self._windows()
        rises, total = np.where(self.apart, 0.0, self.rises), np.zeros((self.Z.shape[1],) * 2)
        # A batch of windows should not share most of its rows with the next.
        for k in batches(self.Z[1:], at_least=3 * int((stop - first).max())):
            low, high = first[k].min(), stop[k].max()
            windows = self.Z[low:high], self.mass[low:high], first[k] - low, stop[k] - low
            total += window_scatter(*windows, rises[k], sums=self.sums[low:])
        return total / self.width

    def trace(self) -> float:
        """The trace of `curvature`, without the rest of it."""
        first, stop = self._windows()
        within = self.squares[stop] - self.squares[first]
        for k, sizes, totals in self._totals(first, stop):
            within[k] -= np.einsum("ij,ij->i", totals, totals) / sizes
        return float(np.where(self.apart, 0.0, self.rises) @ within) / self.width

    def rate(self) -> float:
        """What `curvature` is on average, for one column of length 1 in random order."""
        first, stop = self._windows()
        others = np.where(self.apart, 0, stop - first - 1)
        return float(self.rises @ others) / (len(self.places) - 1) / self.width

    def projections(self, near: "Blur") -> Array:
        """Each row's part in the gradient Z'scores: its own term, and its push on others' ranks.

        The push at a rise is the mean row of Z in its window, for `near`: this blur at any width.
        """
        parts = np.zeros(self.Z.shape)
        for k, sizes, totals in self._totals(*near._windows()):
            np.multiply(totals, (self.rises[k] / sizes)[:, None], out=parts[1:][k])
        self._average(accumulate(parts))
        scores, mean = self._scores()[:, None], self.mass @ parts / self.mass.sum()
        for k in batches(parts):
            parts[k] = (scores[k] * self.Z[k] - parts[k] + mean) * self.mass[k, None]
        return self._unsorted(parts)

    def _scores(self) -> Array:
        scores = self.a[:, None] - self.a[0]
        self._average(scores)
        return self.a[0] + scores[:, 0]

    def _totals(self, first: Positions, stop: Positions) -> Iterator[tuple[slice, Array, Array]]:
        """In batches, the mass in each window and its sum of mass times Z."""
        counts = running_sums(self.mass)
        sizes = counts[stop] - counts[first]
        for k in batches(self.Z[1:]):
            yield k, sizes[k], self.sums.take(stop[k], 0) - self.sums.take(first[k], 0)

    def _windows(self) -> tuple[Positions, Positions]:
        """The sorted rows from `first` up to `stop` cover each quantile.

        Unless one of them overlaps another row, they are the two on either side of the rise.
        """
        first, stop = np.arange(len(self.rises)), np.arange(2, len(self.places) + 1)
        shared, reach = self.crowded[:-1] | self.crowded[1:], 0.5 + _TOUCH
        first[shared] = self.places.searchsorted(self.quantiles[shared] - reach)
        stop[shared] = self.places.searchsorted(self.quantiles[shared] + reach)
        return first, stop

    def _average(self, values: Array) -> None:
        """Replace `values`, which step at each quantile, by their means over the rows' intervals.

        An interval that overlaps no other lies within one step.
        """
        crowded = self.crowded.nonzero()[0]
        steps, middles = values.take(crowded, 0), self.places[crowded]
        knots = np.concatenate([[-0.5], self.quantiles])[crowded]
        integral = running_sums(steps[:-1], (knots[1:] - knots[:-1])[:, None])

        def up_to(end: Array) -> Array:
            last = np.maximum(knots.searchsorted(end) - 1, 0)
            total = steps.take(last, 0)
            total *= (end - knots[last])[:, None]
            total += integral.take(last, 0)
            return total

        values[crowded] = up_to(middles + 0.5) - up_to(middles - 0.5)

    def _unsorted(self, ordered: Array) -> Array:
        return ordered.take(places(self.order), 0)


def pooled_law(ordered: Array, mass: Array) -> tuple[Array, Array]:
    """The mass below each end of the unit intervals about `ordered`, and those ends in order."""
    ends = np.concatenate([ordered - 0.5, ordered + 0.5])
    order = ends.argsort(kind="stable")
    density = np.concatenate([mass, -mass])[order].cumsum()[:-1]
    ends = ends[order]
    return running_sums(density, ends[1:] - ends[:-1]), ends


def blurred_quantile(resid: Array, u: float, width: float, mass: Array | None = None) -> float:
    """The u-th quantile of the spread residuals; in a gap between them, its middle."""
    order = resid.argsort()
    ordered, mass = resid[order], np.ones(len(resid)) if mass is None else mass[order]
    below, target = mass.cumsum(), u * mass.sum()
    low, high = ordered[below[:-1].searchsorted(target * np.array([1 - 1e-12, 1 + 1e-12]))]
    if high - low >= width:
        return float(low + high) / 2
    near = np.clip((ordered - low) / width, -2, 2)
    return float(low + width * np.interp(target, *pooled_law(near, mass)))
