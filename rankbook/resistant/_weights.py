"""The weights that tame leverage, and the distances and residuals that they are made from."""

from collections import Counter

import numpy as np
from scipy import special

from rankbook._input.design import Design
from rankbook._messages import listed
from rankbook._solvers.halves import mcd_distances, standardize
from rankbook._solvers.ranking import median
from rankbook._types import Array


def leverage_weights(squared_distances: Array, p: int) -> Array:
    r"""The weights :math:`w_i = \min(1, \chi^2_{p, 0.95} / Q_i)`, for distances in p columns.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> rb.resistant.leverage_weights(np.array([1.0, 100.0]), 1).round(3)
    array([1.   , 0.038])
    """
    cutoff = special.chdtri(p, 0.05)
    return cutoff / np.maximum(squared_distances, cutoff)


def outlyingness(resid: Array, w: Array) -> Array:
    r"""HBR's :math:`|a_i| / k`: a pair weighs one over the product of two, or at most 1.

    `resid` are the residuals from a resistant start, and `w` the `leverage_weights`. The scale of
    the residuals cancels.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> rb.resistant.outlyingness(np.array([-1.0, 0.0, 1.0]), np.array([1, 1, 0.1])).round(2)
    array([0.22, 0.  , 2.25])
    """
    a = resid / w
    mad = 1.4826 * median(np.abs(a - median(a)))
    return np.abs(a / (median(a) + 3 * mad))


def continuous_columns(design: Design) -> list[int]:
    """The columns of X that take more than two values, and come from no factor."""
    factors, variables = set(design.encoder.levels), design.encoder.variables
    coded = {
        name
        for term, names in design.terms.items()
        if factors.intersection(variables.get(term, ()))
        for name in names
    }
    return [
        j
        for j, x in enumerate(design.X.T)
        if design.names[design.kept[j + 1]] not in coded and ((x > x.min()) & (x < x.max())).any()
    ]


def squared_distances(design: Design, columns: list[int]) -> tuple[Array, str, str]:
    """Each row's squared robust distance in the columns, how it was found, and a caution or ""."""
    if not columns:
        caution = (
            "No column is continuous apart from its interactions with factors, so every robust "
            "distance is 0, and no row is taken for a leverage point."
        )
        return np.zeros(design.n), "none", caution * bool(design.p)
    X, names = design.X[:, columns], listed(design.names[design.kept[j + 1]] for j in columns)
    if (distances := mcd_distances(X)) is not None:
        return distances, f"MCD of {names}", _about_curves(design, columns, distances)
    caution = (
        f"The MCD of {names} is degenerate: about half the rows share a value, or lie in a plane. "
        "Robust distances use each column's own median and spread instead, so they miss a row "
        "that is unusual only in a combination of columns."
    )
    return (standardize(X) ** 2).sum(axis=1), f"medians of {names}", caution


def _about_curves(design: Design, columns: list[int], squared_distances: Array) -> str:
    """A sentence if columns made from one variable put over a quarter of the rows far out."""
    names = {design.names[design.kept[j + 1]] for j in columns}
    uses = Counter(
        variable
        for term, variables in design.encoder.variables.items()
        for variable in variables
        for _ in names.intersection(design.terms.get(term, ()))
    )
    shared = [variable for variable, count in uses.items() if count > 1]
    far = np.count_nonzero(leverage_weights(squared_distances, len(columns)) < 1)
    return (
        f"Several columns are made from {listed(shared)}, so the rows lie along a curve and not in "
        f"a cloud, and {far} of the {design.n} count as leverage points. Give as distances= those "
        "of a fit that has each variable once."
    ) * bool(shared and far > design.n / 4)
