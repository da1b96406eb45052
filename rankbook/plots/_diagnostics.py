"""Residual plots for a rank fit (chapter 10)."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy import special

from rankbook._input.options import count
from rankbook._types import Array
from rankbook.diagnostics import Limits
from rankbook.regression import RankFit

_MOST_ROWS = 300
_BAND: dict[str, Any] = {"color": "0.5", "alpha": 0.2, "linewidth": 0}


def residuals(
    fit: RankFit, *, ax: Axes | None = None, label: int = 3, limits: Limits | bool | None = None
) -> Axes:
    """Studentized residuals against fitted values: look for a curve or a funnel.

    Parameters
    ----------
    fit : RankFit
    ax : matplotlib Axes, optional
        Where to draw; it is returned.
    label : int
        How many of the residuals beyond ±2 to mark with their row's label, largest first.
    limits : Limits or bool, optional
        Those of ``fit.studentized_limits()``, which by default are simulated for up to 300 rows.
        With normal errors, 95% of rows lie in the shaded band, and 95% of whole samples between
        the dashed lines. Without limits there are dotted lines at ±2.
    """
    y, label = _studentized(fit), count(label, "label")
    return _residuals(fit, y, ax, label, _limits(fit, y, limits))


def qq(
    fit: RankFit, *, ax: Axes | None = None, label: int = 3, limits: Limits | bool | None = None
) -> Axes:
    """Studentized residuals against normal quantiles: look at the weight of the tails.

    The band holds each sorted residual, taken alone, in 95% of normal samples. The options are
    those of `residuals`.
    """
    y, label = _studentized(fit), count(label, "label")
    return _qq(fit, y, ax, label, _limits(fit, y, limits))


def leverage(
    fit: RankFit, *, ax: Axes | None = None, label: int = 3, limits: Limits | bool | None = None
) -> Axes:
    """Studentized residuals against leverage: ranks give no protection to the right.

    The vertical line is at twice the mean leverage, and up to `label` rows beyond it are marked
    too. A row with no studentized residual, as at leverage 1, is a cross at height 0. The options
    are those of `residuals`.
    """
    y, label = _studentized(fit), count(label, "label")
    return _leverage(fit, y, ax, label, _limits(fit, y, limits))


def diagnostics(
    fit: RankFit,
    *,
    ax: Sequence[Axes] | None = None,
    label: int = 3,
    limits: Limits | bool | None = None,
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
    found = _limits(fit, studentized, limits)
    for draw, panel in zip((_residuals, _qq, _leverage), panels, strict=True):
        draw(fit, studentized, panel, label, found)
    for panel in panels[1:]:
        if panel.get_shared_y_axes().joined(panel, panels[0]):
            panel.set_ylabel("")
    return ax


def _studentized(fit: RankFit) -> Array:
    if not isinstance(fit, RankFit):
        raise ValueError(f"fit must be the result of rankbook.fit, not {type(fit).__name__}.")
    return np.asarray(fit.resid_studentized)


def _limits(fit: RankFit, y: Array, limits: Limits | bool | None) -> Limits | None:
    if not isinstance(limits, Limits | bool | None):
        raise ValueError("limits must be True, False or the result of fit.studentized_limits().")
    if np.isnan(y).all():
        return None
    if isinstance(limits, Limits):
        if not np.array_equal(np.isnan(limits.simulated[0]), np.isnan(y)):
            raise ValueError("These limits were simulated for a fit to other rows.")
        return limits
    # A fit can pass through p + 1 rows, and half the rows must be left to give a scale.
    by_default = 2 * (fit.nobs - fit.df_resid) < fit.nobs <= _MOST_ROWS
    return fit.studentized_limits() if limits or limits is None and by_default else None


def _residuals(fit: RankFit, y: Array, ax: Axes | None, label: int, limits: Limits | None) -> Axes:
    x = np.asarray(fit.fittedvalues)
    ax = _scatter(x, y, "fitted value", ax)
    _guides(ax, limits)
    _mark(ax, fit, x, y, _largest(np.abs(y), 2, label))
    return ax


def _qq(fit: RankFit, y: Array, ax: Axes | None, label: int, limits: Limits | None) -> Axes:
    ranks = 1 + y.argsort().argsort()
    x = special.ndtri((ranks - 0.5) / max(1, np.isfinite(y).sum()))
    ax = _scatter(x, y, "normal quantile", ax)
    if limits:
        ax.fill_between(np.sort(x[np.isfinite(y)]), *limits.envelope, **_BAND)
    ax.axline((0, 0), slope=1, color="0.4", linewidth=0.8)
    _mark(ax, fit, x, y, _largest(np.abs(y), 2, label))
    return ax


def _leverage(fit: RankFit, y: Array, ax: Axes | None, label: int, limits: Limits | None) -> Axes:
    h, undefined = np.asarray(fit.leverage), np.isnan(y)
    ax = _scatter(h, y, "leverage", ax)
    if undefined.any():
        ax.plot(h[undefined], np.zeros(undefined.sum()), "x")
    _guides(ax, limits)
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


def _guides(ax: Axes, limits: Limits | None) -> None:
    ax.axhline(0, color="0.4", linewidth=0.8)
    size, style = (limits.sample, "--") if limits else (2, ":")
    for height in (-size, size):
        ax.axhline(height, color="0.4", linewidth=0.8, linestyle=style)
    if limits:
        ax.axhspan(-limits.row, limits.row, **_BAND)
