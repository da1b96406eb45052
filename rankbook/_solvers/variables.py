"""scipy's newer random variables, such as ``stats.Normal()``, as classic frozen distributions."""

from typing import Any

from scipy import stats


class _Classic(stats.rv_continuous):
    """A family with no parameters, whose formulas are those of one random variable."""

    def __init__(self, variable: Any, **options: Any) -> None:
        super().__init__(**options)
        self._variable = variable

    def _updated_ctor_param(self) -> dict[str, Any]:  # freezing builds the family anew from these
        return {**super()._updated_ctor_param(), "variable": self._variable}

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
    # scipy exports no base class, so we go by the names of its own classes.
    kinds = {kind.__name__ for kind in type(law).__mro__ if kind.__module__.startswith("scipy.")}
    if kinds.isdisjoint({"ContinuousDistribution", "Mixture"}):
        return law
    lo, hi = law.support()
    if getattr(lo, "ndim", 0):
        raise ValueError(f"Each parameter of {type(law).__name__} must be a single number.")
    return _Classic(law, a=float(lo), b=float(hi), name=type(law).__name__)()
