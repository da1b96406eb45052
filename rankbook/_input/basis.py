"""Independent columns of a design, and an orthonormal basis for them, in any units."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from rankbook._types import Array

_EPS = np.finfo(float).eps
# A unit column this close to the span of the earlier ones is collinear with them.
_COLLINEAR = 1e-9
# Below this distance the Gram matrix has lost too many digits to judge collinearity.
_GRAM_IS_SAFE = 1e-3


class Basis(NamedTuple):
    """``X[:, independent] - mean = centred = Q @ R``, with orthonormal Q and triangular R."""

    independent: list[int]
    mean: Array
    centred: Array
    Q: Array
    R: Array


def find_basis(X: Array) -> Basis:
    """Keep each column that a constant and the columns before it do not span."""
    n, k = X.shape
    weights = np.full(n, 1 / n)
    mean = weights @ X
    centred = X - mean
    correction = weights @ centred  # the first mean of 1e9 + x is off by many units of x's rounding
    centred -= correction
    mean += correction
    if k == 0:
        return Basis([], mean, centred, centred, np.empty((0, 0)))
    gram = centred.T @ centred
    length = np.sqrt(gram.diagonal())
    noise = 4 * _EPS * np.sqrt(n) * np.abs(mean)
    R, failed = lapack.dpotrf(gram)
    independent = list(range(k))
    if failed or (R.diagonal() <= _GRAM_IS_SAFE * length + 1e3 * noise).any():
        independent = _independent_columns(triangle_of(centred), length, noise)
        mean, centred, length = mean[independent], centred[:, independent], length[independent]
        R = triangle_of(centred)
        R *= np.sign(R.diagonal())[:, None]
    # Q is made row by row, so equal rows of X stay equal; a second pass restores orthogonality.
    Q = centred @ invert_triangle(R)
    if (R.diagonal() < 0.3 * length).any():
        Q -= weights @ Q
        again = np.linalg.cholesky(Q.T @ Q).T
        Q, R = Q @ invert_triangle(again), again @ R
    return Basis(independent, mean, centred, Q, R)


def triangle_of(matrix: Array) -> Array:
    """The R of a QR factorization."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def invert_triangle(R: Array) -> Array:
    """The inverse of an upper triangular matrix, which may be empty."""
    return lapack.dtrtri(R)[0] if len(R) else R


def _independent_columns(columns: Array, length: Array, noise: Array) -> list[int]:
    """Gram–Schmidt in the given order, allowing for the rounding of the columns kept so far."""
    basis = np.empty((len(columns), 0))
    independent, inherited = [], 0.0
    for j in np.flatnonzero(length > noise):
        rest = columns[:, j] / length[j]
        for _ in range(2):
            rest = rest - basis @ (basis.T @ rest)
        distance = np.linalg.norm(rest)
        if distance > _COLLINEAR + inherited + noise[j] / length[j]:
            basis = np.column_stack([basis, rest / distance])
            independent.append(int(j))
            inherited += noise[j] / length[j]
    return independent
