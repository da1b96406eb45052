r"""The formulas that chapter 7 prints, as functions of the distribution of the distances.

They are the estimates as defined, and never warn. The functions of `rankbook.gamma`
evaluate them, and say when ties or outliers have spoilt the result. To apply several to
one sample, find :math:`\hat H` once with `distances`.
"""

from numpy.typing import ArrayLike

from rankbook._core.scale.distances import Distances
from rankbook._core.scale.formulas import (
    koul_sievers_mckean,
    nearest_neighbor,
    relative_variance,
    schweder,
    sievers,
    window,
)
from rankbook.gamma._checks import sorted_sample

__all__ = [
    "distances",
    "koul_sievers_mckean",
    "nearest_neighbor",
    "relative_variance",
    "schweder",
    "sievers",
    "window",
]


def distances(resid: ArrayLike) -> Distances:
    r"""The distribution function :math:`\hat H` of the distances between residuals.

    Parameters
    ----------
    resid : array_like
        Residuals. Their location does not matter.

    Returns
    -------
    callable
        ``H(t)`` is the share of pairs at most t apart, and ``H.quantile(level)`` is the
        least distance at which that share reaches the level.

    Examples
    --------
    >>> from rankbook.gamma import formulas
    >>> H = formulas.distances([10.0, 0.0, 4.0, 1.0])
    >>> H(4), H.quantile(0.8), formulas.window(H)
    (0.5, 9.0, 4.5)
    """
    return Distances(sorted_sample(resid))
