"""The scale tau of a rank estimate, for any score."""

from numpy.typing import ArrayLike

from rankbook._core.scale.tau import estimate_tau
from rankbook._messages import warn
from rankbook.gamma._checks import slope_count, sorted_sample
from rankbook.scores import Score, as_score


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
    deviations of their median. Chapter 7 proves that it is consistent. An unbounded score
    needs errors with moderate tails: with normal scores and Cauchy errors it is too large
    at every n.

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
    found = estimate_tau(ordered, slope_count(n_slopes, len(ordered)), as_score(score), method)
    if found.caution:
        warn(found.caution)
    return found.value
