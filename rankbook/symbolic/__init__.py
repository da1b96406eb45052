"""The integrals of :mod:`rankbook.theory`, derived exactly by sympy (chapter 1).

A *law* is ``"normal"``, ``"logistic"``, ``"laplace"``, ``"cauchy"``, or a ``sympy.Lambda`` for
its density on the whole real line (``Piecewise`` gives it a smaller support). A *score* is a name,
a built-in score with an elementary formula, or a ``sympy.Lambda`` on (0, 1).

Either may contain real symbols as parameters. If the answer is not one formula for all their
values, it is a ``sympy.Piecewise`` that gives each formula its condition. Where no condition holds
it is NaN: there the integral diverges, or could not be derived. Each formula is checked against
quadrature at several values before it is returned. That a law's density is nowhere negative is
checked at some points only, and is not part of the condition.

>>> import sympy as sp
>>> from rankbook import symbolic
>>> u, k = sp.symbols("u k", positive=True)
>>> symbolic.score_variance(sp.Lambda(u, sp.Heaviside(u - k)))
Piecewise((0, k >= 1), (k*(1 - k), True))

Only the densities and scores are stored; every value is integrated, and kept for the rest of the
process. sympy gets 5 seconds of processor time for each step. If it finds no closed form, the
result is a ``sympy.Float`` of up to 30 digits, and a warning says so. A divergent integral raises
``ValueError``, and quadrature that takes more than a minute raises ``TimeoutError``.
"""

from rankbook.symbolic._integrals import (
    density,
    efficient_score,
    gamma,
    information,
    score_variance,
)

__all__ = ["density", "efficient_score", "gamma", "information", "score_variance"]
