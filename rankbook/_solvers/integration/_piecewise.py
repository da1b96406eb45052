"""A piecewise polynomial copy of a function, for its derivative, its integral and its jumps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from rankbook._types import Array

_DEGREE = 14
_CLOSED = (1 + chebyshev.chebpts2(_DEGREE + 1)) / 2
_OPEN = (1 + chebyshev.chebpts1(_DEGREE + 1)) / 2
_MAX_PANELS = 4_000
_MAX_HALVINGS = 60


class RoughFunctionError(ValueError):
    """No moderate number of polynomial pieces follows the function."""


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Chebyshev series, one column of ``coef`` for each panel between ``edges``."""

    edges: Array
    coef: Array

    def __call__(self, x: Array) -> Array:
        """Evaluate by Clenshaw's recurrence; beyond the edges, give the value at the edge."""
        x = np.clip(x, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], x, side="right")
        t = 2 * (x - self.edges[panel]) / np.diff(self.edges)[panel] - 1
        b1 = b2 = np.zeros_like(t)
        for row in self.coef[:0:-1]:
            b1, b2 = row[panel] + 2 * t * b1 - b2, b1
        return np.asarray(self.coef[0][panel] + t * b1 - b2)

    def derivative(self) -> "Piecewise":
        """Return the derivative between the jumps."""
        return Piecewise(self.edges, chebyshev.chebder(self.coef) * 2 / np.diff(self.edges))

    def antiderivative(self) -> "Piecewise":
        """Return the integral from the first edge."""
        coef = chebyshev.chebint(self.coef, lbnd=-1) * np.diff(self.edges) / 2
        coef[0, 1:] += np.cumsum(coef.sum(axis=0))[:-1]
        return Piecewise(self.edges, coef)

    def jumps(self, scale: float) -> Array:
        """Return the edges where the two sides differ, on the scale of ``scale`` or their own."""
        before = self.coef.sum(axis=0)[:-1]
        after = np.asarray(chebyshev.chebval(-1.0, self.coef))[1:]
        return self.edges[1:-1][np.abs(after - before) > 1e-5 * (scale + np.abs(after))]


def _halve(
    f: Callable[[Array], Array], edges: Array, nodes: Array, tolerance: float, scale: float
) -> tuple[Piecewise, Array]:
    """Halve panels until each is a polynomial; also return how often each was halved."""
    left, right = edges[:-1], edges[1:]
    lefts, coefs, depths = [], [], []
    for depth in range(_MAX_HALVINGS + 1):
        width, ulp = right - left, np.spacing(np.maximum(np.abs(left), np.abs(right)))
        x = left[:, None] + width[:, None] * nodes
        y = f(x.ravel()).reshape(x.shape)
        # Interpolate at the nodes as they were rounded, which matters in a narrow panel.
        narrow = width < 512 * ulp
        t = np.where(narrow[:, None], nodes, (x - left[:, None]) / width[:, None])
        vandermonde = chebyshev.chebvander(2 * t - 1, _DEGREE)
        coef = np.linalg.solve(vandermonde, (y - y[:, :1])[..., None])[..., 0]
        noise = tolerance * (scale + np.abs(y).max(axis=1))
        noise += 4 * np.median(np.abs(np.diff(y) / np.diff(nodes)), axis=1) * ulp / width
        done = (np.abs(coef[:, -4:]).max(axis=1) <= noise) | narrow | (depth == _MAX_HALVINGS)
        coef[:, 0] += y[:, 0]
        lefts.append(left[done])
        coefs.append(coef[done])
        depths.append(np.full(done.sum(), depth))
        if done.all():
            break
        if (~done).sum() > _MAX_PANELS:
            raise RoughFunctionError
        middle = (left + right)[~done] / 2
        left, right = np.append(left[~done], middle), np.append(middle, right[~done])
    order = np.argsort(np.concatenate(lefts))
    fit = Piecewise(
        np.append(np.concatenate(lefts)[order], edges[-1]),
        np.ascontiguousarray(np.concatenate(coefs)[order].T),
    )
    return fit, np.concatenate(depths)[order]


def _corners(fit: Piecewise, depths: Array) -> Array:
    """Return the points on which halving closed in: the function jumps or has a kink there."""
    padded = np.pad(depths, 1)
    deepest = (depths >= 16) & (depths > padded[:-2]) & (depths >= padded[2:])
    return fit.edges[1:][deepest]


def approximate(f: Callable[[Array], Array], edges: Array, scale: float) -> Piecewise:
    """Follow f between the first and last edge, to about 13 digits of ``scale`` if it has them.

    A first pass finds jumps and kinks. A second starts again with an edge at each, so that the
    panels beside them are wide enough to differentiate.
    """
    for tolerance in (1e-13, 1e-10, 1e-7):
        try:
            corners = _corners(*_halve(f, edges, _CLOSED, tolerance, scale))
            reach = 1e-6 * np.minimum(np.diff(edges)[:-1], np.diff(edges)[1:])
            known = (np.abs(corners[:, None] - edges[1:-1]) <= reach).any(axis=1)
            return _halve(f, np.union1d(edges, corners[~known]), _OPEN, tolerance, scale)[0]
        except RoughFunctionError:
            continue
    raise RoughFunctionError
