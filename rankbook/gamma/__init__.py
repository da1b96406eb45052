r"""Estimates of :math:`\gamma`, the constant in every rank-based standard error.

For Wilcoxon scores :math:`\gamma = \int g^2`, where :math:`g` is the density of the
errors; `tau` estimates :math:`\tau = A/\gamma` for any score. Every estimate takes
O(n log n) time and O(n) memory, unless a weight is given for each pair. Chapter 7
derives them.
"""

from rankbook.gamma import formulas
from rankbook.gamma._inference import GammaEstimate, inference
from rankbook.gamma._scale import tau
from rankbook.gamma._symmetric import antille, lehmann
from rankbook.gamma._windows import koul_sievers_mckean, nearest_neighbor, schweder, sievers

__all__ = [
    "GammaEstimate",
    "antille",
    "formulas",
    "inference",
    "koul_sievers_mckean",
    "lehmann",
    "nearest_neighbor",
    "schweder",
    "sievers",
    "tau",
]
