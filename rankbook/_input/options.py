"""Checks of the options that public functions take."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import stats

from rankbook._messages import listed, warn
from rankbook._solvers.integration import as_classic

DISTRIBUTIONS = {
    "normal": stats.norm(),
    "logistic": stats.logistic(),
    "laplace": stats.laplace(),
    "cauchy": stats.cauchy(),
}


def unknown(value: object, valid: Iterable[object], what: str) -> str:
    """The message for a name that is not among the valid ones, nearest names first."""
    names = [str(name) for name in valid]
    folded = {name.strip().casefold(): name for name in names}
    near = difflib.get_close_matches(str(value).strip().casefold(), folded, cutoff=0.6)
    hint = f" Did you mean {' or '.join(repr(folded[name]) for name in near)}?" if near else ""
    return f"Unknown {what} {value!r}.{hint} Valid names: {listed(names, 20) or 'none'}."


def choose(value: object, valid: Iterable[str], what: str) -> str:
    """Return `value` if it is one of the valid names."""
    names = list(valid)
    if isinstance(value, str) and value in names:
        return value
    raise ValueError(unknown(value, names, what))


def probability(value: Any, name: str) -> float:
    """Return a number strictly between 0 and 1."""
    if not (_is_number(value) and 0 < value < 1):
        raise ValueError(f"{name} must be a number strictly between 0 and 1, not {value!r}.")
    return float(value)


def error_rate(alpha: Any) -> float:
    """Return the `alpha` of an interval, with a warning if it looks like a confidence level."""
    if probability(alpha, "alpha") > 0.5:
        warn(
            f"alpha={alpha:g} gives a {100 * (1 - alpha):g}% interval. "
            f"For a {100 * alpha:g}% interval, pass alpha={1 - alpha:g}."
        )
    return float(alpha)


def positive(value: Any, name: str) -> float:
    """Return a finite positive number."""
    if not (_is_number(value) and 0 < value < math.inf):
        raise ValueError(f"{name} must be a finite positive number, not {value!r}.")
    return float(value)


def count(value: Any, name: str, minimum: int = 0) -> int:
    """Return a whole number that is at least `minimum`."""
    whole = _is_number(value) and (isinstance(value, Integral) or float(value).is_integer())
    if not (whole and value >= minimum):
        raise ValueError(f"{name} must be a whole number, at least {minimum}, not {value!r}.")
    return int(value)


def as_distribution(law: Any) -> Any:
    """A frozen continuous `scipy.stats` distribution, from one or from its name."""
    if isinstance(law, str):
        return DISTRIBUTIONS[choose(law, DISTRIBUTIONS, "distribution")]
    law = as_classic(law)
    if isinstance(law, stats.rv_continuous):
        if law.numargs:
            raise ValueError(
                f"The distribution {law.name} needs its shape parameters: "
                f"pass scipy.stats.{law.name}({law.shapes})."
            )
        return law()
    if not isinstance(getattr(law, "dist", None), stats.rv_continuous):
        raise ValueError(
            "A distribution must be continuous, from scipy.stats (such as scipy.stats.t(5)), "
            f"or one of {listed(DISTRIBUTIONS)}; got {law!r}."
        )
    if np.isnan(law.support()[0]).any():
        raise ValueError(
            f"The parameters of the distribution {law.dist.name} are not valid: "
            f"{law.args} {law.kwds}."
        )
    return law


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
