"""The data, a fitted line and its band (chapter 10)."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rankbook._input.design import Design
from rankbook._input.options import choose
from rankbook._results.fit import Fit, solution_of


def fitted_line(
    fit: Fit,
    column: str | None = None,
    *,
    at: Mapping[str, object] | None = None,
    alpha: float | None = 0.05,
    points: bool = True,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The fitted line or curve against one column, with the data and a confidence band.

    Any other column is held at its median, or a factor at its first level. Each point is then
    the line plus its row's residual: the response, adjusted to those values. The axis names each
    level. If `column` interacts with a factor, the line is that of one level, and the points of the
    other levels are moved to it: draw a line for each, with `at` and ``points=False``.

    Parameters
    ----------
    fit : Fit
        Of any kind.
    column : str, optional
        A numeric column of the data, such as ``"x"`` in ``y ~ np.log(x) + z``. It can be left
        out if the model has only one.
    at : dict, optional
        Other values at which to hold the other columns.
    alpha : float or None
        One minus the confidence level of the band, or None for no band. It holds for the line
        at each point alone, and is not a band for new responses.
    points : bool
        Whether to draw the data. Leave them out when adding a second fit to the same axes.
    label : str, optional
        The line's name in a legend. The default is the fit's method.
    ax : matplotlib Axes, optional
        Where to draw; it is returned.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.fit("food_exp ~ income", rb.datasets.load("engel"), cov="sandwich")
    >>> ax = rb.plots.fitted_line(fit, "income")
    >>> ax = rb.plots.fitted_line(fit.least_squares(), "income", points=False, ax=ax)
    >>> [text.get_text() for text in ax.legend().texts]
    ['Rank regression', 'Least squares']
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must be a fitted model, not {type(fit).__name__}.")
    solution = solution_of(fit)
    column = _checked(solution.design, column)
    held, x = _held(solution.design, column, at or {}), _observed(solution.design, column)
    grid = np.linspace(x.min(), x.max(), 200) if len(np.unique(x)) > 2 else np.unique(x)
    band = pd.DataFrame(fit.predict({column: grid, **held}, alpha=0.05 if alpha is None else alpha))

    ax = plt.subplots()[1] if ax is None else ax
    (line,) = ax.plot(grid, band["fit"], label=solution.title if label is None else label)
    if alpha is not None:
        ax.fill_between(grid, band["lower"], band["upper"], color=line.get_color(), alpha=0.2, lw=0)
    if points:
        y = solution.sample.y
        if held:
            y = np.asarray(fit.predict({column: x, **held})) + solution.resid
        ax.plot(x, y, "o", color="0.4", ms=4, alpha=0.7, zorder=1.5, rasterized=len(x) > 3000)
    ax.set_xlabel(column, parse_math=False)
    levels = [
        f"\nto {name} = {held[name]}" for name in held if name in solution.design.encoder.levels
    ]
    adjusted = ", adjusted" + "".join(levels) if held else ""
    ax.set_ylabel(solution.sample.response + adjusted, parse_math=False)
    return ax


def _checked(design: Design, column: str | None) -> str:
    numeric = [name for name in design.encoder.typical if name not in design.encoder.levels]
    if not numeric:
        raise ValueError("The model has no numeric column to draw a line against.")
    if column in design.encoder.levels:
        raise ValueError(
            f"{column!r} is a factor. Draw against a numeric column, with at={{{column!r}: level}}."
        )
    if column is None and len(numeric) > 1:
        raise ValueError(f"Say which column to draw against: one of {numeric}.")
    return choose(numeric[0] if column is None else column, numeric, "column")


def _held(design: Design, column: str, at: Mapping[str, object]) -> dict[str, Any]:
    """A value for each other column."""
    held = {name: value for name, value in design.encoder.typical.items() if name != column}
    for name in held:
        if name in design.names and name not in design.encoder.levels:
            held[name] = np.median(_observed(design, name))
    return held | {choose(name, held, "column to hold"): value for name, value in at.items()}


def _observed(design: Design, column: str) -> np.ndarray:
    """A column's values on the fitted rows."""
    encoder = vars(design.encoder)
    if "data" in encoder:
        return encoder["data"][column].to_numpy()
    if column not in design.names:
        raise ValueError(f"This fit does not keep the values of {column!r}. Fit the model again.")
    if column in design.aliased:
        made = design.aliases[:, design.aliased.index(column)]
        return made[0] + design.X @ made[1:]
    return design.X[:, design.kept.index(design.names.index(column)) - 1]
