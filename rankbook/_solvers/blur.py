"""The dispersion of residuals that are each spread evenly over an interval.

Jaeckel's dispersion is a sum of check losses, one for each rise a[i + 1] - a[i] of the scores,
about the quantile that has i + 1 residuals below it. Spreading the residuals makes each loss
smooth. A quantile then feels only the residuals whose intervals cover it, its window, so that
every derivative is a sum over windows, and comes from running sums of the sorted rows.
"""

from copy import copy

import numpy as np

from rankbook._solvers.ranking import places
from rankbook._solvers.windows import running_sums, window_means, window_scatter
from rankbook._types import Array, Positions

# The ends of intervals that are this close, in widths, touch.
_TOUCH = 1e-7


class Blur:
    """Residuals spread over `width`, which may be 0, with scores `a` in rising order.

    `mass` weights the rows; the scores must then be those of the rows sorted by residual and mass.
    """

    def __init__(self, resid: Array, a: Array, width: float, mass: Array | None = None) -> None:
        self.order = resid.argsort() if mass is None else np.lexsort((mass, resid))
        self.mass = np.ones(len(resid)) if mass is None else mass[self.order]
        self.sorted, self.a, self.rises = resid[self.order], a, np.diff(a)
        self._spread(width)

    def widened(self, width: float) -> "Blur":
        """The same residuals, spread over another width."""
        other = copy(self)
        other._spread(width)
        return other

    def _spread(self, width: float) -> None:
        self.width, gaps = width, np.diff(self.sorted)
        # In units of the width. Longer gaps change nothing, and closing them tames outliers.
        gaps = np.minimum(gaps, width) / width if width else np.sign(gaps)
        self.apart = gaps > 1 - _TOUCH
        self.places = running_sums(gaps)
        self.quantiles = np.interp(self.mass.cumsum()[:-1], *pooled_law(self.places, self.mass))

    def scores(self) -> Array:
        """Each row's score, averaged over its interval: the gradient in the residuals."""
        return self._unsorted(self.a[0] + self._passed(self.rises[:, None])[:, 0])

    def curvature(self, Z: Array) -> Array:
        """The Hessian in the coefficients of Z: each window's scatter matrix, times its rise."""
        Z, rises = Z.take(self.order, 0), np.where(self.apart, 0.0, self.rises)
        return window_scatter(Z, self.mass, *self._windows(), rises) / self.width

    def rate(self) -> float:
        """What `curvature` is on average, for one column of length 1 in random order."""
        first, stop = self._windows()
        others = np.where(self.apart, 0, stop - first - 1)
        return float(self.rises @ others) / (len(self.places) - 1) / self.width

    def local_means(self, Z: Array) -> Array:
        """The mean row of Z in the window of each rise."""
        return window_means(Z.take(self.order, 0), self.mass, *self._windows())[1]

    def projections(self, Z: Array, local_means: Array) -> Array:
        """Each row's part in the gradient Z'scores: its own term, and its push on others' ranks."""
        push = self._passed(self.rises[:, None] * local_means)
        push -= self.mass @ push / self.mass.sum()
        parts = self.scores()[:, None] * Z
        parts -= self._unsorted(push)
        parts *= self._unsorted(self.mass)[:, None]
        return parts

    def _windows(self) -> tuple[Positions, Positions]:
        """The sorted rows from `first` up to `stop` cover each quantile."""
        reach = 0.5 + _TOUCH
        first = self.places.searchsorted(self.quantiles - reach)
        return first, self.places.searchsorted(self.quantiles + reach)

    def _passed(self, values: Array) -> Array:
        """For each sorted row, the sum of `values` times its interval's share above each quantile.

        The running sum of `values` is a step function, and this is its mean over the interval.
        """
        steps = values.cumsum(axis=0)
        integral = running_sums(steps[:-1], np.diff(self.quantiles)[:, None])

        def up_to(end: Array) -> Array:
            last = np.maximum(self.quantiles.searchsorted(end) - 1, 0)
            beyond = np.maximum(end - self.quantiles[last], 0)
            total = steps.take(last, 0)
            total *= beyond[:, None]
            total += integral.take(last, 0)
            return total

        return up_to(self.places + 0.5) - up_to(self.places - 0.5)

    def _unsorted(self, ordered: Array) -> Array:
        return ordered.take(places(self.order), 0)


def pooled_law(ordered: Array, mass: Array) -> tuple[Array, Array]:
    """The mass below each end of the unit intervals about `ordered`, and those ends in order."""
    ends = np.concatenate([ordered - 0.5, ordered + 0.5])
    order = ends.argsort(kind="stable")
    density = np.concatenate([mass, -mass])[order].cumsum()[:-1]
    return running_sums(density * np.diff(ends[order])), ends[order]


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
