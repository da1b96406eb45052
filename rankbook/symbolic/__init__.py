"""The integrals of :mod:`rankbook.theory`, derived exactly by sympy (chapter 1).

A *law* is ``"normal"``, ``"logistic"``, ``"laplace"``, ``"cauchy"``, or a ``sympy.Lambda`` for
its density on the whole real line (``Piecewise`` gives it a smaller support). A *score* is a name,
a built-in score with an elementary formula, or a ``sympy.Lambda`` on (0, 1). Either may contain
positive symbols as parameters. A formula in parameters holds only for those values at which the
integral converges, and sympy does not always say which they are.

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
