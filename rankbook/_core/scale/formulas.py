"""The estimates of the integral of g squared, on clean input and without warnings."""

import math

from scipy.special import ndtri

from rankbook._core.scale.distances import Distances, per_length, rounding_error
from rankbook._solvers import pairs
from rankbook._types import Array


def sievers(H: Distances, alpha: float = 0.8) -> float:
    """The share of pairs within s of each other, over 2s: Sievers (1982), (1.1)."""
    s = H.quantile(alpha, upper=True) / math.sqrt(H.n)
    return per_length(H(s, ties=0.5), 2 * s)


def nearest_neighbor(H: Distances, k: int | None = None) -> float:
    """The share of the k closest pairs, over twice their reach: Sievers (1982), (1.2)."""
    share = (default_k(H) if k is None else k) / H.pairs.total
    return per_length(share, 2 * H.quantile(share))


def default_k(H: Distances) -> int:
    """The k for which the nearest-neighbour estimate is Lehmann's, at the level 0.95."""
    return math.ceil(H.pairs.total * min(1, 2 * float(ndtri(0.975)) / math.sqrt(6 * H.n)))


def window(H: Distances) -> float:
    """The half-width of the window of Koul, Sievers and McKean."""
    return H.quantile(0.8) / math.sqrt(H.n)


def koul_sievers_mckean(H: Distances, p: int) -> float:
    """The window estimate, shrunk for p fitted slopes: Omelka (2008), section 2."""
    s = window(H)
    return per_length(H(s), 2 * s) * math.sqrt((H.n - p - 1) / H.n)


def relative_variance(H: Distances) -> float:
    """The variance of g(e) over gamma squared, from each residual's neighbours in the window."""
    counts = pairs.neighbours(H.ordered, H.edge(window(H)))
    return float(counts.var() / counts.mean() ** 2)


def schweder(H: Distances, h: float | None = None) -> float:
    """A window of width h on all n^2 pairs, self-pairs too: Sievers (1982), section 1."""
    n, h = H.n, default_width(H) if h is None else h
    return per_length(((n - 1) * H(h / 2, ties=0.5) + 1) / n, h)


def default_width(H: Distances) -> float:
    """The width at which the two biases of Schweder's estimate cancel for normal errors."""
    return 4.11 * interquartile_range(H.ordered) / math.cbrt(H.n)


def antille(ordered: Array, width: float) -> float:
    """Sievers (1982), section 1: the density of an average at 0 is twice gamma."""
    averages = pairs.walsh_averages(ordered, diagonal=False)
    noise = rounding_error(ordered)
    inside = averages.share(width * (1 - 1e-10) - noise) - averages.share(noise)
    return per_length(max(inside, 0), 2 * width)


def lehmann_one_sample(ordered: Array, alpha: float = 0.05) -> float:
    """From the length of the signed-rank interval; NaN if that is unbounded."""
    n, z = len(ordered), -float(ndtri(alpha / 2))
    margin = z * math.sqrt(n * (n + 1) * (2 * n + 1) / 24)
    inverse = _inverse_length(pairs.walsh_averages(ordered), margin, rounding_error(ordered))
    return 2 * z / math.sqrt(12 * n) * inverse


def lehmann_two_samples(x: Array, y: Array, alpha: float = 0.05) -> float:
    """From the length of the rank-sum interval; NaN if that is unbounded."""
    m, n, z = len(x), len(y), -float(ndtri(alpha / 2))
    margin = z * math.sqrt(m * n * (m + n) / 12)
    inverse = _inverse_length(pairs.between(x, y), margin, rounding_error(x) + rounding_error(y))
    return 2 * z * math.sqrt((m + n) / (12 * m * n)) * inverse


def interquartile_range(ordered: Array) -> float:
    """Of a sorted sample, interpolated as NumPy does; 0 if it is rounding error."""
    place, part = divmod((len(ordered) - 1) / 4, 1)
    k = int(place)
    outer, inner = ordered[-1 - k] - ordered[k], ordered[-2 - k] - ordered[k + 1]
    spread = float((1 - part) * outer + part * inner)
    return spread if spread > rounding_error(ordered) else 0.0


def _inverse_length(values: pairs.Pairs, margin: float, noise: float) -> float:
    """One over the distance from the d-th smallest value to the d-th largest."""
    d = round(values.total / 2 - margin)
    if d < 1:
        return math.nan
    length = values.select(values.total + 1 - d) - values.select(d)
    return 1 / length if length > noise else math.inf
