"""How far one response can move a rank test."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from rankbook._input.call import accepts_formula
from rankbook._input.design import Design
from rankbook._input.options import count, probability
from rankbook._input.sample import read_sample
from rankbook._input.vectors import as_sample
from rankbook._types import Data, Hypothesis, Response, Slopes, Vector
from rankbook.rankscores import integrated_scores, path_of
from rankbook.ranktests._aligned import aligned_scores
from rankbook.ranktests._problem import has_errors, pose
from rankbook.ranktests._statistic import rank_score_statistic
from rankbook.scores import Score, as_score

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@accepts_formula
def sensitivity_curve(
    y: Response,
    X: Data,
    hypothesis: Hypothesis,
    *,
    row: Hashable = None,
    shifts: Vector | None = None,
    score: Score | str = "wilcoxon",
    initial: str | Slopes = "least-squares",
    alpha: float = 0.05,
    missing: str = "drop",
    ax: Axes | None = None,
) -> Axes:
    """Plot the rank-score and aligned rank statistics as one response is moved (chapter 6).

    Parameters
    ----------
    y, X, hypothesis, score, initial, missing
        As in `rankbook.aligned_rank_test`.
    row : label or int, optional
        The observation to move, by default the first. For pandas input this is its label in
        the index; for arrays, its position among the complete rows, counted from 0.
    shifts : array_like, optional
        The amounts added to its response. By default, 101 values that reach ten times the
        range of the response on either side.
    alpha : float
        The level whose critical value is drawn.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        Its lines are the rank-score statistic, the aligned statistic and the critical value.

    Examples
    --------
    >>> import rankbook as rb
    >>> from matplotlib.figure import Figure
    >>> tobacco = rb.datasets.load("tobacco")
    >>> model = "log_burn ~ nitrogen + chlorine + potassium"
    >>> ax = Figure().subplots()
    >>> ax = rb.plots.sensitivity_curve(model, tobacco, "potassium", shifts=[0, 10], ax=ax)
    >>> ax.lines[0].get_ydata().round(2), ax.lines[1].get_ydata().round(2)
    (array([13.17, 14.7 ]), array([13.58,  5.72]))
    """
    score, alpha = as_score(score), probability(alpha, "alpha")
    problem = pose(read_sample(y, X, missing=missing), hypothesis)
    full, reduced = problem.full, problem.reduced
    position = _position(full.design, row)
    if shifts is None:
        shifts = np.linspace(-10, 10, 101) * (np.ptp(full.y) or 1.0)
    shifts = np.sort(as_sample(shifts, "shifts", missing="raise"))

    curves = np.full((2, len(shifts)), np.nan)
    if has_errors(full):
        for k, shift in enumerate(shifts):
            moved = replace(reduced, y=reduced.y + shift * (np.arange(full.n) == position))
            scores = integrated_scores(path_of(moved), score), aligned_scores(moved, score, initial)
            curves[:, k] = [
                rank_score_statistic(b, problem.directions, score.variance) for b in scores
            ]

    ax = plt.subplots()[1] if ax is None else ax
    start = initial if isinstance(initial, str) else "given slopes"
    ax.plot(shifts, curves[0], label="rank scores")
    ax.plot(shifts, curves[1], linestyle="--", label=f"aligned ranks ({start})")
    critical = stats.chi2.isf(alpha, problem.hypothesis.q)
    ax.axhline(critical, color="0.4", linestyle=":", label=f"{100 * alpha:g}% critical value")
    label = position if full.design.index is None else full.design.index[position]
    ax.set_xlabel(f"amount added to {full.response} in row {label}", parse_math=False)
    ax.set_ylabel("test statistic")
    ax.set_ylim(bottom=0)
    ax.legend()
    return ax


def _position(design: Design, row: Hashable) -> int:
    if row is None:
        return 0
    if design.index is None:
        if count(row, "row") >= design.n:
            raise ValueError(f"row must be below {design.n}, the number of complete rows.")
        return count(row, "row")
    found = [k for k, label in enumerate(design.index) if label == row]
    if len(found) != 1:
        raise ValueError(f"row must label one complete row, but {row!r} labels {len(found)}.")
    return found[0]
