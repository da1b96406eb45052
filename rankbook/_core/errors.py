"""What a fit assumes about the errors: the options ``cov``, ``cluster`` and ``rounded_to``."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rankbook._input.options import positive
from rankbook._input.sample import Sample
from rankbook._types import Positions


@dataclass(frozen=True, eq=False)
class Errors:
    """Whether their laws may differ, their clusters numbered from 0, and the step of rounding."""

    sandwich: bool = False
    cluster: Positions | None = None
    step: float = 0.0

    @property
    def plain(self) -> bool:
        """Whether they are independent, with one continuous law."""
        return not (self.sandwich or self.step)

    def check_tau(self, tau: str | float) -> None:
        """Refuse a choice of `tau` that would be ignored."""
        if not self.plain and not (isinstance(tau, str) and tau == "ksm"):
            raise ValueError(
                f"tau={tau!r} is the scale of errors with one continuous law. The sandwich and "
                "rounded_to measure their own: leave tau out."
            )


PLAIN = Errors()


def read_errors(sample: Sample, cov: str, rounded_to: float | None) -> Errors:
    """Check the options against the sample, which has the clusters among its extras."""
    if not (isinstance(cov, str) and cov in ("iid", "sandwich")):
        raise ValueError(
            f"Unknown cov {cov!r}. Use 'iid' for errors with one law, 'sandwich' for robust "
            "standard errors like HC2, or cluster= for clustered ones."
        )
    sandwich = cov == "sandwich"
    step = 0.0 if rounded_to is None else _step(sample, positive(rounded_to, "rounded_to"))
    if "cluster" not in sample.extras:
        return Errors(sandwich, None, step)
    cluster, labels = pd.factorize(sample.extras["cluster"])
    if len(labels) == 1:
        raise ValueError(
            f"Every row is in the cluster {str(labels[0])!r}. Standard errors come from "
            "the differences between clusters, so they need at least two, and better ten."
        )
    return Errors(True, cluster, step)


def _step(sample: Sample, step: float) -> float:
    if 0 < (extent := np.ptp(sample.y)) < 0.99 * step:
        raise ValueError(
            f"rounded_to={step:g} is more than the whole range of {sample.response!r}, "
            f"{extent:.3g}. Give the step between recorded values, such as 0.01 for two decimals."
        )
    return step
