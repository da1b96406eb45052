"""The rank statistic along a line: every step, and its distance from Jurečková's line."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from rankbook._input.call import accepts_formula
from rankbook._input.options import positive
from rankbook._input.sample import read_sample
from rankbook._messages import MAX_ENTRIES, listed, require_memory
from rankbook._solvers.steps import count_crossings, trace
from rankbook._stored import Stored
from rankbook._types import Array, Data, Response, Slopes
from rankbook.linearity._model import Model, finite_number
from rankbook.scores import Score, as_score


@dataclass(frozen=True, eq=False)
class StepPath(Stored):
    """A rank statistic along a line, as a step function of the distance t.

    ``ax.stairs(path.values[:, 0], path.edges)`` draws a path whose span is finite.

    Attributes
    ----------
    edges : ndarray, shape (m + 2,)
        The start of the span, the m points at which the ranking changes, and its end.
    values : ndarray, shape (m + 1, number of components)
        The statistic between neighbouring edges. For its value on an edge, where
        residuals tie, use `rank_statistic`.
    names : tuple of str
        The parameter that each component belongs to. Collinear columns have none.
    """

    edges: Array
    values: Array
    names: tuple[str, ...]

    @property
    def knots(self) -> Array:
        """The points inside the span at which the ranking changes."""
        return self.edges[1:-1]

    def to_frame(self) -> pd.DataFrame:
        """A row per piece, indexed by its ``start`` and ``end``, and a column per component."""
        ends = [self.edges[:-1], self.edges[1:]]
        index = pd.MultiIndex.from_arrays(ends, names=["start", "end"])
        return pd.DataFrame(self.values, index, list(self.names))

    def __repr__(self) -> str:
        return (
            f"StepPath({self.knots.size} knots between {self.edges[0]:.6g} and "
            f"{self.edges[-1]:.6g}; components {listed(self.names)})"
        )


@accepts_formula
def step_path(
    y: Response,
    X: Data,
    slopes: Slopes,
    *,
    direction: Slopes | None = None,
    span: tuple[float, float] = (-np.inf, np.inf),
    score: Score | str = "wilcoxon",
    signed: bool = False,
    missing: str = "drop",
) -> StepPath:
    r"""The exact step function :math:`t \mapsto S(b + t v)` (chapter 2).

    The ranking changes only where two residuals cross, so there are at most
    :math:`n(n-1)/2` steps (:math:`n^2` for signed ranks). Crossings that differ by
    rounding error alone make one step. Time and memory grow with the number of
    crossings inside the span. They are counted first, and a path that would take
    more than 1 GiB to trace (about five million crossings for one slope) is refused.

    Parameters
    ----------
    y, X, score, signed, missing
        As in `rank_statistic`.
    slopes : array_like, Series or dict
        The point b at which t is 0.
    direction : array_like, Series or dict, optional
        The vector v, given like `slopes`. With one parameter the default is 1.
    span : pair of float, default the whole line
        The open interval of t to cover.

    Returns
    -------
    StepPath

    Examples
    --------
    >>> from rankbook.linearity import step_path
    >>> path = step_path([1, 3, 2], [0, 1, 2], [0])
    >>> path.knots
    array([-1. ,  0.5,  2. ])
    >>> path.values[:, 0]
    array([ 0.5 ,  0.25, -0.25, -0.5 ])
    """
    model = Model(read_sample(y, X, missing=missing), signed)
    b, v = model.parameters(slopes, "slopes"), _direction(model, direction)
    return _trace(model, b, v, _span(span), as_score(score))


@accepts_formula
def sup_remainder(
    y: Response,
    X: Data,
    slopes: Slopes,
    *,
    gamma: float,
    radius: float = 1.0,
    direction: Slopes | None = None,
    score: Score | str = "wilcoxon",
    signed: bool = False,
    missing: str = "drop",
) -> float:
    r"""The largest error of Jurečková's line on a segment through `slopes` (chapter 2).

    With :math:`v` the unit vector along `direction` and :math:`C` the radius, this is

    .. math:: \sup_{|s| < C} \frac{1}{\sqrt n} \Big\| S\Big(\beta + \frac{s v}{\sqrt n}\Big)
              - S(\beta) + \gamma X_c'X_c \frac{s v}{\sqrt n} \Big\|

    in the Euclidean norm, over every s that is not a knot of the `step_path`. No grid
    is used: the supremum is a one-sided limit at a knot or an end. The knots themselves
    are left out because the value there depends on the convention for ties.

    With one parameter the segment is the whole ball of the linearity theorem. With
    several it is one diameter, and the result is a lower bound for the ball.

    Parameters
    ----------
    y, X, score, signed, missing
        As in `rank_statistic`.
    slopes : array_like, Series or dict
        The centre :math:`\beta`; in a simulation, the true parameter.
    gamma : float
        :math:`\gamma(\varphi, G)`, from `rankbook.theory.gamma` or an estimate.
    radius : float, default 1
        C, on the local scale: the segment reaches :math:`C/\sqrt n` each way.
    direction : array_like, Series or dict, optional
        Given like `slopes`; its length is immaterial. Needed with several parameters.

    Returns
    -------
    float

    Examples
    --------
    >>> from rankbook.linearity import sup_remainder
    >>> round(sup_remainder([1, 3, 2, 6], [0, 1, 2, 3], [0], gamma=0.2), 6)
    0.25
    """
    model, phi = Model(read_sample(y, X, missing=missing), signed), as_score(score)
    beta, v = model.parameters(slopes, "slopes"), _direction(model, direction)
    v = v / np.linalg.norm(v)
    x, root_n = model.columns, np.sqrt(model.design.n)
    reach = positive(radius, "radius") / root_n

    slope = finite_number(gamma, "gamma") * x.T @ (x @ v)
    path = _trace(model, beta, v, (-reach, reach), phi)
    change = path.values - model.statistic(beta, phi)
    from_right = np.linalg.norm(change + np.outer(path.edges[:-1], slope), axis=1)
    from_left = np.linalg.norm(change + np.outer(path.edges[1:], slope), axis=1)
    return float(max(from_right.max(), from_left.max()) / root_n)


def _trace(model: Model, b: Array, v: Array, span: tuple[float, float], score: Score) -> StepPath:
    (e, e_noise), (d, d_noise) = model.residuals(b), model.shifts(v)
    x, n = model.columns, model.design.n
    if model.signed:
        # Signed ranks are the ordinary ranks of the residuals among themselves and their negatives.
        e, d, x = (np.concatenate([u, -u]) for u in (e, d, x / 2))
        e_noise, d_noise = np.tile(e_noise, 2), np.tile(d_noise, 2)
        a = np.concatenate([-score.signed_values(n)[::-1], score.signed_values(n)])
    else:
        a = score.values(n)
    per_crossing = 22 + 4 * x.shape[1]
    if math.comb(e.size, 2) * per_crossing > MAX_ENTRIES:  # or else every pair may cross
        crossings = count_crossings(e, d, *span)
        require_memory(
            crossings * per_crossing,
            f"Tracing a path with {crossings:,} crossings of residuals",
            "Narrow the span or radius, or evaluate rank_statistic on a grid.",
        )
    knots, values = trace(e, d, x, a, *span, (e_noise, d_noise))
    return StepPath(np.concatenate([span[:1], knots, span[1:]]), values, model.names)


def _direction(model: Model, direction: Slopes | None) -> Array:
    if direction is None:
        if len(model.names) > 1:
            raise ValueError(
                f"The model has several parameters ({listed(model.names)}), so give a "
                "direction with a value for each."
            )
        return np.ones(1)
    v = model.parameters(direction, "direction")
    if not v.any():
        raise ValueError("direction must not be zero: no residual would move along it.")
    return v


def _span(span: tuple[float, float]) -> tuple[float, float]:
    ends = list(span) if np.ndim(span) == 1 else []
    if not (len(ends) == 2 and all(isinstance(t, Real) for t in ends) and ends[0] < ends[1]):
        raise ValueError(f"span must be two numbers in increasing order, not {span!r}.")
    return float(ends[0]), float(ends[1])
