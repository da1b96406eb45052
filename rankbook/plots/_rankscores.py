"""Pictures of the regression rank-score process; see chapter 5."""

from collections.abc import Hashable, Iterable

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from rankbook._input.options import choose, probability, unknown
from rankbook._messages import require_memory
from rankbook._types import Array
from rankbook.rankscores import RankScoreProcess, parts_of
from rankbook.sandwich import quantile_solution

_MOST_BANDS = 40


def rank_score_functions(
    process: RankScoreProcess,
    *,
    observations: Iterable[Hashable] | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""Draw each observation's :math:`\hat a_i(\alpha)` in a band of its own; see chapter 5.

    A band is full where the observation lies above the :math:`\alpha` quantile plane and empty
    where it lies below. The shaded area is the Wilcoxon score plus one half, and the bands are
    stacked in its order.

    Parameters
    ----------
    process : RankScoreProcess
        From :func:`~rankbook.rankscores.regression_rank_scores`.
    observations : sequence, optional
        Index labels if the data were pandas objects; otherwise positions among the rows used,
        from 0. The default is all of them, or 40 evenly spaced in rank if there are more.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The axes are returned.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import rankbook as rb
    >>> process = rb.regression_rank_scores([1, 4, 2, 7, 5], [0, 1, 2, 3, 4])
    >>> ax = rb.plots.rank_score_functions(process, observations=[3, 2])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['2', '3']
    >>> plt.close(ax.figure)
    """
    _require_process(process)
    sample, path = parts_of(process)
    n, index = sample.n, sample.design.index
    labels = pd.RangeIndex(n) if index is None else index
    rows = np.argsort(np.asarray(process.scores()), kind="stable")
    if observations is None:
        rows = rows[np.linspace(0, n - 1, min(n, _MOST_BANDS)).round().astype(int)]
    else:
        rows = rows[_chosen(labels, observations)[rows]]
    require_memory(n * len(rows), "The rank-score functions", "Choose fewer observations.")
    functions = path.weighted(np.equal.outer(np.arange(n), rows).astype(float)).T

    ax = ax or plt.subplots(figsize=(6.4, 1.0 + 0.16 * max(len(rows), 8)))[1]
    for level, values in enumerate(functions):
        top = level + 0.8 * values.clip(0, 1)
        ax.fill_between(process.breakpoints, level, top, color="C0", alpha=0.35, linewidth=0)
        ax.plot(process.breakpoints, top, color="C0", linewidth=0.9)
    ax.set_yticks(np.arange(len(rows)) + 0.4, [str(label) for label in labels[rows]])
    ax.tick_params(axis="y", length=0, labelsize="small")
    shown = "" if len(rows) == n else f" ({len(rows)} of {n})"
    ax.set(xlim=(0, 1), ylim=(-0.3, len(rows)), xlabel=r"$\alpha$", ylabel=f"observation{shown}")
    return ax


def coefficient_path(
    process: RankScoreProcess,
    *,
    coefficients: str | Iterable[str] | None = None,
    band: float | None = 0.95,
    ax: Axes | None = None,
) -> Axes:
    r"""Draw coefficients of :math:`\hat\beta(\alpha)` against :math:`\alpha`; see chapter 5.

    If the errors have one law at every :math:`x`, the path of a slope is level, up to noise.

    Parameters
    ----------
    process : RankScoreProcess
        From :func:`~rankbook.rankscores.regression_rank_scores`.
    coefficients : str or sequence of str, optional
        Names of parameters. The default is every slope, or the intercept if there is none.
    band : float or None
        The confidence level of a pointwise band, from the sandwich of `rankbook.quantile_fit`
        (chapter 11); None draws no band. It spans the levels that have at least three rows for
        each parameter on either side, and so a very small sample has none.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The axes are returned.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import rankbook as rb
    >>> process = rb.regression_rank_scores("food_exp ~ income", rb.datasets.load("engel"))
    >>> ax = rb.plots.coefficient_path(process)
    >>> ax.get_ylabel()
    'coefficient of income'
    >>> plt.close(ax.figure)
    """
    _require_process(process)
    sample, path = parts_of(process)
    estimated = [sample.design.names[k] for k in sample.design.kept]
    if coefficients is None:
        coefficients = estimated[1:] or estimated
    wanted = [choose(name, estimated, "coefficient") for name in _as_list(coefficients)]
    if not wanted:
        raise ValueError("coefficients is empty; name at least one, or leave it out.")

    levels, centres, margins = _band(process, band)

    ax = ax or plt.subplots()[1]
    for name in wanted:
        k = estimated.index(name)
        values = np.append(path.planes[:, k], path.planes[-1, k])
        (line,) = ax.step(process.breakpoints, values, where="post", label=name)
        if len(levels):
            ends = centres[:, k] - margins[:, k], centres[:, k] + margins[:, k]
            ax.fill_between(levels, *ends, color=line.get_color(), alpha=0.2, linewidth=0)
    if len(wanted) > 1:
        ax.legend()
    label = "coefficient" if len(wanted) > 1 else f"coefficient of {wanted[0]}"
    ax.set(xlim=(0, 1), xlabel=r"$\alpha$", ylabel=label)
    return ax


def _band(process: RankScoreProcess, level: float | None) -> tuple[Array, Array, Array]:
    """A grid of quantile levels, and at each the coefficients and their margins of error."""
    sample, path = parts_of(process)
    grid = np.arange(1, 50) / 50
    grid = grid[(sample.n * np.minimum(grid, 1 - grid) >= 3 * (sample.p + 1)) & (level is not None)]
    tail = 0.0 if level is None else (1 - probability(level, "band")) / 2
    centres = path.planes_at(grid)
    margins = np.empty_like(centres)
    for k, q in enumerate(grid):
        solution = quantile_solution(sample, centres[k, 1:], q)
        margins[k] = -special.stdtrit(solution.coef_degrees, tail) * solution.errors
    return grid, centres, margins


def _require_process(process: object) -> None:
    if not isinstance(process, RankScoreProcess):
        raise TypeError(
            "process must be the result of regression_rank_scores(y, X), "
            f"not a {type(process).__name__}."
        )


def _as_list(values: object) -> list:
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _chosen(labels: pd.Index, observations: Iterable[Hashable]) -> np.ndarray:
    wanted = _as_list(observations)
    if not wanted:
        raise ValueError("observations is empty; name at least one, or leave it out.")
    for label in wanted:
        if label not in labels:
            raise ValueError(unknown(label, labels, "observation"))
    return labels.isin(wanted)
