"""Evidence that the spread of the errors depends on the design."""

import numpy as np
from scipy import special

from rankbook._core.solution import Solution
from rankbook._input.basis import find_basis
from rankbook._solvers.ranking import average_scores
from rankbook._types import Array


def unequal_spread(solution: Solution, pull: Array | None = None) -> str:
    """Rank tests of whether the size of the residuals follows the columns, or the leverage.

    Spread that grows with leverage makes the standard errors too small, so that direction gets
    nearly all of the false alarms that we allow. `pull` is each row's pull on the slopes; by
    default its residual, as in least squares.
    """
    design, n = solution.design, solution.design.n
    size = _sizes(solution.resid, solution.resid if pull is None else pull, solution.step)
    normal = special.ndtri(np.arange(1, n + 1) / (n + 1))
    columns = find_basis(np.column_stack([average_scores(x, normal) for x in design.X.T]))
    leverage = average_scores(design.leverage.round(12), normal)
    trend, outwards = size @ columns.Q, float(size @ leverage)
    pvalue = float(special.chdtrc(len(trend), trend @ trend))
    harm = round((columns.Q @ trend) @ (design.leverage - design.leverage.mean()), 9)
    if pvalue < 0.0165 + 0.0155 * np.sign(harm) and trend @ trend > n / 200:
        most = columns.independent[
            np.abs(size @ columns.centred / np.linalg.norm(columns.centred, axis=0)).argmax()
        ]
        where = f"changes with {design.names[design.kept[1 + most]]!r}"
    elif outwards > max(3.3 * np.linalg.norm(leverage), n / 14):
        pvalue = float(special.ndtr(-outwards / np.linalg.norm(leverage)))
        where = "grows towards the edges of the design"
    else:
        return ""
    return (
        f"The spread of the residuals {where} (rank test, p = {max(pvalue, 1e-15):.1g}), and these "
        "standard errors assume that it is constant. Use cov='sandwich', in rankbook.fit or "
        "rankbook.quantile_fit."
    )


def _sizes(resid: Array, pull: Array, step: float) -> Array:
    """Standardized scores for the ranks of the absolute residuals, averaged over any step."""
    spread = resid[:, None] + (step * np.linspace(-7, 7, 8) / 16 if step else 0.0)
    ordered, u = np.sort(abs(spread), axis=None), np.arange(1, spread.size + 1) / (spread.size + 1)
    by_rank = special.ndtri((1 + u) / 2) ** 1.5
    size = average_scores(abs(spread).ravel(), by_rank).reshape(spread.shape).mean(axis=1)
    noise, shift = size.std(ddof=1), pull.std() / 4
    if shift > 0:  # skewed residuals change in mean size when an error in the slopes shifts them
        up, down = (np.interp(abs(spread + s), ordered, by_rank).mean() for s in (shift, -shift))
        noise = max(noise, (size - (up - down) / (2 * shift) * pull).std(ddof=1))
    return (size - size.mean()) / (noise if noise > 1e-9 else np.inf)
