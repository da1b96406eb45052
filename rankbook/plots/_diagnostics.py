"""Residual plots for a rank fit (chapter 10)."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy import special

from rankbook._input.columns import Array
from rankbook._input.options import count
from rankbook.regression import RankFit


def residuals(fit: RankFit, *, ax: Axes | None = None, label: int = 3) -> Axes:
    """Studentized residuals against fitted values: look for a curve or a funnel.

    Parameters
    ----------
    fit : RankFit
    ax : matplotlib Axes, optional
        Where to draw; it is returned.
    label : int
        How many of the residuals beyond ±2 to mark with their row's label, largest first.
    """
    studentized = _studentized(fit)
    ax = _scatter(fit, np.asarray(fit.fittedvalues), studentized, "fitted value", ax, label)
    _guides(ax)
    return ax


def qq(fit: RankFit, *, ax: Axes | None = None, label: int = 3) -> Axes:
    """Studentized residuals against normal quantiles: look at the tails, to choose a score.

    The options are those of `residuals`.
    """
    studentized = _studentized(fit)
    ranks = 1 + studentized.argsort().argsort()
    quantiles = special.ndtri((ranks - 0.5) / max(1, np.isfinite(studentized).sum()))
    ax = _scatter(fit, quantiles, studentized, "normal quantile", ax, label)
    ax.axline((0, 0), slope=1, color="0.4", linewidth=0.8)
    return ax


def leverage(fit: RankFit, *, ax: Axes | None = None, label: int = 3) -> Axes:
    """Studentized residuals against leverage: ranks give no protection to the right.

    The vertical line is at twice the mean leverage. The options are those of `residuals`.
    """
    studentized, h = _studentized(fit), np.asarray(fit.leverage)
    ax = _scatter(fit, h, studentized, "leverage", ax, label)
    _guides(ax)
    ax.axvline(2 * h.mean(), color="0.4", linewidth=0.8, linestyle=":")
    return ax


def diagnostics(fit: RankFit, *, ax: Sequence[Axes] | None = None, label: int = 3) -> Any:
    """The three plots `residuals`, `qq` and `leverage`, on three axes, which are returned.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.fit("stack_loss ~ air_flow + water_temp", rb.datasets.load("stackloss"))
    >>> [ax.get_xlabel() for ax in rb.plots.diagnostics(fit)]
    ['fitted value', 'normal quantile', 'leverage']
    """
    if ax is None:
        ax = plt.subplots(1, 3, figsize=(7.2, 2.8), sharey=True, layout="constrained")[1]
    panels = np.ravel(np.array(ax, dtype=object))
    if len(panels) != 3:
        raise ValueError(f"ax must hold three axes, as from subplots(1, 3), not {len(panels)}.")
    for draw, panel in zip((residuals, qq, leverage), panels, strict=True):
        draw(fit, ax=panel, label=label)
    for panel in panels[1:]:
        if panel.get_shared_y_axes().joined(panel, panels[0]):
            panel.set_ylabel("")
    return ax


def _studentized(fit: RankFit) -> Array:
    if not isinstance(fit, RankFit):
        raise ValueError(f"fit must be the result of rankbook.fit, not {type(fit).__name__}.")
    return np.asarray(fit.resid_studentized)


def _scatter(fit: RankFit, x: Array, y: Array, xlabel: str, ax: Axes | None, label: int) -> Axes:
    ax = plt.subplots()[1] if ax is None else ax
    ax.plot(x, y, "o", markersize=4, alpha=0.8)
    rows = getattr(fit.resid, "index", range(fit.nobs))
    for i in np.argsort(-np.abs(y))[: count(label, "label")]:
        if abs(y[i]) > 2:
            ax.annotate(str(rows[i]), (x[i], y[i]), (4, 0), textcoords="offset points", fontsize=8)
    ax.set(xlabel=xlabel, ylabel="studentized residual")
    return ax


def _guides(ax: Axes) -> None:
    for height, style in ((0, "-"), (-2, ":"), (2, ":")):
        ax.axhline(height, color="0.4", linewidth=0.8, linestyle=style)
