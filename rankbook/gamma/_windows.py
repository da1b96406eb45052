"""Estimates from the distances between residuals, which need no symmetry."""

import math

from numpy.typing import ArrayLike

from rankbook._core.scale import formulas
from rankbook._core.scale.distances import Distances
from rankbook._input.options import count, positive, probability
from rankbook.gamma._checks import slope_count, sorted_sample, vetted, weighted_distances


def sievers(
    resid: ArrayLike,
    *,
    alpha: float = 0.8,
    groups: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> float:
    r"""Sievers' window estimate of :math:`\gamma = \int g^2`.

    .. math::

        \hat\gamma = \frac{\hat H(s)}{2s}, \qquad s = \hat t_\alpha / \sqrt n,

    where :math:`\hat H(t)` is the weighted share of pairs with
    :math:`|\hat e_i - \hat e_j| < t`, a pair at exactly :math:`t` counting half, and
    :math:`\hat t_\alpha` is the least distance at or below which lies more than
    :math:`\alpha` of the weight. This is (1.1) of Sievers (1982); see chapter 7.

    Parameters
    ----------
    resid : array_like
        Residuals. Their location does not matter.
    alpha : float
        The quantile of the distances that sets the window.
    groups : array_like, optional
        A label for each residual. Only pairs within a group count, all equally.
    weights : array_like, optional
        A nonnegative weight for each pair, in any units: a symmetric or upper
        triangular n by n matrix, whose diagonal is ignored, or a vector in the order
        of `scipy.spatial.distance.pdist`. This takes quadratic memory, and n is
        limited to 8,192.

    Returns
    -------
    float
        The estimate; infinite if the window has no width. A warning says when ties
        have spoilt it, here and in the other estimates.

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.gamma.sievers([0.0, 1.0, 4.0, 10.0])  # 3 of the 6 pairs are within 9 / 2
    0.0555...
    >>> rb.gamma.sievers([0, 1, 50, 53, 90, 99], groups=list("aabbcc"))
    0.0907...
    """
    alpha = probability(alpha, "alpha")
    H = weighted_distances(resid, groups, weights)
    estimate = formulas.sievers(H, alpha)
    return vetted(estimate, H, window=H.some_quantile(alpha) / math.sqrt(H.n))


def nearest_neighbor(resid: ArrayLike, *, k: int | None = None) -> float:
    r"""Sievers' nearest-neighbour estimate of :math:`\gamma = \int g^2`.

    .. math:: \gamma^* = \frac{k}{2 M W_k},

    where :math:`W_k` is the k-th smallest of the :math:`M = n(n-1)/2` distances
    between residuals. This is (1.2) of Sievers (1982); see chapter 7.

    Parameters
    ----------
    resid : array_like
        Residuals. Their location does not matter.
    k : int, optional
        From 1 to M. The default is :math:`2 z_{0.975} M / \sqrt{6n}`, rounded up: the
        choice that links the estimate to Lehmann's. It keeps :math:`\sqrt n\, k/M`
        away from zero and infinity, as his Corollary 2.2 requires.

    Returns
    -------
    float

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.gamma.nearest_neighbor([0.0, 1.0, 4.0, 10.0], k=3)
    0.0625
    """
    H = Distances(sorted_sample(resid))
    k = formulas.default_k(H) if k is None else count(k, "k", minimum=1)
    if k > H.pairs.total:
        raise ValueError(f"k must be at most the number of pairs, {H.pairs.total}, not {k}.")
    estimate = formulas.nearest_neighbor(H, k)
    return vetted(estimate, H, window=H.some_quantile(k / H.pairs.total))


def koul_sievers_mckean(resid: ArrayLike, n_slopes: int) -> float:
    r"""The Koul-Sievers-McKean estimate of :math:`\gamma = \int g^2`.

    .. math::

        \hat\gamma = \frac{\hat H(s)}{2s} \sqrt{\frac{n-p-1}{n}},
        \qquad s = \hat H^{-1}(0.8) / \sqrt n,

    where :math:`\hat H(t)` is the share of pairs with
    :math:`|\hat e_i - \hat e_j| \le t`. This is the form in section 2 of Omelka
    (2008); see chapter 7. `tau` uses another small-sample correction by default.

    Parameters
    ----------
    resid : array_like
        Residuals. Their location does not matter.
    n_slopes : int
        The number p of slopes that were fitted, without the intercept.

    Returns
    -------
    float

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.gamma.koul_sievers_mckean([0.0, 1.0, 4.0, 10.0], 0)
    0.0481...
    """
    H = Distances(sorted_sample(resid))
    p = slope_count(n_slopes, H.n)
    return vetted(formulas.koul_sievers_mckean(H, p), H, n_slopes=p)


def schweder(resid: ArrayLike, *, width: float | None = None) -> float:
    r"""Schweder's estimate of :math:`\gamma = \int g^2`, with a uniform window.

    .. math::

        \hat\gamma = \frac{1}{n^2 h} \sum_{i=1}^n \sum_{j=1}^n
        \mathbf{1}\{|\hat e_i - \hat e_j| < h/2\},

    where a pair at exactly :math:`h/2` counts half, and the terms :math:`i = j` are
    included. This is the form in section 1 of Sievers (1982); see chapter 7.

    Parameters
    ----------
    resid : array_like
        Residuals. Their location does not matter.
    width : float, optional
        The full width h. Schweder recommends the rate :math:`n^{-1/3}`. The default
        is :math:`4.11 n^{-1/3}` times the interquartile range, at which the bias from
        the terms :math:`i = j` cancels that from smoothing if the errors are normal.

    Returns
    -------
    float

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.gamma.schweder([0.0, 1.0, 4.0, 10.0], width=5)
    0.075
    """
    H = Distances(sorted_sample(resid))
    h = formulas.default_width(H) if width is None else positive(width, "width")
    return vetted(formulas.schweder(H, h), H, window=h / 2)
