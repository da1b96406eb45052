"""The scale tau of a rank estimate, for any score."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rankbook._input.options import choose
from rankbook._messages import warn
from rankbook._solvers import pairs
from rankbook._solvers.pairs import Floats
from rankbook.gamma import _formulas
from rankbook.gamma._checks import slope_count, sorted_sample
from rankbook.gamma._distances import DEFEATED, TOO_FEW, Distances, mend, per_length
from rankbook.gamma._jumps import density_at
from rankbook.scores import Score, as_score

NOT_POSITIVE = (
    "The estimate of gamma is not positive, so there is no estimate of tau: this score is "
    "not monotone, and it suits these residuals badly."
)


def _antille(H: Distances, p: int) -> float:
    centre = pairs.walsh_averages(H.ordered).median()
    return _formulas.antille(H.ordered - centre, _formulas.window(H))


_WILCOXON_ONLY: dict[str, Callable[[Distances, int], float]] = {
    "koul-sievers-mckean": _formulas.koul_sievers_mckean,
    "sievers": lambda H, p: _formulas.sievers(H),
    "nearest-neighbor": lambda H, p: _formulas.nearest_neighbor(H),
    "schweder": lambda H, p: _formulas.schweder(H),
    "lehmann": lambda H, p: _formulas.lehmann_one_sample(H.ordered),
    "antille": _antille,
}
METHODS = ("ksm", *_WILCOXON_ONLY)


def tau(
    resid: ArrayLike, n_slopes: int, *, score: Score | str = "wilcoxon", method: str = "ksm"
) -> float:
    r"""Estimate :math:`\tau = A/\gamma`, the rank analogue of the error's deviation.

    The default follows the conventions of R's Rfit. Let :math:`\hat H(t)` be the share
    of the weight :math:`w_i + w_j`, with :math:`w_i = \varphi'(i/(n+1))`, on the pairs
    of ordered residuals at most :math:`t` apart, and :math:`s = \hat H^{-1}(0.8)/\sqrt n`.
    With standardized scores :math:`a_i`,

    .. math::

        \hat\tau = \frac{2s}{(a_n - a_1) \hat H(s)} \sqrt{\frac{n}{n-p}}
        \left(1 + \frac{p}{n} \frac{1-h}{h}\right),

    where :math:`h` is the share of residuals within two scaled median absolute
    deviations of their median. See chapter 7.

    Parameters
    ----------
    resid : array_like
        Residuals. Their location does not matter.
    n_slopes : int
        The number p of slopes that were fitted, without the intercept.
    score : Score or str
        Any score. A jump adds its height times the density at that quantile to
        :math:`\gamma`, and that density is estimated from a spacing of order
        statistics. The rising and falling parts of a score are estimated separately.
    method : str
        ``"ksm"`` is the formula above. The others are for Wilcoxon scores only, and
        give :math:`1/(\sqrt{12}\,\hat\gamma)` from the function of that name with its
        defaults: ``"koul-sievers-mckean"``, ``"sievers"``, ``"nearest-neighbor"``,
        ``"schweder"``, ``"lehmann"`` and ``"antille"``. Only the first of those corrects
        for the fitted slopes, and the last two need symmetric errors. For ``"antille"``
        the residuals are centred at their Hodges-Lehmann estimate and the width is
        :math:`s`, so that the units do not matter.

    Returns
    -------
    float
        The estimate. If rounding or ties crowd the window, it is widened past them,
        with a warning. If most residuals are tied, or outliers are so many and so far out
        that the rest look tied, the result is 0 or NaN, with a warning.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> from scipy.stats import norm
    >>> resid = norm.ppf(np.arange(0.5, 10_000) / 10_000)
    >>> round(rb.gamma.tau(resid, 0), 2), round(rb.gamma.tau(resid, 0, score="sign"), 2)
    (1.03, 1.26)
    """
    ordered = sorted_sample(resid)
    value, description = _tau(ordered, slope_count(n_slopes, len(ordered)), as_score(score), method)
    if caution := description.partition("; ")[2]:
        warn(caution)
    return value


def _tau(
    resid: Floats, n_slopes: int, score: Score, method: str, *, rounding: float = 0.0
) -> tuple[float, str]:
    """`tau` on clean input, without a warning: the estimate and its description.

    The description is the method's name. When the user must be warned, "; " and the
    text of the warning follow; the estimate may then be usable, 0 or NaN. `rounding`
    is the rounding error that the residuals are known to carry.
    """
    name = choose(method, METHODS, "method for tau")
    ordered, n = np.sort(resid), len(resid)
    slopes = score.derivative(np.arange(1, n + 1) / (n + 1))
    least, most = slopes.min(), slopes.max()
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
        a = score.standardized(n)
        weights = None if linear else slopes if most > 0 else np.gradient(a)
        density, caution = _ksm(ordered, n_slopes, weights, rounding)
        inverse = float(a[-1] - a[0]) * density
    if inverse <= 0:
        inverse, caution = math.nan, NOT_POSITIVE
    elif math.isnan(inverse):
        caution = caution or TOO_FEW
    return 1 / inverse, f"{name}; {caution}" if caution else name


def _ksm(ordered: Floats, p: int, weights: Floats | None, rounding: float) -> tuple[float, str]:
    """A weighted mean of the density over the residuals, corrected for the fit."""
    H = Distances(ordered, pairs.differences(ordered, weights), rounding)
    n, s = H.n, _formulas.window(H)
    density, caution = mend(H, per_length(H(s), 2 * s), p)
    deviations = np.abs(ordered - _middle(ordered))
    deviations.sort()
    h = int(deviations.searchsorted(2 * 1.4826 * _middle(deviations) + H.noise, "right")) / n
    return density / (math.sqrt(n / (n - p)) * (1 + p / n * (1 - h) / h)), caution


def _by_parts(
    ordered: Floats, p: int, score: Score, slopes: Floats, rounding: float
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


def _middle(ordered: Floats) -> float:
    n = len(ordered)
    return float(ordered[(n - 1) // 2]) / 2 + float(ordered[n // 2]) / 2
