"""The density at one quantile, which is what a jump in a score adds to gamma."""

import math

import numpy as np
from scipy.special import ndtri

from rankbook._core.scale.distances import DEFEATED, TOO_FEW, WIDENED, rounding_error
from rankbook._types import Array


def density_at(ordered: Array, u: float, n_slopes: int, rounding: float = 0.0) -> tuple[float, str]:
    """Estimate g at its u-th quantile from a spacing; also a caution or "".

    A fit pulls one residual per slope on to that quantile, so the nearest `n_slopes`
    are left out. The estimate is the share of the sample between two order
    statistics, divided by their distance. Ties at either end count half.
    """
    centre = ordered[int(u * len(ordered))]
    rounding += rounding_error(ordered)
    if n_slopes:
        # Of two equally near, the higher goes, whichever way their distances were rounded.
        distance = np.abs(ordered - (centre + rounding))
        ordered = np.delete(ordered, distance.argpartition(n_slopes - 1)[:n_slopes])
    n = len(ordered)
    # Rounded data stored in single precision are tied only to about seven digits.
    noise = rounding + 1e-5 * (ordered[-1 - n // 4] - ordered[n // 4])

    def run(value: float) -> tuple[int, int]:
        first = ordered.searchsorted(value - noise, side="left")
        return int(first), int(ordered.searchsorted(value + noise, side="right"))

    middle, reach = u * (n + 1) - 1, max(hall_sheather(n, u) * (n + 1), 1)
    i, j = max(round(middle - reach), 0), min(round(middle + reach), n - 1)
    first, stop = run(centre)
    tied, caution = stop - first, ""
    if tied > max(3, (j - i) / 2):
        if tied**2 >= 0.4 * n**2:  # as for distances: two pairs in five are tied
            return (math.inf if tied == n else math.nan), DEFEATED
        i = max(min(i, first - tied // 2), 0)
        j = min(max(j, stop - 1 + tied // 2), n - 1)
        caution = WIDENED
    spacing = float(ordered[j] - ordered[i])
    if spacing <= noise:
        return (math.inf, DEFEATED) if j > i else (math.nan, TOO_FEW)
    between = (sum(run(ordered[j])) - sum(run(ordered[i]))) / 2
    return between / (n + 1) / spacing, caution


def hall_sheather(n: float, u: float) -> float:
    """Half the share of the sample to span, by the rule of Hall and Sheather."""
    z = float(ndtri(u))
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return float((1.5 * ndtri(0.975) ** 2 * density**2 / (2 * z * z + 1) / n) ** (1 / 3))
