"""Evidence that a few rows far out in X decide a slope."""

import numpy as np

from rankbook._core.scale.tau import estimate_tau
from rankbook._core.solution import Solution
from rankbook._input.basis import find_basis, invert_triangle
from rankbook._messages import listed
from rankbook._solvers.blur import Blur
from rankbook._solvers.blurred_minimum import minimize_blurred
from rankbook._solvers.dispersion import minimize_dispersion
from rankbook._types import Array, Mask
from rankbook.scores import wilcoxon


def far_rows(solution: Solution) -> str:
    """Rows far out in the measured columns that decide a slope, alone or against the rest."""
    design = solution.design
    measured = [np.unique(x).size > 2 for x in design.X.T]
    leverage = 1 / design.n + (find_basis(design.X[:, measured]).Q ** 2).sum(axis=1)
    far = leverage > 3 * leverage.mean()
    if not far.any():
        return ""
    if not (evidence := _move_without(solution, far)):
        if leverage.max() <= 0.6:
            return ""
        evidence = f"with a leverage of {leverage.max():.2f}, one error decides a slope"
    labels = np.flatnonzero(design.mask) if design.index is None else design.index
    rows = labels[np.argsort(-leverage.round(12), kind="stable")[: far.sum()]]
    return (
        f"Some rows lie far from the others in X ({listed(rows)}), and {evidence}. Ranks give no "
        "protection from leverage. Check those rows, and compare with rankbook.resistant_fit."
    )


def _move_without(solution: Solution, far: Mask) -> str:
    """The Wilcoxon slope that moves most, if by over 2.5 standard errors of the others' fit."""
    design, e = solution.design, solution.resid
    rest = find_basis(design.X[~far])
    if len(rest.independent) < design.p or len(rest.Q) < design.p + 3:
        return ""
    inverse, a = invert_triangle(rest.R), wilcoxon().standardized(len(rest.Q))
    first_step = inverse @ (Blur(e[~far], a, solution.step).scores() @ rest.Q)
    if (np.abs(first_step) < 1.25 * np.linalg.norm(inverse, axis=1)).all():
        return ""  # the other rows are content with these slopes, and need no fit of their own
    coef = _wilcoxon(e[~far], rest.Q, solution.step)
    tau = estimate_tau(e[~far] - rest.Q @ coef, design.p, wilcoxon(), "ksm").value
    before = solution.slopes + design.R_inverse @ _wilcoxon(e, design.Q, solution.step)
    after = solution.slopes + inverse @ coef
    moves = np.abs(after - before) / np.linalg.norm(inverse, axis=1)
    k = moves.argmax()
    if not moves[k] > 2.5 * tau > 0:
        return ""
    return (
        f"leaving them out moves the Wilcoxon slope of {design.names[design.kept[1 + k]]!r} "
        f"from {before[k]:.3g} to {after[k]:.3g}"
    )


def _wilcoxon(y: Array, Q: Array, step: float) -> Array:
    a = wilcoxon().standardized(len(y))
    coef = minimize_dispersion(y, Q, a).coef
    return minimize_blurred(y, Q, a, step, coef)[0] if step else coef
