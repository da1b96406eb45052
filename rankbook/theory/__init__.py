"""The constants of the limit theorems, by quadrature, for any score and error distribution."""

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
