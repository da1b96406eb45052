"""Integrals over the support of a continuous distribution."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rankbook._solvers.integration._quadrature import (
    PANEL_TOLERANCE,
    Integral,
    Rule,
    differential,
    integrate,
    stieltjes,
)
from rankbook._solvers.integration._tails import with_accurate_tails
from rankbook._solvers.listening import listening
from rankbook._types import Array

DEPTH = 46  # shells reach a tail probability of 2**-DEPTH at the first attempt
MAX_DEPTH = 400


class Tails(NamedTuple):
    """A function h on (0, 1), given from each end so that points near 1 keep their digits."""

    lower: Callable[[Array], Array]  # h(u)
    upper: Callable[[Array], Array]  # h(1 - v)
    reach: tuple[int, int]  # each holds down to an argument of 2**-reach


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence scipy far out in a tail, where we judge its answers ourselves."""
    with listening(), np.errstate(all="ignore"):
        yield


def resolved_depth(h: Callable[[Array], Array], reach: int, scale: float) -> int:
    """Return how many shells towards 0, at most ``reach``, keep the increments of h above rounding.

    Further out, a function that levels off seems flat, which would cut a divergent integral short.
    """
    with _quietly():
        values = h(np.ldexp(1.0, -np.arange(1, reach + 1)))
        steps = np.abs(np.diff(values))
        resolved = np.flatnonzero(steps > 2.0**-36 * (scale + np.abs(values[1:])))
    lost = steps[resolved[-1] + 1 :] if resolved.size else steps[:0]
    if not lost[1:3].any():  # h keeps rising, or is truly flat
        return reach
    return max(reach - lost.size, 12)


class Law:
    """A frozen scipy distribution, split into its ``scale`` and a ``standard`` form.

    Integrals are taken over the standard form, so that no location or scale costs digits.
    """

    def __init__(self, frozen: Any) -> None:
        family = frozen.dist
        names = (family.shapes or "").replace(",", " ").split()
        given = dict(zip([*names, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
        if any(np.ndim(value) for value in given.values()):
            raise ValueError(f"Each parameter of {family.name} must be a single number.")
        self.scale = float(given.get("scale", 1.0))
        with _quietly():
            self.standard = with_accurate_tails(family(*(given[name] for name in names)))
        shown = [f"{float(given[name]):g}" for name in names]
        shown += [f"scale={self.scale:g}"] * (self.scale != 1)
        self.name = f"{family.name}({', '.join(shown)})"
        self._runs: dict[tuple[bool, int], Array] = {}

    def density(self, x: Array) -> Array:
        """Return the standard density."""
        with _quietly():
            return np.asarray(self.standard.pdf(x), dtype=float)

    def compose(self, tails: Tails, x: Array) -> Array:
        """Return h(G(x)), for the function h that has these tails."""
        lower, upper, _ = tails
        below = x <= self.run(upper=False)[0]
        result = np.empty(x.shape)
        for side, h, tail in (below, lower, self.standard.cdf), (~below, upper, self.standard.sf):
            if side.any():
                result[side] = h(np.clip(tail(x[side]), 1e-300, 0.75))
        return result

    def run(self, *, upper: bool, depth: int = DEPTH) -> Array:
        """Return the points with 1/2, 1/4, 1/8, ... beyond them, as far as they are reliable."""
        if (upper, depth) not in self._runs:
            with _quietly():
                self._runs[upper, depth] = self._quantiles(upper, depth)
        return self._runs[upper, depth]

    def _quantiles(self, upper: bool, depth: int) -> Array:
        law = self.standard
        inverse, tail = (law.isf, law.sf) if upper else (law.ppf, law.cdf)
        end = law.support()[int(upper)]
        points = [np.atleast_1d(law.ppf(0.5))]
        for start in range(2, depth + 1, DEPTH):
            v = 0.5 ** np.arange(start, min(start + DEPTH, depth + 1))
            try:
                x = inverse(v)
                good = (np.abs(tail(x) / v - 1) < 1e-2) & (np.abs(x) < 1e150)
            except (ValueError, RuntimeError, OverflowError):  # scipy's root search gave up
                break
            good &= np.abs(x - end) > np.maximum(4096 * np.spacing(np.abs(x)), 1e-150)
            good &= (self.density(x) > 0) & (v >= getattr(law, "reach", (0, 0))[int(upper)])
            points.append(x[np.logical_and.accumulate(good)])
            if not good.all():
                break
        return np.concatenate(points)

    def runs(self, depths: tuple[int, int] = (DEPTH, DEPTH)) -> list[Array]:
        """Return shells towards both ends, and towards the median if the density is odd there."""
        runs = [self.run(upper=False, depth=depths[0]), self.run(upper=True, depth=depths[1])]
        median = runs[0][0]
        if 0 < self.density(median) < np.inf or min(run.size for run in runs) < 2:
            return runs
        inwards = [median + (run[1] - median) * 0.5 ** np.arange(DEPTH - 10) for run in runs]
        return [run[1:] for run in runs] + inwards

    def integrate(
        self,
        rule: Rule,
        *,
        breaks: ArrayLike = (),
        reach: tuple[int, int] = (MAX_DEPTH, MAX_DEPTH),
        tolerance: float = PANEL_TOLERANCE,
    ) -> Integral:
        """Integrate a rule over the standard support.

        ``breaks`` are probabilities at which to cut. ``reach`` limits the depth of the shells at
        each end, for a rule that cannot be evaluated further out.
        """
        with _quietly():
            cuts = self.standard.ppf(np.append(np.arange(1, 8) / 8, breaks))
            shallow = min(reach[0], DEPTH), min(reach[1], DEPTH)
            first = integrate(rule, self.runs(shallow), cuts, tolerance)
            if first.exists and first.error <= 1e-10 * first.size:
                return first
            second = integrate(rule, self.runs(reach), cuts, tolerance)
        return first if first.accurate and not second.error < first.error else second

    def variance(self) -> Integral:
        """Return the variance of the standard form."""
        median = self.run(upper=False)[0]
        square = self.integrate(lambda x: stieltjes((x - median) ** 2 * self.density(x), x))
        if not square.exists:
            return square
        mean = self.integrate(lambda x: stieltjes((x - median) * self.density(x), x))
        error = square.error + 2 * abs(mean.value) * mean.error
        return Integral(square.value - mean.value**2, error, square.size)

    def fisher_information(self) -> Integral:
        """Return the integral of f'^2 / f, or 4 (sqrt f)'^2, for the standard form."""
        for upper in (False, True):
            # Finite information makes f fall faster than the root of the tail probability.
            density = self.density(self.run(upper=upper)[-5:])
            if not density[-1] < 0.5 * density[0]:
                return Integral(np.inf, np.inf, np.inf)

        def rule(x: Array) -> Array:
            root = np.sqrt(self.density(x))
            return 4 * stieltjes(differential(root) / differential(x), root)

        # Where scipy changes formula, a density can have a seam in its eighth digit. Fine panels
        # take it for a jump; coarser ones pass over it, and still diverge at a real jump.
        fine = self.integrate(rule)
        if fine.accurate:
            return fine
        coarse = self.integrate(rule, tolerance=1e-10)
        return coarse if coarse.accurate else fine
