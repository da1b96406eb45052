"""Jaeckel's estimate: the one way to it, which always checks the certificate."""

import numpy as np

from rankbook._input.sample import Sample
from rankbook._messages import warn
from rankbook._solvers.blurred_minimum import minimize_blurred
from rankbook._solvers.dispersion import minimize_dispersion
from rankbook._types import Array
from rankbook.scores import Score

LARGEST_GAP = 1e-9


def jaeckel(sample: Sample, score: Score, step: float = 0.0) -> tuple[Array, float]:
    """The slopes that minimize the dispersion, and their duality gap."""
    return least_dispersion(sample, require_convex(score).standardized(sample.n), step)


def least_dispersion(sample: Sample, a: Array, step: float = 0.0) -> tuple[Array, float]:
    """`jaeckel` for the scores `a`. With a `step`, each response is spread over that width."""
    design = sample.design
    minimum = minimize_dispersion(sample.yc, design.Q, a, rounding=sample.stored_noise())
    coef, gap = minimum.coef, minimum.gap
    if step:
        coef, gap = minimize_blurred(sample.yc, design.Q, a, step, coef)
        # Spreading adds at most this to any dispersion, which certifies a step lost in round-off.
        added, least = step * np.abs(a).sum() / 2, a @ np.sort(sample.yc - design.Q @ coef)
        if added < gap * least:
            gap = min(gap, minimum.gap + float(added / least))
    return design.R_inverse @ coef, certified(gap)


def certified(gap: float) -> float:
    """The duality gap, with a warning if it is more than rounding error."""
    if not gap <= LARGEST_GAP:
        warn(
            f"The minimum of the dispersion is certified only to a relative {gap:.1e}, not "
            f"{LARGEST_GAP:g}. Nearly collinear columns or extreme values can cause this."
        )
    return gap


def require_convex(score: Score) -> Score:
    """The score, if its dispersion is convex."""
    if not score.nondecreasing:
        raise ValueError(
            f"The {score.name} score is not nondecreasing, so the dispersion is not convex and "
            "may have many minima. Use rankbook.linearized_fit or rankbook.one_step_fit."
        )
    return score
