"""The integrals of chapter 1, set up in the form that sympy is most likely to manage."""

from functools import cmp_to_key
from typing import Any

import sympy as sp

from rankbook._solvers.integration import DivergentIntegralError
from rankbook.symbolic._calculus import Term, over_u, tidy, u, x
from rankbook.symbolic._cases import compare, typical
from rankbook.symbolic._density import Density
from rankbook.symbolic._pieces import Piece
from rankbook.symbolic._total import total


def variance(score: list[Piece]) -> Any:
    """Return the integral of phi squared, less the square of the integral of phi."""
    square, mean = (
        total([over_u(p.value**power, p.lo, p.hi) for p in score], "the variance of the score")
        for power in (2, 1)
    )
    return tidy(square - mean**2)


def fisher_information(F: Density) -> Any:
    """Return the integral of f'^2 / f."""
    if F.jumps:
        raise DivergentIntegralError(
            "The integral for the Fisher information diverges, since the density jumps."
        )
    terms = [Term(sp.factor(p.slope**2 / p.value), x, p.lo, p.hi) for p in F.pieces]
    return total(terms, "the Fisher information")


def _overlaps(score: list[Piece], G: Density) -> list[tuple[Piece, int, Any, Any]]:
    """Return the ranges of u on which a piece of the score meets a piece of the density."""
    order = cmp_to_key(compare)
    ranges = (
        (piece, k, max(piece.lo, start, key=order), min(piece.hi, end, key=order))
        for piece in score
        for k, (start, end) in enumerate(zip(G.levels, G.levels[1:], strict=False))
    )
    return [(piece, k, lo, hi) for piece, k, lo, hi in ranges if compare(hi, lo) > 0]


def _steps(score: list[Piece]) -> list[tuple[Any, Any]]:
    """Return the position and the height of each jump of a score."""
    steps = ((b.lo, b.first - a.last) for a, b in zip(score, score[1:], strict=False))
    return [(level, height) for level, height in steps if height != 0]


def _height(G: Density, level: Any) -> Any:
    """Return the density at a quantile, which must have one value from both sides."""
    k, point = G.quantile(level)
    piece = G.pieces[k]
    if point != piece.lo:
        return piece.value.subs(x, point)
    if typical(piece.first).is_finite and all(compare(level, jump) for jump, _ in G.jumps):
        return piece.first
    raise ValueError(
        f"gamma diverges or is not defined: the score jumps at u = {level}, and the density is "
        "infinite or jumps at that quantile."
    )


def _over_x(score: list[Piece], G: Density) -> Any:
    """Return the integral of g dphi(G): the slope of phi against g squared, plus its jumps."""
    terms = []
    for piece, k, lo, hi in _overlaps(score, G):
        if piece.slope != 0:
            g = G.pieces[k]
            a = g.lo if lo == G.levels[k] else G.quantile(lo)[1]
            b = g.hi if hi == G.levels[k + 1] else G.quantile(hi)[1]
            slope = piece.slope.subs(u, G.cdfs[k]) if piece.slope.has(u) else piece.slope
            terms.append(Term(slope * g.value**2, x, a, b))
    return total(terms, "gamma", sum(step * _height(G, level) for level, step in _steps(score)))


def _value(score: list[Piece], level: Any) -> Any:
    piece = next(piece for piece in score if compare(piece.hi, level) >= 0)
    return {piece.lo: piece.first, piece.hi: piece.last}.get(level, piece.value.subs(u, level))


def _over_u(score: list[Piece], G: Density) -> Any:
    """Return the integral of phi times phi_G, less phi times each jump of the density."""
    for level, _ in _steps(score):
        if not all(compare(level, jump) for jump, _ in G.jumps):
            _height(G, level)
    at_jumps = total([], "gamma", -sum(step * _value(score, level) for level, step in G.jumps))
    terms = [over_u(p.value * G.score[k].value, lo, hi) for p, k, lo, hi in _overlaps(score, G)]
    return total(terms, "gamma", at_jumps)


def response_rate(score: list[Piece], G: Density) -> Any:
    """Return gamma; a score made of straight pieces needs no cdf, and a jump no phi_G."""
    straight = not any(piece.slope.has(u) for piece in score)
    bounded = all(typical(step).is_finite for _, step in G.jumps)
    return _over_x(score, G) if straight or not bounded else _over_u(score, G)
