"""Jaeckel's estimate: the one way to it, which always checks the certificate."""

from rankbook._input.sample import Sample
from rankbook._messages import warn
from rankbook._solvers.dispersion import minimize_dispersion
from rankbook._types import Array
from rankbook.scores import Score

LARGEST_GAP = 1e-9


def jaeckel(sample: Sample, score: Score) -> tuple[Array, float]:
    """The slopes that minimize the dispersion, and their duality gap."""
    design, a = sample.design, require_convex(score).standardized(sample.n)
    minimum = minimize_dispersion(sample.yc, design.Q, a, rounding=sample.stored_noise())
    return design.R_inverse @ minimum.coef, certified(minimum.gap)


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
