"""When a number computed from a regression says nothing about gamma."""

import math

import numpy as np
from scipy import special

from rankbook._input.design import Design
from rankbook._solvers.ranking import average_scores
from rankbook.crossinfo._result import NEAR_ZERO, TOO_FAR, Floats
from rankbook.crossinfo._search import Product
from rankbook.gamma import _formulas
from rankbook.gamma._distances import Distances, mend
from rankbook.regression import _minimize
from rankbook.scores import Score, wilcoxon

# Past the change of sign the product must keep its slope to within this factor.
_SLOPE_FACTOR = 3.0


def path_failure(h: Product, step: float, size: float, usual_step: float) -> str | None:
    """Say why the step tells nothing about the slope of the statistic, if it does not."""
    if h(step * (1 - 1e-6)) > 1 - 1e-9:  # a single jump
        return NEAR_ZERO
    # About two standard errors. A wild step must not set the scale on which it is judged.
    further = 2 * (np.clip(step, usual_step, 2 * usual_step) or step) / size
    slope_ratio = -h(step + further) / further * step
    if 1 / _SLOPE_FACTOR <= slope_ratio <= _SLOPE_FACTOR:
        return None
    travelled = size > 1 and step * size > usual_step / 2  # half a standard error
    return TOO_FAR if travelled else NEAR_ZERO


def rejected(design: Design, resid: Floats, standardized: Floats) -> bool:
    """Whether the rank test, with these scores of variance 1, rejects the residuals' slopes."""
    S = design.Q.T @ average_scores(resid, standardized)
    return bool(special.chdtri(design.p, 0.05) < S @ S)


def hidden_ties(design: Design, score: Score, resid: Floats, tau: float) -> bool:
    """Whether the residuals of the exact fit are heavily tied, given those of a start.

    A start leaves such ties slightly apart, where they pass for a very high density.
    The exact fit is made only if residuals repeat or tau is small beside their spread.
    """
    suspect = _repeats(np.sort(resid), design.p) or tau < resid.std() / 2
    return suspect and heavily_tied(design, exact_slopes(design, score))


def heavily_tied(design: Design, slopes: Floats) -> bool:
    """Whether the residuals have ties enough to upset a window estimate (chapter 7)."""
    e = np.sort(design.residuals(slopes))
    if not _repeats(e, design.p):
        return False
    H = Distances(e)
    return bool(mend(H, _formulas.sievers(H), design.p)[1])


def exact_slopes(design: Design, score: Score) -> Floats:
    """Jaeckel's estimate, with Wilcoxon scores if this score has none."""
    return _minimize(design, score if score.nondecreasing else wilcoxon())[0]


def _repeats(ordered: Floats, p: int) -> bool:
    """Whether more values repeat than chance and a rank fit of p slopes account for."""
    repeats = np.count_nonzero(np.diff(ordered) == 0)
    return bool(repeats > p + math.sqrt(ordered.size) or ordered[0] == ordered[-1])
