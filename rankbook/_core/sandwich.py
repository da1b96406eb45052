"""The sandwich covariance: a sum of squares over rows or clusters, with its degrees of freedom."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rankbook._core.covariance import Covariance
from rankbook._input.basis import triangle_of
from rankbook._solvers.units import condensed, members, sums_by
from rankbook._types import Array, Positions

# A unit of less leverage than this changes a variance, or a t quantile, by under half a per cent.
_LIGHT = 1 / 500


@dataclass(frozen=True, eq=False)
class Sandwich(Covariance):
    """For independent units, which are rows or clusters of rows, with any laws.

    The degrees of freedom are Satterthwaite's, for the shares that the units would have in the
    variance of least squares. `basis` turns a combination into its weights in an orthonormal basis
    of the design. `heavy` holds that basis on the units that can have a noticeable share, with
    one array of shape (units, rank, p + 1) for each rank. `blind` spans the directions that one
    unit determines alone, and whose variance no residual shows.
    """

    name: str
    df: int
    triangle: Array
    basis: Array
    heavy: list[Array]
    blind: Array

    @property
    def measured(self) -> bool:
        return bool(np.isfinite(self.triangle).all())

    def root(self, rows: Array) -> Array:
        weights = rows @ self.basis
        unseen = ((weights @ self.blind.T) ** 2).sum(axis=1) > 1e-10 * (weights**2).sum(axis=1)
        return np.where(unseen[:, None], np.nan, rows @ self.triangle.T)

    def degrees(self, rows: Array) -> Array:
        weights = rows @ self.basis
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        squares = np.zeros(len(rows))
        for units in self.heavy:
            at_once = 1 + 2**22 // units[..., 0].size
            for start in range(0, len(rows), at_once):
                shares = ((units @ weights[start : start + at_once].T) ** 2).sum(axis=1)
                squares[start : start + at_once] += (shares**2).sum(axis=0)
        return 1 / np.clip(squares, 1 / self.df, 1)

    def f_law(self, rows: Array) -> tuple[float, float]:
        """Hotelling's law, for the Wishart matrix that varies as much as the estimated one."""
        q, directions = len(rows), np.linalg.qr((rows @ self.basis).T)[0]
        variation = 0.0
        for units in self.heavy:
            parts = units @ directions
            shares = parts @ parts.mT
            variation += (shares**2).sum() + (np.trace(shares, axis1=1, axis2=2) ** 2).sum()
        df = 1 / float(np.clip(variation / (q * (q + 1)), 1 / self.df, 1))
        return ((df - q + 1) / df, df - q + 1) if df > q - 1 else (np.nan, np.nan)


def sandwich(
    influence: Array,
    Q: Array,
    cluster: Positions | None = None,
    weights: Array | None = None,
    *,
    roughness: float = 1.0,
    ranks: bool = True,
) -> Sandwich:
    """The covariance of the level and the coefficients of Q, from each row's `influence` on them.

    `cluster` numbers the clusters from 0, and `weights` are the fit's, by row. `roughness` divides
    the degrees of freedom of single rows, for an estimate that is less steady than its meat.
    `ranks` is False for least squares, whose bread is the same in every direction.
    """
    n, k = influence.shape
    Z, R = np.column_stack([np.full(n, n**-0.5), Q]), np.diag([n**0.5, *np.ones(k - 1)])
    if weights is not None:
        Z, R = np.linalg.qr(np.sqrt(weights)[:, None] * (Z @ R))
    unit = np.arange(n) if cluster is None else cluster
    totals = (influence if cluster is None else sums_by(cluster, influence)) @ R.T

    is_heavy = np.bincount(unit, np.einsum("ij,ij->i", Z, Z)) > _LIGHT
    heavy, blind = [], [np.empty((0, k))]
    mixes = ranks and cluster is not None
    bread = cache(lambda: _bread_of(condensed(influence) @ R.T) if mixes else np.eye(k))
    for chosen, rows in members(unit, is_heavy):
        size, blocks = rows.shape[1], Z.take(rows, 0)
        gram = blocks.mT @ blocks if size > k else blocks @ blocks.mT
        large = np.linalg.norm(gram, axis=(1, 2)) > _LIGHT  # a bound in every single direction
        if not large.any():
            continue
        chosen, (_, s, V) = chosen[large], np.linalg.svd(blocks[large], False)
        alone = s**2 > 1 - 1e-8
        scores = totals[chosen] @ np.linalg.pinv(bread())
        totals[chosen] += (_restored(scores, np.where(alone, 0.0, s**2), V) - scores) @ bread()
        heavy.append(s[..., None] * V * (1 + (roughness - 1) / size) ** 0.25)
        blind.append(V[alone])

    basis = np.linalg.inv(R)
    name = "sandwich" if cluster is None else f"sandwich, {len(totals):,} clusters"
    df = n - k if cluster is None else min(n - k, len(totals) - 1)
    triangle = triangle_of(condensed(totals) @ basis.T)
    return Sandwich(name, df, triangle, basis, heavy, np.vstack(blind))


def _bread_of(influence: Array) -> Array:
    """The bread, roughly and up to a factor: the scores of ranks vary alike in all directions.

    Leverage acts on the scores. Undone on the influences, it would spill a direction that is
    very uncertain into the others.
    """
    if not np.isfinite(influence).all():
        return np.eye(influence.shape[1])
    _, s, V = np.linalg.svd(triangle_of(influence))
    return V.T * s @ V


def _restored(totals: Array, leverages: Array, V: Array) -> Array:
    """Undo the shrinking of each unit's total by its own pull on the fit, in each direction."""
    factors = 1 / np.sqrt(1 - leverages)
    least = factors.min(axis=1, keepdims=True)
    along = np.einsum("urk,uk->ur", V, totals)
    return least * totals + np.einsum("ur,urk->uk", (factors - least) * along, V)
