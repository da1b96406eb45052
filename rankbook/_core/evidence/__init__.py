"""Evidence in a fit that its inference misleads. Each check gives a sentence, or "".

Together they speak about at most 2% of the samples that have one continuous law and an ordinary
design; the appendix on calibration measures that.
"""

import numpy as np

from rankbook._core.evidence.atoms import piled_response, tied_residuals
from rankbook._core.evidence.leverage import far_rows
from rankbook._core.evidence.spread import unequal_spread
from rankbook._core.scale.tau import estimate_tau
from rankbook._core.solution import Solution
from rankbook._solvers.ranking import average_scores
from rankbook.scores import Score

_ROWS_PER_PARAMETER = 4


def find_cautions(solution: Solution, score: Score) -> list[str]:
    """What the estimator warned of, and what a closer look at its residuals shows."""
    found, design = list(solution.notes), solution.design
    if not np.ptp(solution.resid):
        return found
    binary = np.unique(solution.sample.y).size == 2 and design.p > 0  # which the notes have said
    if design.p:
        if solution.covariance.name == "iid" and not binary:
            scale = np.linalg.norm(solution.covariance.root(np.eye(design.p + 1)[1:2]))
            scores = average_scores(solution.resid, score.standardized(design.n))
            found.append(unequal_spread(solution, scale * scores))
        found.append(_too_few_rows(solution, score))
    if solution.tau_given:
        found.append(_implausible_tau(solution, score, solution.tau_given))
    if design.p and (pile := piled_response(solution, score)):
        found.append(pile)
    elif not (solution.step or binary or any("rounded_to" in note for note in found)):
        found.append(tied_residuals(solution))
    if design.p and not solution.resists_leverage:
        found.append(far_rows(solution))
    return [sentence for sentence in found if sentence]


def _implausible_tau(solution: Solution, score: Score, given: float) -> str:
    """A known scale that the residuals belie. In R's quantreg, ``tau`` is a quantile's level."""
    found = estimate_tau(solution.resid, solution.design.p, score, "ksm").value
    if solution.covariance.df < 10 or not (found > 3 * given or 0 < found < given / 3):
        return ""
    quantile = f" For a quantile, use rankbook.quantile_fit(..., q={given:g})." * (given < 1)
    return (
        f"The standard errors take tau={given:g} as the known scale of the errors, but the "
        f"residuals put it near {found:.3g}. Leave tau out to have it estimated.{quantile}"
    )


def _too_few_rows(solution: Solution, score: Score) -> str:
    """The scale is measured where the score rises, among residuals that the slopes have moved."""
    n, p = solution.design.n, solution.design.p
    rises = np.abs(np.diff(score.values(n)))
    rising = float(np.count_nonzero(rises > rises.max() / 1000) + 1)
    rising = max([rising, *(2 * n * min(u, 1 - u) for u in score.jumps)])
    if rising >= n or rising >= _ROWS_PER_PARAMETER * (p + 1):
        return ""
    return (
        f"{n} rows are too few for {p + 1} parameters with the {score.name} score, which measures "
        f"its scale on about {rising:.0f} of them, so the intervals are unreliable. Use fewer "
        "columns, Wilcoxon scores, or a quantile nearer the middle."
    )
