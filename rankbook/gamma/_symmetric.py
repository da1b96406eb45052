"""The older estimates, made for two samples or for one symmetric sample."""

import math

from numpy.typing import ArrayLike
from scipy.special import ndtri

from rankbook._core.scale import formulas
from rankbook._core.scale.distances import Distances
from rankbook._input.options import positive, probability
from rankbook.gamma._checks import sorted_sample, vetted


def lehmann(x: ArrayLike, y: ArrayLike | None = None, *, alpha: float = 0.05) -> float:
    r"""Lehmann's estimate of :math:`\gamma = \int g^2`, from an interval's length.

    For samples of sizes m and n that differ only in location, and for one sample of
    size n from a symmetric law,

    .. math::

        \hat\gamma = \frac{2z}{L} \sqrt{\frac{m+n}{12mn}}, \qquad
        \hat\gamma = \frac{2z}{L \sqrt{12n}}.

    Here :math:`z = z_{1-\alpha/2}`, and :math:`L` runs from the d-th smallest to the
    d-th largest of the N differences :math:`x_i - y_j`, or of the N Walsh averages.
    The depth d is the integer nearest to :math:`N/2 - z\sigma`, where :math:`\sigma`
    is the null standard deviation of the rank-sum or signed-rank statistic. See
    section 4 of Sievers (1982), and chapter 7.

    Parameters
    ----------
    x, y : array_like
        The samples. Without `y`, the estimate is consistent only under symmetry.
    alpha : float
        One minus the level of the interval.

    Returns
    -------
    float

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> x = np.linspace(0, 1, 1001) ** 1.001  # nearly uniform, for which gamma is 1
    >>> round(rb.gamma.lehmann(x), 1), round(rb.gamma.lehmann(x, x[::3] + 5), 1)
    (1.0, 1.0)
    """
    alpha = probability(alpha, "alpha")
    samples = [sorted_sample(x, "x")]
    if y is None:
        estimate = formulas.lehmann_one_sample(samples[0], alpha)
    else:
        samples.append(sorted_sample(y, "y"))
        estimate = formulas.lehmann_two_samples(samples[0], samples[1], alpha)
    if math.isnan(estimate):
        raise ValueError(
            f"There are too few observations for a bounded interval at alpha={alpha}, "
            "and the estimate is made from its length. Raise alpha."
        )
    # The interval's length is 2 z standard errors; a Walsh average moves half as far as a sum.
    length = -ndtri(alpha / 2) * math.sqrt(sum(1 / len(v) for v in samples) / 3) / estimate
    return vetted(estimate, *map(Distances, samples), window=length / len(samples))


def antille(resid: ArrayLike, *, width: float | None = None) -> float:
    r"""Antille's estimate of :math:`\gamma = \int g^2`, for symmetric errors.

    .. math::

        \hat\gamma = \frac{1}{2 h M} \sum_{i<j}
        \mathbf{1}\{0 < (\hat e_i + \hat e_j)/2 < h\}, \qquad M = n(n-1)/2.

    Section 1 of Sievers (1982) describes the count; the divisor follows because the
    average of two symmetric errors has density :math:`2\gamma` at zero. See chapter 7.

    Parameters
    ----------
    resid : array_like
        Residuals from an estimate of the centre of symmetry. They are not centred here.
    width : float, optional
        The width h. The default is Antille's :math:`1/\sqrt n`, which does not adapt
        to the units of the data: give a width unless their spread is near 1.

    Returns
    -------
    float

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.gamma.antille([-0.9, -0.2, 0.4, 1.3])  # 2 of 6 averages are in (0, 1/2)
    0.3333...
    """
    ordered = sorted_sample(resid)
    h = 1 / math.sqrt(len(ordered)) if width is None else positive(width, "width")
    return vetted(formulas.antille(ordered, h), Distances(ordered), window=h)
