"""What a linearized estimate needs of its reference law, computed once for each law."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from scipy import stats

from rankbook._core.spread import Spread, as_scale
from rankbook._input.options import as_distribution
from rankbook._types import Array, Distribution
from rankbook.scores import Score, from_distribution
from rankbook.theory._linearized import require_symmetric


@dataclass(frozen=True)
class Reference:
    """The efficient score of a law F, and the rule that fits the scale of F to residuals."""

    phi: Score
    measure: Spread | float
    spread_of_law: float

    @property
    def information(self) -> float:
        """K_FF."""
        return self.phi.variance

    def scale_to(self, resid: Array) -> float:
        """The factor that gives F the spread of the residuals, or else the user's number."""
        if isinstance(self.measure, Spread):
            return self.measure.of_sample(resid) / self.spread_of_law
        return self.measure


@dataclass(frozen=True)
class _Key:
    """Makes two frozen copies of one scipy law equal, as they are not by themselves."""

    identity: Hashable
    frozen: Any = field(compare=False)


def as_reference(
    reference: str | Distribution, scale: str | tuple[float, float] | float, signed: bool
) -> Reference:
    """Check the options of a linearized fit, and look up or compute what follows from them."""
    if signed not in (True, False):
        raise ValueError(f"signed must be True or False, not {signed!r}.")
    F = as_distribution(reference)
    # An instance of the user's own class may hold state that its arguments do not show.
    from_scipy = type(F.dist) is type(getattr(stats, F.dist.name, None))
    keywords = tuple((name, float(value)) for name, value in sorted(F.kwds.items()))
    identity = (F.dist.name, tuple(map(float, F.args)), keywords) if from_scipy else F
    return _prepare(_Key(identity, F), as_scale(scale), bool(signed))


@lru_cache(maxsize=64)
def _prepare(key: _Key, measure: Spread | float, signed: bool) -> Reference:
    phi = from_distribution(key.frozen)
    if signed:
        require_symmetric(key.frozen, "reference law")
    spread = measure.of_law(key.frozen, "reference law") if isinstance(measure, Spread) else 1.0
    return Reference(phi, measure, spread)
