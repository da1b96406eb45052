"""The distribution of the distances between residuals, and what ties do to it."""

import math
from itertools import pairwise

import numpy as np

from rankbook._solvers import pairs
from rankbook._types import Array

WIDENED = (
    "The residuals are so coarsely rounded, or so heavily tied, that ties crowd the "
    "window in which tau is estimated, and it was widened. Estimates from such data "
    "move in steps, so treat standard errors and p-values as rough. For a rounded "
    "response, use rankbook.fit(..., rounded_to=its step)."
)
DEFEATED = (
    "Most residuals are tied (a nearly constant or binary response, or a nearly "
    "perfect fit), so they show no density from which to estimate tau. "
    "rank_score_test needs no such estimate."
)
OUTLYING = (
    "Too many residuals lie very far from the rest (gross outliers, or an otherwise "
    "nearly perfect fit), and the estimate of tau breaks down. "
    "rank_score_test needs no such estimate."
)
TOO_FEW = "There are too few residuals to estimate tau: its window holds none."


def rounding_error(ordered: Array) -> float:
    """The distance below which two members of a sorted sample count as tied.

    It is judged from the quartiles, so that an outlier cannot inflate it.
    """
    k = len(ordered) // 4
    low, high = float(ordered[k]), float(ordered[-1 - k])
    return 1e-15 * min(abs(low), abs(high)) + 1e-10 * (high - low)


class Distances:
    """The empirical distribution function H of ``|e_i - e_j|``.

    `ordered` holds the sorted residuals, and `among` the pairs that count, with
    their weights (by default all, equally). A distance that differs from t only by
    rounding error equals t; `rounding` is what the residuals are known to carry.
    """

    def __init__(
        self, ordered: Array, among: pairs.Pairs | None = None, rounding: float = 0.0
    ) -> None:
        self.ordered, self.n = ordered, len(ordered)
        self.pairs = pairs.differences(ordered) if among is None else among
        self.noise = rounding_error(ordered) + rounding
        self._shares: dict[float, float] = {}
        self._quantiles: dict[float, float] = {}

    def __call__(self, t: float, *, ties: float = 1.0) -> float:
        """The share of pairs closer than `t`; one at exactly `t` counts as `ties`."""
        edge = self.edge(t)
        if t not in self._shares:
            self._shares[t] = self.pairs.share(edge)
        if ties == 1:
            return self._shares[t]
        return ties * self._shares[t] + (1 - ties) * self.pairs.share(2 * t - edge)

    def edge(self, t: float) -> float:
        """The greatest distance that counts as equal to `t`."""
        return t * (1 + 1e-10) + self.noise

    def quantile(self, level: float, *, upper: bool = False) -> float:
        """The least distance at which H reaches `level`, or passes it if `upper`."""
        t = self.pairs.quantile(level, upper=upper)
        self._quantiles[level] = t = t if t > self.noise else 0.0
        return t

    def some_quantile(self, level: float) -> float:
        """Either version of `quantile`: the one already found, if there is one."""
        return self._quantiles[level] if level in self._quantiles else self.quantile(level)


def per_length(share: float, length: float) -> float:
    """A share divided by the length that holds it; infinite if there is no length."""
    return share / length if length > 0 else math.inf


def mend(
    H: Distances, density: float, n_slopes: int = 0, window: float | None = None
) -> tuple[float, str]:
    """Vet an estimate of ``H'(0) / 2`` for ties: a sound value, and a caution or "".

    Tied pairs stay in a window however narrow it is, so they can inflate the
    estimate without limit. It stands unless they fill half the usual window, or fill
    a quarter of it and inflate the estimate by a quarter. The window is then widened
    until they fill at most half, and ends midway between two distances, which for
    residuals on a grid is the length that its contents represent.

    An estimate with a half-width of its own gives it as `window`. It may miss the
    ties rather than catch them, so it is also refused for being much too small.
    """
    least = 0.0 if window is None else 0.7
    if window is None:
        window = H.some_quantile(0.8) / math.sqrt(H.n)
    usable = 0 < density < math.inf
    tied = _tied_share(H, window, n_slopes) if density < math.inf else H(window / 100)
    inside = H(window)
    if usable and _ascend(tied, inside / 4):
        return density, ""
    if tied == 0 or (density == 0 and _ascend(tied, inside / 4)):
        return math.nan, TOO_FEW
    # Outliers can stretch the window until the other residuals only look tied.
    middle_half = H.ordered[-1 - H.n // 4] - H.ordered[H.n // 4]
    stretched = window > 10 * middle_half and H(0) < tied / 2
    if _ascend(0.4, tied) or window <= 1e-15 * (H.ordered[-1] - H.ordered[0]):
        return (math.nan if window > 0 else math.inf), OUTLYING if stretched else DEFEATED
    below, above = H.pairs.around(H.edge(max(window, H.quantile(2 * tied))))
    window = min((below + above) / 2, 1.5 * below)
    widened = per_length(H(window), 2 * window)
    if usable and _ascend(tied, inside / 2) and _ascend(least * widened, density, 1.25 * widened):
        return density, ""
    return (math.nan, OUTLYING) if stretched else (widened, WIDENED)


def _tied_share(H: Distances, window: float, n_slopes: int) -> float:
    """The share of pairs that are tied, for the purposes of a window this wide.

    Near ties do the same harm as exact ones. Rounded data give them when stored in
    single precision, or after a fit whose slopes are close to zero. In a large sample
    they show as a window that gains few pairs when made eight times as wide. A few
    ties arise by chance, and a rank fit makes one per slope: those are ignored.
    """
    near = window / 100
    repeats = np.count_nonzero(H.ordered[1:] - H.ordered[:-1] <= H.edge(near))
    if repeats <= n_slopes + math.sqrt(H.n):
        return 0.0
    return H(near) if _ascend(min(0.4, 2.5 * H(window)), H(8 * window)) else H(8 * window)


def _ascend(*values: float) -> bool:
    """Each value is at most the next, but for rounding: data on a grid meet thresholds exactly."""
    return all(low <= high * (1 + 1e-9) for low, high in pairwise(values))
