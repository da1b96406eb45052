"""When a number computed from a regression says nothing about gamma."""

import math

import numpy as np
from scipy import special

from rankbook._core.minimum import jaeckel
from rankbook._core.scale import formulas
from rankbook._core.scale.distances import Distances, mend
from rankbook._input.sample import Sample
from rankbook._solvers.ranking import average_scores
from rankbook._types import Array
from rankbook.crossinfo._formulas import centred_scores
from rankbook.crossinfo._result import NEAR_ZERO, TOO_FAR
from rankbook.crossinfo._search import SLOPE_FACTOR, Product
from rankbook.scores import Score, wilcoxon


def path_failure(h: Product, step: float, size: float, usual_step: float) -> str | None:
    """Say why the step tells nothing about the slope of the statistic, if it does not."""
    if h(step * (1 - 1e-6)) > 1 - 1e-9:  # a single jump
        return NEAR_ZERO
    # About two standard errors. A wild step must not set the scale on which it is judged.
    further = 2 * (np.clip(step, usual_step, 2 * usual_step) or step) / size
    slope_ratio = -h(step + further) / further * step
    if 1 / SLOPE_FACTOR <= slope_ratio <= SLOPE_FACTOR:
        return None
    travelled = size > 1 and step * size > usual_step / 2  # half a standard error
    return TOO_FAR if travelled else NEAR_ZERO


def rejected(sample: Sample, resid: Array, score: Score) -> bool:
    """Whether the rank test rejects the slopes that leave these residuals, at the 5% level."""
    S = sample.design.Q.T @ average_scores(resid, centred_scores(score, sample.n))
    return bool(special.chdtri(sample.p, 0.05) < S @ S / score.variance)


def has_slope(sample: Sample, score: Score, resid: Array, tau: float) -> bool:
    """Whether the rank statistic points back to a fit from four standard errors on either side.

    If gamma is A / tau, it should there be about four of its own standard deviations from zero.
    If gamma is 0 it is noise, which crosses zero somewhere and so gives a tau all the same.
    """
    a, axes = score.standardized(sample.n), sample.design.Q.T
    return all(
        np.mean([q @ average_scores(resid + 4 * tau * q, a) for q in side]) > 1
        for side in (axes, -axes)
    )


def about_crowding(sample: Sample, score: Score, initial: object) -> str:
    """A sentence if the searches from the displaced starts mostly see the fit's own ties.

    They overstate gamma by a share of about p / n, or p / sqrt(n) if the score jumps. A share
    of 0.15 lowers the coverage of a 95% interval to 0.91.
    """
    displaced = isinstance(initial, str) and initial == "displaced"
    if not displaced or sample.p <= 0.15 * (math.sqrt(sample.n) if score.jumps else sample.n):
        return ""
    kind = " and a score that jumps" if score.jumps else ""
    return (
        f"With p = {sample.p}, n = {sample.n}{kind}, the displaced starts tend to overstate gamma, "
        "so standard errors from it are too small. Prefer rankbook.fit, with a monotone score."
    )


def hidden_ties(sample: Sample, score: Score, resid: Array, tau: float) -> bool:
    """Whether the residuals of the exact fit are heavily tied, given those of a start.

    A start leaves such ties slightly apart, where they pass for a very high density.
    The exact fit is made only if residuals repeat or tau is small beside their spread.
    """
    suspect = _repeats(np.sort(resid), sample.p) or tau < resid.std() / 2
    return suspect and heavily_tied(sample, exact_slopes(sample, score))


def heavily_tied(sample: Sample, slopes: Array) -> bool:
    """Whether the residuals have ties enough to upset a window estimate (chapter 7)."""
    e = np.sort(sample.residuals(slopes))
    if not _repeats(e, sample.p):
        return False
    H = Distances(e)
    return bool(mend(H, formulas.sievers(H), sample.p)[1])


def exact_slopes(sample: Sample, score: Score) -> Array:
    """Jaeckel's estimate, with Wilcoxon scores if this score has none."""
    return jaeckel(sample, score if score.nondecreasing else wilcoxon())[0]


def _repeats(ordered: Array, p: int) -> bool:
    """Whether more values repeat than chance and a rank fit of p slopes account for."""
    repeats = np.count_nonzero(np.diff(ordered) == 0)
    return bool(repeats > p + math.sqrt(ordered.size) or ordered[0] == ordered[-1])
