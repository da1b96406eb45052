"""The scale tau of a rank estimate, for any score."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rankbook._core.scale import formulas
from rankbook._core.scale.distances import DEFEATED, TOO_FEW, Distances, mend, per_length
from rankbook._core.scale.jumps import density_at
from rankbook._input.options import choose, positive
from rankbook._input.sample import Sample
from rankbook._solvers import pairs
from rankbook._solvers.ranking import median
from rankbook._types import Array
from rankbook.scores import Score

NOT_POSITIVE = (
    "The estimate of gamma is not positive, so there is no estimate of tau: this score is "
    "not monotone, and it suits these residuals badly."
)


def _antille(H: Distances, p: int) -> float:
    centre = pairs.walsh_averages(H.ordered).median()
    return formulas.antille(H.ordered - centre, formulas.window(H))


_WILCOXON_ONLY: dict[str, Callable[[Distances, int], float]] = {
    "koul-sievers-mckean": formulas.koul_sievers_mckean,
    "sievers": lambda H, p: formulas.sievers(H),
    "nearest-neighbor": lambda H, p: formulas.nearest_neighbor(H),
    "schweder": lambda H, p: formulas.schweder(H),
    "lehmann": lambda H, p: formulas.lehmann_one_sample(H.ordered),
    "antille": _antille,
}
METHODS = ("ksm", *_WILCOXON_ONLY)


class Tau(NamedTuple):
    """An estimate, the name of its method, and what the user must be told, if anything.

    With a caution the value may be usable, 0 or NaN.
    """

    value: float
    method: str
    caution: str = ""

    @property
    def given(self) -> float | None:
        """The value, if it was not estimated."""
        return self.value if self.method == "given" else None


def tau_of_fit(
    sample: Sample, slopes: Array, resid: Array, score: Score, tau: str | float = "ksm"
) -> Tau:
    """What a ``tau=`` option gives for these residuals; NaN, never 0, if there is no estimate."""
    if not isinstance(tau, str):
        return Tau(positive(tau, "tau"), "given")
    found = estimate_tau(resid, sample.p, score, tau, rounding=median(sample.rounding(slopes)))
    return found if found.value > 0 else found._replace(value=math.nan)


def estimate_tau(
    resid: Array, n_slopes: int, score: Score, method: str, *, rounding: float = 0.0
) -> Tau:
    """`rankbook.gamma.tau`, for residuals known to carry an error of `rounding`."""
    name = choose(method, METHODS, "method for tau")
    ordered, n = np.sort(resid), len(resid)
    slopes, least, most, span = _shape(score, n)
    linear = most - least <= 1e-6 * most and most > 0 and not score.jumps
    if name != "ksm":
        if not linear:
            raise ValueError(
                f"The method {name!r} estimates the integral of the squared density, which gives "
                f"tau for Wilcoxon scores only, not for {score.name} scores. Use 'ksm'."
            )
        H = Distances(ordered, rounding=rounding)
        gamma, caution = mend(H, _WILCOXON_ONLY[name](H, n_slopes), n_slopes)
        inverse = math.sqrt(12) * gamma
    elif score.jumps or least < 0:
        gamma, caution = _by_parts(ordered, n_slopes, score, slopes, rounding)
        inverse = gamma / math.sqrt(score.variance)
        if score.jumps:
            name = "ksm and spacings" if slopes.any() else "spacings"
    else:
        weights = None if linear else slopes if most > 0 else np.gradient(score.standardized(n))
        density, caution = _ksm(ordered, n_slopes, weights, rounding)
        inverse = span * density
    if inverse <= 0:
        inverse, caution = math.nan, NOT_POSITIVE
    elif math.isnan(inverse):
        caution = caution or TOO_FEW
    return Tau(1 / inverse, name, caution)


@lru_cache(maxsize=2)
def _shape(score: Score, n: int) -> tuple[Array, float, float, float]:
    """The score's slope at each rank, its least and greatest slope, and its standardized range."""
    slopes, a = score.derivative(np.arange(1, n + 1) / (n + 1)), score.values(n)
    span = float(np.ptp(score.standardized(n))) if np.ptp(a) else 0.0
    return slopes, float(slopes.min()), float(slopes.max()), span


def _ksm(ordered: Array, p: int, weights: Array | None, rounding: float) -> tuple[float, str]:
    """A weighted mean of the density over the residuals, corrected for the fit."""
    H = Distances(ordered, pairs.differences(ordered, weights), rounding)
    n, s = H.n, formulas.window(H)
    density, caution = mend(H, per_length(H(s), 2 * s), p)
    deviations = np.abs(ordered - _middle(ordered))
    deviations.sort()
    h = int(deviations.searchsorted(2 * 1.4826 * _middle(deviations) + H.noise, "right")) / n
    return density / (math.sqrt(n / (n - p)) * (1 + p / n * (1 - h) / h)), caution


def _by_parts(
    ordered: Array, p: int, score: Score, slopes: Array, rounding: float
) -> tuple[float, str]:
    """Gamma as a sum over the jumps of the score, its rising part and its falling part."""
    parts = []
    for u in score.jumps:
        before, after = score(u + np.array([-1e-9, 1e-9]) * min(u, 1 - u))
        parts.append((after - before, *density_at(ordered, u, p, rounding)))
    for sign in (1, -1):
        weights = np.maximum(sign * slopes, 0)
        if weights.any():
            rise = sign * weights.sum() / (len(ordered) + 1)
            parts.append((rise, *_ksm(ordered, p, weights, rounding)))
    cautions = [caution for _, _, caution in parts if caution]
    gamma = sum(float(rise) * density for rise, density, _ in parts)
    return gamma, DEFEATED if DEFEATED in cautions else next(iter(cautions), "")


def _middle(ordered: Array) -> float:
    n = len(ordered)
    return float(ordered[(n - 1) // 2]) / 2 + float(ordered[n // 2]) / 2
