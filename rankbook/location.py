"""The Hodges-Lehmann estimate of a centre or a shift, with its interval (chapter 3)."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from rankbook._input.options import error_rate, probability
from rankbook._input.vectors import as_sample
from rankbook._messages import warn
from rankbook._solvers import pairs
from rankbook._solvers.pairs.null import rank_sum_cdf, signed_rank_cdf
from rankbook._stored import Stored
from rankbook._types import Array

__all__ = ["HodgesLehmann", "hodges_lehmann"]


@dataclass(frozen=True, eq=False)
class HodgesLehmann(Stored):
    """A Hodges-Lehmann estimate.

    Attributes
    ----------
    estimate : float
        The median of the Walsh averages, or of the differences between two samples.
    sizes : tuple of int
        The size of each sample.
    """

    estimate: float
    sizes: tuple[int, ...]
    _pairs: pairs.Pairs = field(repr=False)

    @property
    def exact(self) -> bool:
        """Whether intervals use the exact null law, not its normal approximation.

        They do for one sample of at most 500, and for two samples when the smaller
        has at most 50 observations and there are at most two million differences.
        """
        if len(self.sizes) == 1:
            return self.sizes[0] <= 500
        return min(self.sizes) <= 50 and self._pairs.total <= 2_000_000

    def conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The distribution-free interval, of level at least ``1 - alpha``.

        It runs from the d-th smallest to the d-th largest of the averages or
        differences, with d as large as the level allows. With tied data the closed
        interval is conservative. If the samples are too small for the level, the
        interval is the whole line, with a warning.
        """
        d, _ = self._depth(error_rate(alpha))
        if d == 0:
            warn(
                f"There are too few observations for a bounded interval at alpha={alpha}. "
                "Raise alpha."
            )
            return -math.inf, math.inf
        return self._pairs.select(d), self._pairs.select(self._pairs.total + 1 - d)

    def attained_level(self, alpha: float = 0.05) -> float:
        """The coverage of ``conf_int(alpha)`` for continuous data; see `exact`."""
        return 1 - 2 * self._depth(alpha)[1]

    def to_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """One row: ``estimate``, the interval's ``lower`` and ``upper``, and its ``level``."""
        row = [self.estimate, *self.conf_int(alpha), self.attained_level(alpha)]
        return pd.DataFrame([row], columns=["estimate", "lower", "upper", "level"])

    def _depth(self, alpha: float) -> tuple[int, float]:
        """The greatest d with Pr(statistic < d) <= alpha / 2, and that probability."""
        tail = probability(alpha, "alpha") / 2
        m, n = min(self.sizes), max(self.sizes)
        one_sample = len(self.sizes) == 1
        if self.exact:
            cdf = signed_rank_cdf(n) if one_sample else rank_sum_cdf(m, n)
            d = int(cdf.searchsorted(tail * (1 + 1e-12), side="right"))
            return d, float(cdf[d - 1]) if d else 0.0
        mean = self._pairs.total / 2
        sd = math.sqrt(mean * (2 * n + 1 if one_sample else m + n + 1) / 6)
        d = max(math.floor(mean + 0.5 + sd * ndtri(tail)), 0)
        return d, float(ndtr((d - 0.5 - mean) / sd)) if d else 0.0


def hodges_lehmann(
    x: ArrayLike, y: ArrayLike | None = None, *, missing: str = "drop"
) -> HodgesLehmann:
    r"""The Hodges-Lehmann estimate of the centre of `x`, or of the shift `x - y`.

    .. math::

        \operatorname*{med}_{i \le j} \frac{x_i + x_j}{2}, \qquad
        \operatorname*{med}_{i,\,j}\, (x_i - y_j).

    These are the values at which the signed-rank and rank-sum statistics are at
    their null means; chapter 3 derives them. Only a small sample has its pairs listed,
    so the cost is O(n log n) time and O(n) memory.

    Parameters
    ----------
    x : array_like
        A sample. Alone, its interval assumes a symmetric law. For paired data, pass
        the differences.
    y : array_like, optional
        An independent sample. The interval assumes that the laws differ by a shift.
    missing : {"drop", "raise"}
        Whether missing values are dropped, with a warning, or refused.

    Returns
    -------
    HodgesLehmann

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.hodges_lehmann([0.7, 0.5, 0.5]).estimate
    0.55
    >>> shift = rb.hodges_lehmann([12, 15, 19, 24, 31], [3, 8, 10, 14])
    >>> shift.estimate, shift.conf_int(0.1), round(shift.attained_level(0.1), 3)
    (10.5, (2.0, 21.0), 0.937)
    """
    first = np.sort(as_sample(x, "x", missing=missing))
    if y is None:
        _warn_if_constant(first)
        averages = pairs.walsh_averages(first)
        return HodgesLehmann(averages.median(), (len(first),), averages)
    second = np.sort(as_sample(y, "y", missing=missing))
    _warn_if_constant(first, second)
    differences = pairs.between(first, second)
    return HodgesLehmann(differences.median(), (len(first), len(second)), differences)


def _warn_if_constant(*samples: Array) -> None:
    if max(map(len, samples)) > 1 and not any(np.ptp(sample) for sample in samples):
        warn(
            f"{'x is' if len(samples) == 1 else 'x and y are each'} constant, so the data say "
            "nothing of the error: a bounded interval has length 0."
        )
