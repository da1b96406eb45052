"""The constants of the limit theorems, by quadrature, for any score and error distribution.

A distribution is ``"normal"``, ``"logistic"``, ``"laplace"``, ``"cauchy"``, or any continuous law
of `scipy.stats`: a frozen one such as ``stats.t(5)``, or a random variable such as
``stats.Normal(sigma=2)``. A contaminated normal law is a `scipy.stats.Mixture`:

>>> from scipy import stats
>>> from rankbook import theory
>>> contaminated = stats.Mixture([stats.Normal(), stats.Normal(sigma=3)], weights=[0.95, 0.05])
>>> round(theory.efficiency("wilcoxon", contaminated), 3)
1.196
"""

from rankbook.theory._integrals import (
    density_power,
    efficiency,
    gamma,
    information,
    score_variance,
    tau,
)
from rankbook.theory._linearized import linearized_efficiency, linearized_variance
from rankbook.theory._power import local_power, sample_size

__all__ = [
    "density_power",
    "efficiency",
    "gamma",
    "information",
    "linearized_efficiency",
    "linearized_variance",
    "local_power",
    "sample_size",
    "score_variance",
    "tau",
]
