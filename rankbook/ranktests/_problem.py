"""A testing problem in canonical form: a reduced model, and the directions it leaves out."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankbook._core.starts import least_squares
from rankbook._input.design import Design
from rankbook._input.hypothesis import Null, parse_hypothesis, restrict
from rankbook._input.sample import Sample
from rankbook._messages import warn
from rankbook._types import Array, Hypothesis


class Problem(NamedTuple):
    """``directions`` is an orthonormal basis of the tested columns, less their regression on
    the reduced model. It is n by q, and orthogonal to the intercept and to its columns.
    """

    full: Sample
    hypothesis: Null
    reduced: Sample
    directions: Array


def pose(sample: Sample, hypothesis: Hypothesis) -> Problem:
    """Bring a hypothesis about a sample to canonical form."""
    design = sample.design
    null = parse_hypothesis(design, hypothesis)
    reduced, X2 = restrict(sample, null)
    free = [design.names[k] for j, k in enumerate(design.kept) if j not in null.pivots]
    reduced = replace(reduced, design=replace(reduced.design, names=free))
    directions, _ = np.linalg.qr(adjust(X2, reduced.design))
    return Problem(sample, null, reduced, directions)


def adjust(columns: Array, reduced: Design) -> Array:
    """Return the least-squares residuals of the columns on the reduced model."""
    for _ in range(2):  # the second pass removes the rounding error of the first
        columns = columns - columns.mean(axis=0)
        columns = columns - reduced.Q @ (reduced.Q.T @ columns)
    return columns


def has_errors(sample: Sample) -> bool:
    """Say whether the model leaves anything to rank, and warn if it does not."""
    if np.ptp(sample.residuals(np.zeros(sample.p))) == 0:
        reason = f"The response {sample.response!r} is constant"
    elif np.ptp(sample.residuals(least_squares(sample.design, sample.yc))) == 0:
        reason = "The model fits the response perfectly"
    else:
        return True
    warn(f"{reason}, so there are no random errors to judge an effect against. The result is NaN.")
    return False
