"""Evidence in a fit that its inference misleads. Each check gives a sentence, or "".

Together they speak about at most 2% of the samples that have one continuous law and an ordinary
design; the appendix on calibration measures that.
"""

import numpy as np
from scipy import special

from rankbook._core.scale.tau import estimate_tau
from rankbook._core.solution import Solution
from rankbook._input.basis import find_basis, invert_triangle
from rankbook._messages import listed
from rankbook._solvers.blur import Blur
from rankbook._solvers.blurred_minimum import minimize_blurred
from rankbook._solvers.dispersion import minimize_dispersion
from rankbook._solvers.ranking import average_scores
from rankbook._types import Array
from rankbook.scores import Score, wilcoxon

_ROWS_PER_PARAMETER = 4


def find_cautions(solution: Solution, score: Score) -> list[str]:
    """What the estimator warned of, and what a closer look at its residuals shows."""
    found = list(solution.notes)
    if solution.design.p and np.ptp(solution.resid):
        if solution.covariance.name == "iid":
            scale = np.linalg.norm(solution.covariance.root(np.eye(solution.design.p + 1)[1:2]))
            scores = average_scores(solution.resid, score.standardized(solution.design.n))
            found.append(unequal_spread(solution, scale * scores))
        found.append(_too_few_rows(solution, score))
        if not (solution.step or any("rounded_to" in note or "binary" in note for note in found)):
            found.append(_tied_response(solution))
        if not solution.resists_leverage:
            found.append(_leverage(solution))
    return [sentence for sentence in found if sentence]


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
        "standard errors assume that it is constant. Use rankbook.fit(..., cov='sandwich')."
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


def _too_few_rows(solution: Solution, score: Score) -> str:
    """The scale is measured where the score rises, among residuals that the slopes have moved."""
    n, p = solution.design.n, solution.design.p
    rises = np.abs(np.diff(score.values(n)))
    rising = np.count_nonzero(rises > rises.max() / 1000) + 1
    rising = max([rising, *(2 * n * min(u, 1 - u) for u in score.jumps)])
    if rising >= n or rising >= _ROWS_PER_PARAMETER * (p + 1):
        return ""
    return (
        f"{n} rows are too few for {p + 1} parameters with the {score.name} score, which measures "
        f"its scale on about {rising:.0f} of them, so the intervals are unreliable. Use fewer "
        "columns, Wilcoxon scores, or a quantile nearer the middle."
    )


def _tied_response(solution: Solution) -> str:
    """Ties that the fit keeps, beyond those that a minimum always has, are an atom in the law."""
    n, p = solution.design.n, solution.design.p
    counts = np.unique(solution.resid, return_counts=True)[1]
    if counts.max() <= max(p + 1, n / 5) or np.unique(solution.sample.y).size > n - 2:
        return ""
    return (
        f"{counts.max()} of the {n} residuals are equal, and the standard errors assume a "
        "continuous law. If the response was rounded or counted, use rankbook.fit(..., "
        "rounded_to=its step); if it piles up at a limit, a linear model does not suit it."
    )


def _leverage(solution: Solution) -> str:
    """Rows far out in the measured columns that decide a slope, alone or against the rest."""
    design = solution.design
    measured = [np.unique(x).size > 2 for x in design.X.T]
    leverage = 1 / design.n + (find_basis(design.X[:, measured]).Q ** 2).sum(axis=1)
    far = leverage > 3 * leverage.mean()
    if not far.any():
        return ""
    if (shift := _shift_without(solution, far)) > 2.5:
        evidence = f"leaving them out moves a slope by {shift:.1f} standard errors"
    elif leverage.max() > 0.6:
        evidence = f"with a leverage of {leverage.max():.2f}, one error decides a slope"
    else:
        return ""
    rows = np.flatnonzero(design.mask)[far] if design.index is None else design.index[far]
    return (
        f"Some rows lie far from the others in X ({listed(rows)}), and {evidence}. Ranks give no "
        "protection from leverage. Check those rows, and compare with rankbook.resistant_fit."
    )


def _shift_without(solution: Solution, far: np.ndarray) -> float:
    """The largest move of a Wilcoxon slope, in standard errors of the fit to the other rows."""
    design, e = solution.design, solution.resid
    rest = find_basis(design.X[~far])
    if len(rest.independent) < design.p or len(rest.Q) < design.p + 3:
        return 0.0
    inverse, a = invert_triangle(rest.R), wilcoxon().standardized(len(rest.Q))
    first_step = inverse @ (Blur(e[~far], a, solution.step).scores() @ rest.Q)
    if (np.abs(first_step) < 1.25 * np.linalg.norm(inverse, axis=1)).all():
        return 0.0  # the other rows are content with these slopes, and need no fit of their own
    coef = _wilcoxon(e[~far], rest.Q, solution.step)
    tau = estimate_tau(e[~far] - rest.Q @ coef, design.p, wilcoxon(), "ksm").value
    move = inverse @ coef - design.R_inverse @ _wilcoxon(e, design.Q, solution.step)
    return float((np.abs(move) / np.linalg.norm(inverse, axis=1)).max() / tau) if tau > 0 else 0.0


def _wilcoxon(y: Array, Q: Array, step: float) -> Array:
    a = wilcoxon().standardized(len(y))
    coef = minimize_dispersion(y, Q, a).coef
    return minimize_blurred(y, Q, a, step, coef)[0] if step else coef
