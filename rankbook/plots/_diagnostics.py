"""Residual plots for a rank fit (chapter 10)."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy import special

from rankbook._input.options import count
from rankbook._types import Array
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
    return _residuals(fit, _studentized(fit), ax, count(label, "label"))


def qq(fit: RankFit, *, ax: Axes | None = None, label: int = 3) -> Axes:
    """Studentized residuals against normal quantiles: look at the weight of the tails.

    The options are those of `residuals`.
    """
    return _qq(fit, _studentized(fit), ax, count(label, "label"))


def leverage(fit: RankFit, *, ax: Axes | None = None, label: int = 3) -> Axes:
    """Studentized residuals against leverage: ranks give no protection to the right.

    The vertical line is at twice the mean leverage, and up to `label` rows beyond it are marked
    too. A row with no studentized residual, as at leverage 1, is a cross at height 0. The options
    are those of `residuals`.
    """
    return _leverage(fit, _studentized(fit), ax, count(label, "label"))


def diagnostics(
    fit: RankFit, *, ax: Sequence[Axes] | None = None, label: int = 3
) -> Sequence[Axes]:
    """The three plots `residuals`, `qq` and `leverage`, on three axes, which are returned.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.fit("stack_loss ~ air_flow + water_temp", rb.datasets.load("stackloss"))
    >>> [ax.get_xlabel() for ax in rb.plots.diagnostics(fit)]
    ['fitted value', 'normal quantile', 'leverage']
    """
    studentized, label = _studentized(fit), count(label, "label")
    if ax is None:
        ax = plt.subplots(1, 3, figsize=(7.2, 2.8), sharey=True, layout="constrained")[1]
    panels = np.ravel(np.array(ax, dtype=object))
    if len(panels) != 3:
        raise ValueError(f"ax must hold three axes, as from subplots(1, 3), not {len(panels)}.")
    for draw, panel in zip((_residuals, _qq, _leverage), panels, strict=True):
        draw(fit, studentized, panel, label)
    for panel in panels[1:]:
        if panel.get_shared_y_axes().joined(panel, panels[0]):
            panel.set_ylabel("")
    return ax


def _studentized(fit: RankFit) -> Array:
    if not isinstance(fit, RankFit):
        raise ValueError(f"fit must be the result of rankbook.fit, not {type(fit).__name__}.")
    return np.asarray(fit.resid_studentized)


def _residuals(fit: RankFit, y: Array, ax: Axes | None, label: int) -> Axes:
    x = np.asarray(fit.fittedvalues)
    ax = _scatter(x, y, "fitted value", ax)
    _guides(ax)
    _mark(ax, fit, x, y, _largest(np.abs(y), 2, label))
    return ax


def _qq(fit: RankFit, y: Array, ax: Axes | None, label: int) -> Axes:
    ranks = 1 + y.argsort().argsort()
    x = special.ndtri((ranks - 0.5) / max(1, np.isfinite(y).sum()))
    ax = _scatter(x, y, "normal quantile", ax)
    ax.axline((0, 0), slope=1, color="0.4", linewidth=0.8)
    _mark(ax, fit, x, y, _largest(np.abs(y), 2, label))
    return ax


def _leverage(fit: RankFit, y: Array, ax: Axes | None, label: int) -> Axes:
    h, undefined = np.asarray(fit.leverage), np.isnan(y)
    ax = _scatter(h, y, "leverage", ax)
    if undefined.any():
        ax.plot(h[undefined], np.zeros(undefined.sum()), "x")
    _guides(ax)
    ax.axvline(2 * h.mean(), color="0.4", linewidth=0.8, linestyle=":")
    rows = _largest(np.abs(y), 2, label) + _largest(h, 2 * h.mean(), label)
    _mark(ax, fit, h, np.where(undefined, 0, y), rows)
    return ax


def _scatter(x: Array, y: Array, xlabel: str, ax: Axes | None) -> Axes:
    ax = plt.subplots()[1] if ax is None else ax
    ax.plot(x, y, "o", markersize=4, alpha=0.8)
    ax.margins(x=0.12)  # room for the labels
    ax.set(xlabel=xlabel, ylabel="studentized residual")
    return ax


def _largest(values: Array, threshold: float, most: int) -> list[int]:
    return [i for i in np.argsort(-values)[:most] if values[i] > threshold]


def _mark(ax: Axes, fit: RankFit, x: Array, y: Array, rows: list[int]) -> None:
    names = getattr(fit.resid, "index", range(fit.nobs))
    style: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8, "parse_math": False}
    for i in dict.fromkeys(rows):
        offset, align = (-4, "right") if _crowded(x, y, i) else (4, "left")
        ax.annotate(str(names[i]), (x[i], y[i]), (offset, 0), ha=align, **style)


def _crowded(x: Array, y: Array, i: int) -> bool:
    """Whether a label to the right of point i would cover more points than one to its left."""
    level = np.abs(y - y[i]) < 0.05 * np.ptp(y[np.isfinite(y)])
    near = level & (np.abs(x - x[i]) < 0.1 * np.ptp(x))
    return bool(np.sign(x[near] - x[i]).sum() > 0)


def _guides(ax: Axes) -> None:
    for height, style in ((0, "-"), (-2, ":"), (2, ":")):
        ax.axhline(height, color="0.4", linewidth=0.8, linestyle=style)
