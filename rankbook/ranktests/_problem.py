"""A testing problem in canonical form: a reduced model, and the directions it leaves out."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rankbook._initial import least_squares
from rankbook._input.design import Design
from rankbook._input.hypothesis import Hypothesis, parse_hypothesis, restrict
from rankbook._messages import warn
from rankbook._types import Array


class Problem(NamedTuple):
    """``directions`` is an orthonormal basis of the tested columns, less their regression on
    the reduced model. It is n by q, and orthogonal to the intercept and to ``reduced.X``.
    """

    full: Design
    hypothesis: Hypothesis
    reduced: Design
    directions: Array


def pose(design: Design, hypothesis: Any) -> Problem:
    """Bring a hypothesis about a design to canonical form."""
    parsed = parse_hypothesis(design, hypothesis)
    restricted = restrict(design, parsed)
    free = [design.names[k] for j, k in enumerate(design.kept) if j not in parsed.pivots]
    reduced = replace(restricted.design, names=free)
    directions, _ = np.linalg.qr(adjust(restricted.X2, reduced))
    return Problem(design, parsed, reduced, directions)


def adjust(columns: Array, reduced: Design) -> Array:
    """Return the least-squares residuals of the columns on the reduced model."""
    for _ in range(2):  # the second pass removes the rounding error of the first
        columns = columns - columns.mean(axis=0)
        columns = columns - reduced.Q @ (reduced.Q.T @ columns)
    return columns


def has_errors(design: Design) -> bool:
    """Say whether the model leaves anything to rank, and warn if it does not."""
    if np.ptp(design.residuals(np.zeros(design.p))) == 0:
        reason = f"The response {design.response!r} is constant"
    elif np.ptp(design.residuals(least_squares(design, design.yc))) == 0:
        reason = "The model fits the response perfectly"
    else:
        return True
    warn(f"{reason}, so there are no random errors to judge an effect against. The result is NaN.")
    return False
