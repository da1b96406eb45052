"""How precisely gamma is estimated."""

import math
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from rankbook._core.scale import formulas
from rankbook._core.scale.distances import Distances
from rankbook._input.options import error_rate
from rankbook._stored import Stored
from rankbook.gamma._checks import slope_count, sorted_sample, vetted


@dataclass(frozen=True)
class GammaEstimate(Stored):
    r"""An estimate of :math:`\gamma = \int g^2` with its standard error.

    Attributes
    ----------
    estimate : float
        The Koul-Sievers-McKean estimate.
    std_error : float
        Its standard error; NaN if the window is empty or has no width.
    cube_integral : float
        The estimate of :math:`\int g^3` behind the standard error.
    """

    estimate: float
    std_error: float
    cube_integral: float

    def conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The estimate plus and minus a normal quantile of standard errors, cut at 0."""
        margin = -float(ndtri(error_rate(alpha) / 2)) * self.std_error
        return max(self.estimate - margin, 0.0), self.estimate + margin

    def to_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The result as a DataFrame of one row: ``estimate``, ``se``, ``lower``, ``upper``."""
        row = [self.estimate, self.std_error, *self.conf_int(alpha)]
        return pd.DataFrame([row], index=["gamma"], columns=["estimate", "se", "lower", "upper"])


def inference(resid: ArrayLike, n_slopes: int) -> GammaEstimate:
    r"""The Koul-Sievers-McKean estimate with a standard error and an interval.

    By (2.4) of Omelka (2008), :math:`\sqrt n (\hat\gamma - \gamma)` is asymptotically
    normal with variance :math:`4(\int g^3 - \gamma^2) = 4 \operatorname{Var} g(e)`.
    The density at each residual is estimated from the others in the same window. The
    mean of these values is :math:`\hat\gamma`, and their mean square estimates
    :math:`\int g^3`. Chapter 7 derives the result, which needs a density without jumps.

    Parameters
    ----------
    resid : array_like
        Residuals. Their location does not matter.
    n_slopes : int
        The number of slopes that were fitted, without the intercept.

    Returns
    -------
    GammaEstimate

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> from scipy.stats import norm
    >>> result = rb.gamma.inference(norm.ppf(np.arange(0.5, 10_000) / 10_000), 0)
    >>> low, high = result.conf_int()
    >>> round(result.std_error, 4), bool(low < 1 / (2 * np.sqrt(np.pi)) < high)
    (0.0022, True)
    """
    H = Distances(sorted_sample(resid))
    n, p = H.n, slope_count(n_slopes, H.n)
    gamma = vetted(formulas.koul_sievers_mckean(H, p), H, n_slopes=p)
    if not 0 < gamma < math.inf:
        return GammaEstimate(gamma, math.nan, math.nan)
    c = formulas.relative_variance(H)
    return GammaEstimate(gamma, gamma * math.sqrt(4 * c / n), gamma * gamma * (1 + c))
