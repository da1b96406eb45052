"""Lower tails of the null laws of the signed-rank and rank-sum statistics.

Each function returns Pr(statistic <= k) for k from 0 to the middle of the range,
by expanding the generating function.
"""

import numpy as np

from rankbook._solvers.pairs._listed import Floats


def signed_rank_cdf(n: int) -> Floats:
    """From the product of (1 + q^i) / 2 over i = 1, ..., n."""
    mass = np.zeros(n * (n + 1) // 4 + 1)
    mass[0] = 1.0
    for i in range(1, n + 1):
        mass[i:] += mass[:-i].copy()
        mass /= 2
    return mass.cumsum()


def rank_sum_cdf(m: int, n: int) -> Floats:
    """From the product of (1 - q^(n+i)) / (1 - q^i) over i = 1, ..., m <= n.

    The subtractions lose accuracy as m grows; up to m = 50 the loss is negligible.
    """
    size = m * n // 2 + 1
    mass = np.zeros(size + m)
    mass[0] = 1.0
    for i in range(1, m + 1):
        mass[n + i :] -= mass[: -(n + i)].copy()
        strided = mass[: len(mass) // i * i].reshape(-1, i)
        strided.cumsum(axis=0, out=strided)
        mass *= i / (n + i)
    return mass[:size].cumsum()
