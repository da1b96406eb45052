"""scipy's newer random variables, such as ``stats.Normal()``, as classic frozen distributions."""

import copyreg
from typing import Any

import numpy as np
from scipy import stats

_METHODS = ("pdf", "logpdf", "cdf", "ccdf", "icdf", "iccdf", "support")

# Left to itself, Normal(sigma=3) comes out of a pickle as the standard normal law, since its
# __new__ is called without arguments. That would change a stored score, and a worker's errors.
copyreg.pickle(stats.Normal, lambda law: (object.__new__, (stats.Normal,), vars(law)))


class Classic(stats.rv_continuous):
    """A family with no parameters, whose formulas are those of one random variable."""

    def __init__(self, variable: Any = None, **options: Any) -> None:
        super().__init__(**options)
        self._variable = variable

    @property
    def is_mixture(self) -> bool:
        """Whether each quantile costs a search."""
        return isinstance(self._variable, stats.Mixture)

    def freeze(self, *args: Any, **named: Any) -> Any:
        """Freeze as scipy does, which builds the family anew without its variable."""
        frozen = super().freeze(*args, **named)
        frozen.dist._variable = self._variable
        return frozen

    def _pdf(self, x: Any) -> Any:
        return self._variable.pdf(x)

    def _logpdf(self, x: Any) -> Any:
        return self._variable.logpdf(x)

    def _cdf(self, x: Any) -> Any:
        return self._variable.cdf(x)

    def _sf(self, x: Any) -> Any:
        return self._variable.ccdf(x)

    def _ppf(self, u: Any) -> Any:
        return self._variable.icdf(u)

    def _isf(self, v: Any) -> Any:
        return self._variable.iccdf(v)


def as_classic(law: Any) -> Any:
    """Return a frozen distribution for one continuous random variable, and all else unchanged."""
    # scipy exports no base class, so we go by what the object can do.
    if isinstance(law, type) or not all(hasattr(law, method) for method in _METHODS):
        return law
    lo, hi = law.support()
    if np.ndim(lo):
        raise ValueError(f"Each parameter of {type(law).__name__} must be a single number.")
    if hasattr(law, "pmf") and law.pmf(law.icdf(0.5)) > 0:  # it is discrete
        return law
    return Classic(law, a=float(lo), b=float(hi), name=type(law).__name__)()
