"""The scale for a rounded response, and the evidence that a response needs it."""

import math
from collections.abc import Callable

import numpy as np

from rankbook._core.influence import bandwidth
from rankbook._core.weighted import weighted_effects
from rankbook._input.sample import Sample
from rankbook._solvers.blur import Blur
from rankbook._solvers.rows import near_grid
from rankbook._types import Array, Mask

# Biases of this many standard errors lower the coverage of a 95% interval to 0.88 and to 0.93.
# The second counts for a response with at most a dozen values.
_DISPLACED, _DISPLACED_IF_COARSE = 0.75, 0.4
# Values are tied within this share of their size, and on a grid within this share of its step.
_TIED, _OFF_GRID = 1e-12, 0.05


def rounded_tau(resid: Array, p: int, a: Array, jumps: tuple[float, ...], step: float) -> float:
    """τ under one law: the spread of the averaged scores, over the rate at which they move."""
    sharp, n = Blur(resid, a, step), len(resid)
    width = bandwidth(resid, jumps, step) if jumps else bandwidth(resid / 2, [0.5], step)
    rate = sharp.widened(width).rate()
    spread = float(np.linalg.norm(sharp.scores())) / math.sqrt(n - p - 1)
    return spread / rate if spread > 1e-9 and rate > 0 else math.nan


def about_step(sample: Sample, step: float) -> str:
    """A sentence if the response was not recorded in the `step` that the user gave."""
    if not step:
        return ""
    middle = np.sort(sample.y)[sample.n // 2]
    rest = np.abs(sample.y - middle) % step
    allowed = 0.01 * step + 1e-14 * np.abs(sample.y - middle)
    if not (off := np.count_nonzero(np.minimum(rest, step - rest) > allowed)):
        return ""
    return (
        f"rounded_to={step:g}, but {off} of the {sample.n} values of {sample.response!r} are not a "
        f"whole number of steps from {middle:g}. The step must be on the scale of the response "
        "as it is fitted, after any transformation."
    )


def about_rounding(
    sample: Sample, resid: Array, a: Array, given: float = 0.0, w: Array | None = None
) -> str:
    """A sentence if the ties in the response displace the slopes; otherwise "".

    `given` is the step that the fit allowed for, and `w` are its weights.
    """
    return about_ties(sample, lambda step: Blur(resid, a, step, w).scores(), given, w)


def about_ties(
    sample: Sample, averaged: Callable[[float], Array], given: float, w: Array | None
) -> str:
    """`about_rounding`, from a function that gives the rows' scores `averaged` over a step.

    At the right slopes the gradient of the averaged dispersion is 0. At others it is their
    displacement, in standard errors.
    """
    ordered = np.sort(sample.y)
    gaps = ordered[1:] - ordered[:-1]
    gaps = gaps[gaps > _TIED * np.abs(ordered[1:])]
    if not sample.p or not 0 < len(gaps) < 0.9 * (sample.n - 1):
        return ""
    name = sample.response
    if len(gaps) == 1:
        return (
            f"The response {name!r} is binary. Ranks of two values do not measure a shift, "
            "so the slopes and their standard errors mislead. Use logistic regression, or least "
            "squares for a difference in proportions."
        )
    step = float(f"{gaps.min():.5g}")
    if given >= 0.9 * step or np.abs(gaps / step - np.round(gaps / step)).max() > _OFF_GRID:
        return ""
    design = sample.design
    effects = design.R_inverse @ (design.Q.T if w is None else weighted_effects(design.Q, w))
    shift = np.abs(effects @ averaged(step)) / np.linalg.norm(effects, axis=1)
    if shift.max() < (_DISPLACED_IF_COARSE if len(gaps) < 12 else _DISPLACED):
        return ""
    refit = "Refit with" if w is None else "Use rankbook.fit, without weights and with"
    return (
        f"The response {name!r} is recorded in steps of {step:g}, and its ties displace the slope "
        f"of {design.names[design.kept[1 + shift.argmax()]]!r} by about {shift.max():.1f} standard "
        f"errors. {refit} rounded_to={step:g}."
    )


def may_be_rounded(Y: Array) -> Mask:
    """Which rows of Y lie near a grid. Of the others `about_ties` has nothing to say."""
    # `about_ties` rounds its step to five digits, which moves the far points of the grid.
    return near_grid(Y, _TIED, _OFF_GRID, drift=1e-4)
