"""Preliminary estimates: the starting points of the one-step methods and aligned tests."""

import numpy as np

from rankbook._core.minimum import jaeckel
from rankbook._input.design import Design
from rankbook._input.options import choose
from rankbook._input.sample import Sample
from rankbook._solvers.ranking import median, snap_ties
from rankbook._types import Array, Slopes
from rankbook.scores import sign

STARTS = ("least-squares", "cell-medians", "least-absolute-deviations")


def initial_slopes(sample: Sample, initial: str | Slopes) -> Array:
    """The p slopes of the named preliminary estimate, or of the user's vector."""
    if not isinstance(initial, str):
        return sample.design.slopes_from(initial, "initial")
    name = choose(initial, STARTS, "initial estimate")
    if name == "least-squares":
        return least_squares(sample.design, sample.yc)
    if name == "cell-medians":
        return least_squares(sample.design, cell_medians(sample))
    return least_absolute_deviations(sample)


def initial_params(sample: Sample, name: str) -> Array:
    """The intercept and the slopes of the named preliminary estimate."""
    slopes = initial_slopes(sample, name)
    if name == "least-squares":
        level = float(sample.yc.mean())
    elif name == "cell-medians":
        level = float(cell_medians(sample).mean())
    else:
        level = median(sample.residuals(slopes))
    return np.concatenate([[sample.y_centre + level - sample.design.x_mean @ slopes], slopes])


def least_squares(design: Design, values: Array) -> Array:
    """The slopes of the regression of `values` on the design: (Xc'Xc)⁻¹ Xc' values."""
    return design.R_inverse @ (design.Q.T @ (values - values.mean()))


def least_absolute_deviations(sample: Sample) -> Array:
    """The slopes that minimize the sum of absolute deviations from the median residual.

    That sum is Jaeckel's dispersion with sign scores.
    """
    return jaeckel(sample, sign())[0]


def cell_medians(sample: Sample) -> Array:
    """For each row, the median of `sample.yc` over the rows with the same regressors.

    Regressing these n values on the design weights each cell by its size, which is
    what keeps the estimate's influence function the median's when the sizes differ.
    """
    noise = 8 * np.finfo(float).eps * np.abs(sample.design.X).max(axis=0)
    columns = [
        snap_ties(x, tolerance) for x, tolerance in zip(sample.design.X.T, noise, strict=True)
    ]
    order = np.lexsort([sample.yc, *columns])  # by cell, and by response within a cell
    opens_cell = np.arange(sample.n) == 0
    for x in columns:
        opens_cell[1:] |= np.diff(x[order]) != 0
    first = np.flatnonzero(opens_cell)
    sizes = np.diff(first, append=sample.n)
    if sizes.min() == 1:
        raise ValueError(
            "initial='cell-medians' needs a replicated design, in which every row of X "
            f"occurs more than once, but {np.sum(sizes == 1)} of the {len(sizes)} distinct "
            "rows are unreplicated. Use initial='least-absolute-deviations', which has the "
            "same limiting distribution and needs no replication."
        )
    y = sample.yc[order]
    medians = np.empty(sample.n)
    medians[order] = np.repeat((y[first + (sizes - 1) // 2] + y[first + sizes // 2]) / 2, sizes)
    return medians
