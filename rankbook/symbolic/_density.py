"""A density, with the cdf, quantile function and efficient score derived from it."""

import bisect
from collections.abc import Callable
from functools import cached_property
from typing import Any

import mpmath
import sympy as sp

from rankbook.symbolic._calculus import (
    SYMPY_SECONDS,
    Numerical,
    Term,
    compiled,
    numerical_function,
    quadrature,
    to_mpmath,
    u,
    within,
    x,
)
from rankbook.symbolic._cases import claim, compare, parameters, settled, sign, typical
from rankbook.symbolic._ends import limit
from rankbook.symbolic._pieces import Piece, between, split
from rankbook.symbolic._total import total


def _inverse(cdf: Any, piece: Piece) -> Callable[[Any], Any]:
    """Return the numerical inverse of a cdf on one piece: Newton's method inside a bracket."""
    G, g = (compiled(x, formula) for formula in (cdf, piece.value))
    solved: list[tuple[Any, Any]] = []

    def quantile(p: Any) -> Any:
        lo, hi = to_mpmath(piece.lo), to_mpmath(piece.hi)
        point = to_mpmath(between(piece.lo, piece.hi))
        if solved:  # start from the answer to a neighbouring question
            point = solved[min(bisect.bisect(solved, (p,)), len(solved) - 1)][1]
        for _ in range(1000):
            excess, density = mpmath.re(G(point)) - p, g(point)
            lo, hi = (point, hi) if excess < 0 else (lo, point)
            step = -excess / density if density else mpmath.inf
            if min(abs(step), hi - lo) <= mpmath.sqrt(mpmath.eps) * abs(point) or not excess:
                bisect.insort(solved, (p, point))
                return point + step if lo <= point + step <= hi else point
            reach = 1 + 4 * abs(point)
            point += max(-reach, min(step, reach))
            if not lo < point < hi:
                point = (lo + hi) / 2
        return point

    return quantile


class Density:
    """A density on the real line, checked to be one."""

    def __init__(self, function: Any) -> None:
        self.pieces = [p for p in split(function, x, -sp.oo, sp.oo) if p.value != 0]
        for piece in self.pieces:
            for share in range(1, 8):
                point = between(piece.lo, piece.hi, sp.Rational(share, 8))
                if not typical(piece.value.subs(x, point)).is_extended_nonnegative:
                    raise ValueError(f"A density cannot be negative, but this is at x = {point}.")
        # A density with a limit at infinity has the limit zero, whether or not sympy finds it.
        for k, end, name in (0, -sp.oo, "first"), (-1, sp.oo, "last"):
            if self.pieces and end in self.pieces[k][:2]:
                self.pieces[k] = self.pieces[k]._replace(**{name: sp.S.Zero})
        masses = [total([Term(p.value, x, p.lo, p.hi)], "the total mass") for p in self.pieces]
        if not abs(typical(sum(masses)) - 1) < 1e-8:
            raise ValueError(
                f"A density must integrate to 1 over the real line, but this gives {sum(masses)}."
            )
        claim(sp.S.One, [], sum(masses))
        self.levels = [sp.Add(*masses[:k]) for k in range(len(masses))] + [sp.S.One]

    @cached_property
    def jumps(self) -> list[tuple[Any, Any]]:
        """The level of the cdf and the height of each jump, the ends of the support included."""
        before = [sp.S.Zero, *(piece.last for piece in self.pieces)]
        after = [*(piece.first for piece in self.pieces), sp.S.Zero]
        steps = []
        for k, level in enumerate(self.levels):
            gap = 0 < k < len(self.pieces) and self.pieces[k - 1].hi != self.pieces[k].lo
            heights = [-before[k], after[k]] if gap else [after[k] - before[k]]
            steps += [
                (level, h)
                for h in heights
                if not typical(h).is_finite or sign(sp.N(h, chop=1e-15) if h.is_number else h)
            ]
        return steps

    @cached_property
    def cdfs(self) -> list[Any]:
        """The distribution function on each piece."""
        return [level + self._mass(p) for level, p in zip(self.levels, self.pieces, strict=False)]

    @staticmethod
    def _mass(piece: Piece) -> Any:
        """Return the integral of the density from the start of a piece to x."""
        primitive = within(SYMPY_SECONDS, lambda: sp.integrate(piece.value, x))
        if primitive is not None and not primitive.has(sp.Integral):
            primitive = settled(primitive)
            mass = primitive - limit(primitive, x, piece.lo, "+")
            # An antiderivative can cross a branch cut, so try it at two points.
            points = (between(piece.lo, piece.hi, sp.Rational(k, 8)) for k in (1, 7))
            checks = ((mass.subs(x, t), Term(piece.value, x, piece.lo, t)) for t in points)
            if parameters(*piece):
                for value, term in checks:
                    claim(value, [term], 0)
                return mass
            if all(abs(complex(value) - quadrature(term, 12)) < 1e-7 for value, term in checks):
                return mass
        if parameters(*piece):
            raise ValueError("The cdf has no closed form: give the parameters values.")
        g = compiled(x, piece.value)

        def integral(t: Any) -> Any:
            start = to_mpmath(piece.lo)
            return mpmath.quad(g, [start, *([0] if start < 0 < t else []), t])

        return numerical_function(integral)(x)

    @cached_property
    def quantiles(self) -> list[Any]:
        """The quantile function on each piece, as a function of u."""
        return [self._solve(cdf, piece) for cdf, piece in zip(self.cdfs, self.pieces, strict=True)]

    @staticmethod
    def _solve(cdf: Any, piece: Piece) -> Any:
        y = sp.Dummy("y")  # with no assumptions, so that solve discards no root
        roots = None
        if not cdf.has(Numerical):
            roots = within(SYMPY_SECONDS, lambda: sp.solve(cdf.subs(x, y) - u, y, check=False))
        points = [between(piece.lo, piece.hi, sp.Rational(k, 8)) for k in (1, 7)]
        for root in roots or []:
            errors = (typical(root.subs(u, cdf.subs(x, point)) - point) for point in points)
            if not root.has(sp.I) and all(e.is_finite and abs(e) < 1e-12 for e in errors):
                for point in points:
                    claim(root.subs(u, cdf.subs(x, point)), [], point)
                return settled(root)
        if parameters(*piece):
            raise ValueError("The quantile has no closed form: give the parameters values.")
        return numerical_function(_inverse(cdf, piece))(u)

    def quantile(self, level: Any) -> tuple[int, Any]:
        """Return the piece in which the cdf reaches a level, and the point where it does."""
        k = max(k for k, start in enumerate(self.levels[:-1]) if compare(level, start) >= 0)
        piece = self.pieces[k]
        if compare(self.levels[k], level) == 0 or level == 1:
            return k, piece.hi if level == 1 else piece.lo
        symmetric = len(self.pieces) == 1 and piece.lo == -piece.hi
        if symmetric and level == sp.S.Half and piece.value.subs(x, -x) == piece.value:
            return k, sp.S.Zero
        return k, self.quantiles[k].subs(u, level)

    @cached_property
    def score(self) -> list[Piece]:
        """The efficient score -g'/g, as a function of u."""
        pieces = []
        for k, piece in enumerate(self.pieces):
            psi = _simplified(-piece.slope / piece.value, sp.factor)
            value = self._at_quantile(psi, k)
            if value.has(Numerical):
                slope = (psi.diff(x) / piece.value).subs(x, self.quantiles[k])
            else:
                slope = value.diff(u)
            ends = limit(psi, x, piece.lo, "+"), limit(psi, x, piece.hi, "-")
            pieces.append(Piece(self.levels[k], self.levels[k + 1], value, slope, *ends))
        return pieces

    def _at_quantile(self, formula: Any, k: int) -> Any:
        if not formula.has(x):
            return formula
        value = formula.subs(x, self.quantiles[k])
        if value.has(Numerical, sp.erfinv):
            return value
        return _simplified(value, sp.cancel if value.is_rational_function(u) else sp.simplify)


def _simplified(expression: Any, method: Callable[[Any], Any]) -> Any:
    simpler = within(SYMPY_SECONDS, lambda: method(expression))
    return expression if simpler is None else simpler
