"""Adaptive quadrature that tells a slowly converging integral from a divergent one.

The range is cut into *shells* that close in geometrically on each end. Every shell is a proper
integral, found by splitting panels. What lies beyond the last shell is the tail of a series: it
is negligible, or it is extrapolated, or the series does not converge and we say so.

A *rule* maps a matrix of nodes, one row per panel, to the integral over each panel. Rules are
Stieltjes sums, so neither function in ``∫ f dh`` needs a derivative, and either may jump.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from rankbook._types import Array

Rule = Callable[[Array], Array]

ACCURACY = 1e-8  # what callers promise, relative to the integral of the absolute value
_USELESS = 1e-4  # with a larger error than this we cannot even say that the integral exists
_UNPREDICTABLE = 1e4  # the error, in last terms, of a series whose sum we cannot foresee
PANEL_TOLERANCE = 1e-13
_MAX_PANELS = 5_000
_MAX_SPLITS = 120
_SPLIT = 0.4375  # off centre, so that errors at mirrored jumps cannot cancel


class DivergentIntegralError(ValueError):
    """An integral is infinite, or cannot be told from an infinite one."""


class Integral(NamedTuple):
    """A value, its estimated error, and the integral of the absolute value."""

    value: float
    error: float
    size: float

    @property
    def exists(self) -> bool:
        """Whether the error is small enough to vouch for convergence."""
        return bool(np.isfinite(self.size) and self.error <= _USELESS * self.size)

    @property
    def accurate(self) -> bool:
        """Whether the promised accuracy was reached."""
        return self.exists and self.error <= ACCURACY * self.size


def _lobatto(degree: int) -> tuple[Array, Array, Array]:
    """Return Gauss-Lobatto nodes on [0, 1], their weights, and the differentiation matrix."""
    polynomial = legendre.Legendre.basis(degree)
    t = np.concatenate([[-1.0], np.sort(polynomial.deriv().roots().real), [1.0]])
    p = polynomial(t)
    matrix = p[:, None] / p / (t[:, None] - t + np.eye(t.size))
    matrix -= np.diag(matrix.sum(axis=1))
    return (t + 1) / 2, 1 / (degree * (degree + 1) * p**2), 2 * matrix


# The nodes include both ends of a panel: a jump cannot hide between an end and the first node.
_NODES, _WEIGHTS, _DIFFERENTIATE = _lobatto(10)


def differential(h: Array) -> Array:
    """Return dh at the nodes of each panel, from the values of h there."""
    return (h - h[:, :1]) @ _DIFFERENTIATE.T


def stieltjes(f: Array, h: Array) -> Array:
    """Return the integral of f dh over each panel, from the values of both at its nodes."""
    return (f * differential(h)) @ _WEIGHTS


def _apply(rule: Rule, left: Array, right: Array) -> Array:
    nodes = left[:, None] + (right - left)[:, None] * _NODES
    nodes[:, -1] = right
    return rule(nodes)


def _between(rule: Rule, edges: Array, tolerance: float) -> tuple[Array, Array]:
    """Return the integral between consecutive edges, and the error of each."""
    left, right, owner = edges[:-1], edges[1:], np.arange(edges.size - 1)
    values, squared_errors = np.zeros(owner.size), np.zeros(owner.size)
    whole = _apply(rule, left, right)
    for splits in range(_MAX_SPLITS + 1):
        cut = left + _SPLIT * (right - left)
        parts = _apply(rule, np.concatenate([left, cut]), np.concatenate([cut, right]))
        finer = parts[: cut.size] + parts[cut.size :]
        error = np.abs(finer - whole)
        size = np.abs(values[np.isfinite(values)]).sum() + np.abs(finer[np.isfinite(finer)]).sum()
        again = (error > tolerance * size) & np.isfinite(finer)
        again &= right - left > 256 * np.spacing(np.abs(cut))
        if splits == _MAX_SPLITS or again.sum() > _MAX_PANELS:
            again[:] = False
        np.add.at(values, owner[~again], finer[~again])
        np.add.at(squared_errors, owner[~again], error[~again] ** 2)
        if not again.any():
            break
        left = np.concatenate([left[again], cut[again]])
        right = np.concatenate([cut[again], right[again]])
        owner, whole = np.tile(owner[again], 2), parts[np.tile(again, 2)]
    return values, np.sqrt(squared_errors)


def remainder(terms: Array) -> tuple[float, float]:
    """Return the sum of the terms that would follow these, and its error (Wynn's epsilon)."""
    if terms.size < 8:
        return 0.0, float(np.abs(terms[-1:]).sum()) if terms.size else np.inf
    last, earlier = np.abs(terms[-3:]).sum(), np.abs(terms[-7:-4]).sum()
    if last >= 0.999 * earlier:  # extrapolation would give a growing series a finite "sum"
        return 0.0, float(_UNPREDICTABLE * last)
    best = (0.0, float(last / (1 - (last / earlier) ** 0.25)))
    sums = -np.cumsum(np.append(terms[-32:], 0.0)[::-1])[::-1]  # partial sums, less the last
    before, column = np.zeros(sums.size + 1), sums
    for order in range(1, min(11, sums.size - 3)):
        before, column = column, before[1:-1] + 1 / np.diff(column)
        if order % 2 == 0:
            steps = np.abs(np.diff(column))
            errors = np.nan_to_num(steps[:-2] + steps[1:-1] + steps[2:], nan=np.inf, posinf=np.inf)
            if errors.min() < best[1]:
                best = float(column[3 + errors.argmin()]), float(errors.min())
    if last > 0.8 * earlier and best[1] > 0.01 * last:  # slow and not geometric, like 1/k
        return 0.0, float(_UNPREDICTABLE * last)
    return best


def integrate(
    rule: Rule, runs: Sequence[Array], breaks: ArrayLike = (), tolerance: float = PANEL_TOLERANCE
) -> Integral:
    """Integrate over the ranges of ``runs``, each extended to the end that it approaches.

    A run holds the edges of successive shells, rising or falling. ``breaks`` are further points
    at which to cut, such as known jumps. A run stops at its first shell that is not finite.
    A panel is split while that changes the integral by more than ``tolerance`` of its size.
    """
    value = error = size = 0.0
    breaks = np.asarray(breaks, dtype=float)
    for run in runs:
        shells = np.sort(run)
        if shells.size < 2:
            return Integral(np.nan, np.inf, np.nan)
        edges = np.union1d(shells, breaks[(shells[0] < breaks) & (breaks < shells[-1])])
        edges = edges[np.append(True, np.diff(edges) > 256 * np.spacing(np.abs(edges[1:])))]
        shell = np.searchsorted(shells, (edges[:-1] + edges[1:]) / 2) - 1
        outwards = slice(None, None, 1 if run[0] < run[-1] else -1)
        with np.errstate(all="ignore"):
            values, errors = _between(rule, edges, tolerance)
            terms, sizes, errors = (
                np.bincount(shell, column).astype(float)[outwards]
                for column in (values, np.abs(values), errors)
            )
            usable = np.logical_and.accumulate(np.isfinite(terms + errors))
            beyond, beyond_error = remainder(terms[usable])
        value += terms[usable].sum() + beyond
        error += errors[usable].sum() + beyond_error
        size += sizes[usable].sum() + abs(beyond)
    return Integral(float(value), float(error), float(size))
