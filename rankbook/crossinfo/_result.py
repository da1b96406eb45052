"""What a search for the cross-information returns, and the ways it can fail."""

from dataclasses import dataclass

import pandas as pd

from rankbook._stored import Stored
from rankbook._types import Array, Labelled

NEAR_ZERO = (
    "Assumption (B) fails: the rank statistic is near zero at the start, as it is at or "
    "beside the R-estimate, so the search is too short to measure its slope"
)
TOO_FAR = (
    "The rank statistic is far from linear along the search path: the start is too far "
    "from the R-estimate, or the residuals are heavily tied"
)
POOR_START = (
    "One step was not enough: the rank test rejects the slopes that it reaches, at the 5% "
    "level. Use a better start, such as 'least-absolute-deviations', or rankbook.fit"
)
TIED = "The residuals are too heavily tied for the rank statistic to have a slope"
NO_SLOPE = (
    "The rank statistic hardly responds to the slopes, so neither they nor their standard errors "
    "can be trusted. This score is not monotone, and its gamma may be 0 for these errors, or the "
    "sample too small for it. Use a monotone score"
)
NO_CHANGE = "The scalar product never changes sign along the search path"
LEFT_SPACE = "The search leaves the parameter space before the sign changes"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CrossInformation(Stored):
    """An estimate of a cross-information, with the search that found it.

    Attributes
    ----------
    estimate : float
        The cross-information, ``1 / step``; NaN if the search failed.
    one_step : ndarray or Series
        The one-step estimate of the parameter, ``start + step * direction``.
    step : float
        The step length at which the sign changes; NaN if the search failed.
    start : ndarray or Series
        The parameter at which the search began.
    direction : ndarray or Series
        The search visits ``start + length * direction``.
    lengths, products : ndarray
        The path: increasing step lengths, and the scalar product at each as a
        multiple of its value at the start. See `rankbook.plots.search_path`.
    failure : str or None
        Why there is no estimate, if there is none.
    """

    step: float
    start: Labelled
    direction: Labelled
    lengths: Array
    products: Array
    failure: str | None = None

    @property
    def estimate(self) -> float:
        return 1 / self.step

    @property
    def one_step(self) -> Labelled:
        return self.start + self.step * self.direction

    def to_frame(self) -> pd.DataFrame:
        """The path, a row for each point: its ``length`` and its ``product``."""
        return pd.DataFrame({"length": self.lengths, "product": self.products})

    def __repr__(self) -> str:
        if self.failure:
            return f"CrossInformation(estimate=nan, failure={self.failure!r})"
        return f"CrossInformation(estimate={self.estimate:.6g}, step={self.step:.6g})"
