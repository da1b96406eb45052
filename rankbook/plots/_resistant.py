"""Residuals against robust distances (chapter 12)."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from rankbook._input.options import count
from rankbook.resistant import ResistantFit

# A residual of more than this many scales is an outlier.
_OFF = 2.5


def outlier_map(fit: ResistantFit, *, ax: Axes | None = None, label: int = 3) -> Axes:
    """Residuals against robust distances: tell good leverage points from bad ones.

    Rows to the right of the vertical line are leverage points. They are good if they lie between
    the horizontal lines, which are at ±2.5 times ``fit.scale``, and bad if not.

    Parameters
    ----------
    fit : ResistantFit
    ax : matplotlib Axes, optional
        Where to draw; it is returned.
    label : int
        How many of the unusual rows to mark with their label, farthest out first.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.resistant_fit("light ~ temp", rb.datasets.load("star"))
    >>> rb.plots.outlier_map(fit).get_legend_handles_labels()[1]
    ['regular', 'good leverage', 'bad leverage']
    """
    if not isinstance(fit, ResistantFit):
        raise ValueError(
            f"fit must be the result of rankbook.resistant_fit, not {type(fit).__name__}."
        )
    label, x = count(label, "label"), np.asarray(fit.distances)
    y, limit = np.asarray(fit.resid) / (fit.scale or 1), _OFF * bool(fit.scale)
    far, off = x > fit.cutoff, np.abs(y) > limit
    kinds = {
        "regular": (~far & ~off, "C0o"),
        "outlier in y": (~far & off, "C3D"),
        "good leverage": (far & ~off, "C2s"),
        "bad leverage": (far & off, "C1^"),
    }
    ax = plt.subplots()[1] if ax is None else ax
    for name, (rows, style) in kinds.items():
        if rows.any():
            ax.plot(x[rows], y[rows], style, markersize=4.5, alpha=0.85, label=name)
    ax.axvline(fit.cutoff, color="0.4", linewidth=0.8, linestyle=":")
    for height in (-limit, limit):
        ax.axhline(height, color="0.4", linewidth=0.8, linestyle=":")
    names, out = getattr(fit.resid, "index", range(fit.nobs)), np.hypot(x / fit.cutoff, y / _OFF)
    for i in np.argsort(-out * (far | off))[: min(label, (far | off).sum())]:
        ax.annotate(
            str(names[i]),
            (x[i], y[i]),
            (5, -2),
            textcoords="offset points",
            fontsize=8,
            parse_math=False,
        )
    ax.margins(x=0.1)  # room for the labels
    ax.set(xlabel="robust distance", ylabel="residual / scale" if fit.scale else "residual")
    ax.legend(frameon=True, framealpha=1, edgecolor="0.8")
    return ax
