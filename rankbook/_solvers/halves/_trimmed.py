"""Least trimmed squares: the fit whose smaller half of squared residuals has the least sum."""

import numpy as np
from scipy import linalg

from rankbook._types import Array

from ._standard import on_grid, pool, standard_order, standardize

_STARTS, _FINALISTS, _MOST_STEPS = 500, 10, 50


def least_trimmed_squares(y: Array, X: Array) -> Array:
    """The residuals from the best fit found, which has an intercept."""
    n, k = len(y), X.shape[1] + 1
    Z, v = standardize(X), standardize(y[:, None])[:, 0]
    order = standard_order(Z, v)
    Z = np.column_stack([np.ones(n), Z])
    A, b = on_grid(Z[order]), on_grid(v[order])
    directions = A / np.linalg.norm(A, axis=1, keepdims=True)
    rows = pool(n, k)
    if len(rows) < n:  # a rare level of a factor must not be missed
        rows = np.union1d(rows, linalg.qr(directions.T, mode="r", pivoting=True)[1][:k])

    few = rows[_independent_rows(directions[rows])]
    coef = (np.linalg.pinv(A[few], 1e-14) @ b[few][..., None])[..., 0]
    for _ in range(2):
        coef = _concentrate(A[rows], b[rows], coef)
    coef = coef[_trimmed_sums(A[rows], b[rows], coef).argsort(kind="stable")[:_FINALISTS]]
    sums = _trimmed_sums(A, b, coef)
    for _ in range(_MOST_STEPS):
        coef, before = _concentrate(A, b, coef), sums
        sums = _trimmed_sums(A, b, coef)
        if (sums >= before * (1 - 1e-9)).all():
            break

    best = coef[sums.argmin()]
    half = order[np.abs(b - A @ best).argsort(kind="stable")[: _half(A)]]
    best = best + np.linalg.lstsq(Z[half], v[half] - Z[half] @ best)[0]
    return (v - Z @ best) * (np.ptp(y) / (np.ptp(v) or 1))


def _half(A: Array) -> int:
    """How many residuals count: the number that withstands the most outliers."""
    return (sum(A.shape) + 1) // 2


def _independent_rows(directions: Array) -> np.ndarray:
    """For each start, k rows drawn one by one from those that the earlier ones do not span."""
    (m, k), rng = directions.shape, np.random.default_rng(0)
    luck, left = 1 + rng.random((_STARTS, m)), np.ones((_STARTS, m))
    chosen, axes = np.empty((_STARTS, k), dtype=np.intp), np.zeros((_STARTS, k, k))
    for j in range(k):
        chosen[:, j] = np.where(left > 1e-10, luck, left).argmax(axis=1)
        new = directions[chosen[:, j]]
        new -= np.einsum("sa,sab->sb", np.einsum("sab,sb->sa", axes, new), axes)
        axes[:, j] = new / (np.linalg.norm(new, axis=1, keepdims=True) + 1e-100)
        left -= (axes[:, j] @ directions.T) ** 2
    return chosen


def _trimmed_sums(A: Array, b: Array, coef: Array) -> Array:
    return np.sort((b - coef @ A.T) ** 2)[:, : _half(A)].sum(axis=1)


def _concentrate(A: Array, b: Array, coef: Array) -> Array:
    """Move each fit to least squares on its best half, in the directions that this determines."""
    resid, k = b - coef @ A.T, A.shape[1]
    sizes = np.abs(resid)
    inside = sizes <= np.sort(sizes)[:, _half(A) - 1, None]
    weights = inside.astype(float)
    gram = np.stack([weights @ (A * column[:, None]) for column in A.T], axis=1)
    gram += 1e-12 * (gram + 1) * np.eye(k)
    return coef + np.linalg.solve(gram, ((resid * weights) @ A)[..., None])[..., 0]
