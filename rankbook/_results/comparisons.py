"""Simultaneous comparisons of the levels of a factor."""

import math
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from rankbook._core.solution import Solution
from rankbook._input.design import Design
from rankbook._input.hypothesis import find_term
from rankbook._input.options import choose, error_rate, unknown
from rankbook._input.spelling import find_name
from rankbook._messages import listed, require_memory, warn
from rankbook._solvers.studentized_range import range_quantile, range_tail
from rankbook._types import Array


def compare_levels(solution: Solution, term: str, method: str, alpha: float) -> pd.DataFrame:
    """Each later level of `term` less each earlier one."""
    choose(method, ("tukey", "bonferroni", "holm", "none"), "method")
    alpha = error_rate(alpha)
    levels, means, held = _marginal_rows(solution.design, term)
    first, second = np.triu_indices(len(levels), 1)
    names = pd.Index([f"{levels[j]} - {levels[i]}" for i, j in zip(first, second, strict=True)])
    contrasts = means[second] - means[first]
    if not contrasts.any(axis=1).all():
        raise ValueError(
            f"The model makes {listed(names[~contrasts.any(axis=1)])} exactly 0. To compare "
            f"groups of the levels of {term!r}, name the term that groups them."
        )
    rows, estimable = solution.design.reduce(contrasts)
    if not estimable.all():
        warn(f"Empty cells or collinear columns leave {listed(names[~estimable])} undefined: NaN.")
        rows[~estimable] = np.nan
    estimate, se = rows @ solution.coef, np.linalg.norm(solution.root(rows), axis=1)
    pvalue, critical = _adjust(estimate / se, len(levels), solution.degrees(rows), method, alpha)
    table = {"estimate": estimate, "se": se, "t": estimate / se, "pvalue": pvalue}
    ends = {"lower": estimate - critical * se, "upper": estimate + critical * se}
    return pd.DataFrame(table | ends, index=names.rename(term + held))


def _adjust(t: Array, k: int, df: Array, method: str, alpha: float) -> tuple[Array, Array]:
    """Adjusted p-values of the t statistics among k levels, and the critical value of each."""
    defined = ~np.isnan(t)
    m = 1 if method == "none" else max(1, int(defined.sum()))
    raw = 2 * stats.t.sf(np.abs(t), df)
    pvalue = np.minimum(m * raw, 1)
    if method == "tukey":
        critical, finite = np.full(len(t), np.nan), np.isfinite(t) & (df > 0)
        pvalue[finite] = range_tail(math.sqrt(2) * np.abs(t[finite]), k, df[finite])
        critical[df > 0] = range_quantile(alpha, k, df[df > 0]) / math.sqrt(2)
        return pvalue, critical
    if method == "holm":
        order = np.argsort(raw)[: defined.sum()]
        steps = raw[order] * (m - np.arange(len(order)))
        pvalue[order] = np.minimum(np.maximum.accumulate(steps), 1)
    return pvalue, stats.t.isf(alpha / (2 * m), df)


def _marginal_rows(design: Design, name: str) -> tuple[list[str], Array, str]:
    """The levels of a term, and for each its design row, averaged over interacting factors.

    The text says where the covariates that it interacts with are held.
    """
    encoder, term = design.encoder, find_term(design, name) if isinstance(name, str) else None
    if term:
        encoder = encoder.for_levels(term, itself=bool(find_name(name, [term])))
    factors = [key for key, used in encoder.variables.items() if set(used) <= set(encoder.levels)]
    if term is None:
        raise ValueError(unknown(name, factors, "factor"))
    if term not in factors:
        raise ValueError(
            f"{name!r} is not a factor, so it has no levels to compare. Use a column of labels, "
            "or write C(...) in a formula."
        )
    own = encoder.variables[term]
    partners = (v for used in encoder.variables.values() if set(used) & set(own) for v in used)
    involved = dict.fromkeys([*own, *partners])
    varied = [v for v in involved if v in encoder.levels]
    held = ", ".join(f"{v} = {encoder.typical[v]:.6g}" for v in involved if v not in varied)
    sizes = [len(encoder.levels[v]) for v in varied]
    k = math.prod(sizes[: len(own)])
    require_memory(
        max(math.prod(sizes), k * (k - 1) // 2) * len(design.names),
        f"The comparisons of {name!r}",
        "Group its levels, or test chosen contrasts with wald_test.",
    )
    grid = pd.DataFrame(product(*(encoder.levels[v] for v in varied)), columns=varied)
    grid = pd.DataFrame({v: grid.get(v, value) for v, value in encoder.typical.items()})
    columns = encoder.encode(grid, only=involved)[0]
    # Levels that the formula merges give one row, which must count once.
    means = [np.unique(block, axis=0).mean(axis=0) for block in np.split(columns, k)]
    cells = product(*(encoder.levels[v] for v in own))
    labels = [":".join(map(str, cell)) for cell in cells]
    return labels, np.column_stack([np.ones(k), means]), f" at {held}" if held else ""
