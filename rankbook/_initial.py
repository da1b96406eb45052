"""Preliminary estimates: the starting points of the one-step methods and aligned tests."""

from typing import Any

import numpy as np

from rankbook._input.design import Design
from rankbook._input.options import choose
from rankbook._solvers.dispersion import minimize_dispersion
from rankbook._solvers.ranking import median, snap_ties
from rankbook._types import Array

STARTS = ("least-squares", "cell-medians", "least-absolute-deviations")


def initial_slopes(design: Design, initial: Any) -> Array:
    """The p slopes of the named preliminary estimate, or of the user's vector."""
    if not isinstance(initial, str):
        return design.slopes_from(initial, "initial")
    name = choose(initial, STARTS, "initial estimate")
    if name == "least-squares":
        return least_squares(design, design.yc)
    if name == "cell-medians":
        return least_squares(design, cell_medians(design))
    return least_absolute_deviations(design)


def initial_params(design: Design, name: str) -> Array:
    """The intercept and the slopes of the named preliminary estimate."""
    slopes = initial_slopes(design, name)
    if name == "least-squares":
        level = float(design.yc.mean())
    elif name == "cell-medians":
        level = float(cell_medians(design).mean())
    else:
        level = median(design.residuals(slopes))
    return np.concatenate([[design.y_centre + level - design.x_mean @ slopes], slopes])


def least_squares(design: Design, values: Array) -> Array:
    """The slopes of the regression of `values` on the design: (Xc'Xc)⁻¹ Xc' values."""
    return design.R_inverse @ (design.Q.T @ (values - values.mean()))


def least_absolute_deviations(design: Design) -> Array:
    """The slopes that minimize the sum of absolute deviations from the median residual.

    That sum is Jaeckel's dispersion with sign scores.
    """
    signs = np.sign(np.arange(design.n) - (design.n - 1) / 2)
    rounding = design.rounding(np.zeros(design.p))
    return (
        design.R_inverse @ minimize_dispersion(design.yc, design.Q, signs, rounding=rounding).coef
    )


def cell_medians(design: Design) -> Array:
    """For each row, the median of `design.yc` over the rows with the same regressors.

    Regressing these n values on the design weights each cell by its size, which is
    what keeps the estimate's influence function the median's when the sizes differ.
    """
    noise = 8 * np.finfo(float).eps * np.abs(design.X).max(axis=0)
    columns = [snap_ties(x, tolerance) for x, tolerance in zip(design.X.T, noise, strict=True)]
    order = np.lexsort([design.yc, *columns])  # by cell, and by response within a cell
    opens_cell = np.arange(design.n) == 0
    for x in columns:
        opens_cell[1:] |= np.diff(x[order]) != 0
    first = np.flatnonzero(opens_cell)
    sizes = np.diff(first, append=design.n)
    if sizes.min() == 1:
        raise ValueError(
            "initial='cell-medians' needs a replicated design, in which every row of X "
            f"occurs more than once, but {np.sum(sizes == 1)} of the {len(sizes)} distinct "
            "rows are unreplicated. Use initial='least-absolute-deviations', which has the "
            "same limiting distribution and needs no replication."
        )
    y = design.yc[order]
    medians = np.empty(design.n)
    medians[order] = np.repeat((y[first + (sizes - 1) // 2] + y[first + sizes // 2]) / 2, sizes)
    return medians
