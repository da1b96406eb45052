"""What each row adds to the error of a rank estimate, whatever the laws of the errors.

Residuals are centred at the fitted level. `step` is the unit to which the response was rounded,
or 0. `weights` are a weighted fit's, by row.
"""

import math
from collections.abc import Sequence

import numpy as np

from rankbook._core.bread import bread
from rankbook._core.scale.jumps import hall_sheather
from rankbook._solvers.blur import Blur
from rankbook._solvers.hessian import Hessian
from rankbook._types import Array, Mask


def slope_influence(
    resid: Array,
    X: Array,
    a: Array,
    *,
    jumps: Sequence[float] = (),
    step: float = 0.0,
    weights: Array | None = None,
) -> tuple[Array, float]:
    r"""The rows :math:`\hat A^{-1} \hat h_i`, and the width of the window behind :math:`\hat A`.

    Their sum of squares is the sandwich (chapter 11). The rows are NaN if ties leave no window.

    Parameters
    ----------
    resid : (n,) array
        The residuals of the fit.
    X : (n, p) array
        The centred design, best with orthonormal columns.
    a : (n,) array
        The standardized scores of the ranks.
    jumps : sequence of float
        Where the score function jumps.
    step : float
        The unit to which the response was rounded, or 0.
    weights : (n,) array, optional
        The weights of the rows; `a` then belongs to the rows sorted by residual and weight.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> x, y = rb.datasets.load("engel")[["income", "food_exp"]].to_numpy().T
    >>> resid, a = rb.fit(y, x).resid, rb.scores.wilcoxon().standardized(len(y))
    >>> rows, width = rb.sandwich.slope_influence(resid, (x - x.mean())[:, None], a)
    >>> bool(np.isclose(np.linalg.norm(rows), rb.fit(y, x, cov="sandwich").bse[1], rtol=0.1))
    True
    """
    width = bandwidth(resid, jumps or [0.5], step)
    if not (width and X.size):
        return np.full(X.shape, np.nan), width
    sharp = Blur(resid, a, step, weights).along(X)
    A = Hessian(sharp)
    width, trace = A.first_trace(width)
    h = sharp.projections(sharp.widened(width) if jumps else sharp)
    # The rows that decide the slopes may spread more than most: let their own scale set the width.
    pulls = X if weights is None else weights[:, None] * X
    tau = np.linalg.norm(h) / np.linalg.norm(pulls) * np.vdot(pulls, X) / trace
    width = A.enough(_width_for(tau, len(X) / X.shape[1], jumps, width, step))
    return h @ bread(A, width, np.eye(X.shape[1]) / np.sqrt(A.least), A.widest), width


def quantile_influence(
    resid: Array,
    X: Array,
    slopes: Array,
    u: float,
    width: float,
    *,
    step: float = 0.0,
    weights: Array | None = None,
) -> Array:
    """The influence on the u-th quantile of the residuals, given that on the `slopes`."""
    width = max(width, bandwidth(resid, [u], step))
    mass = np.ones(len(resid)) if weights is None else weights
    near = mass * in_window(resid, width)
    if not (width and near.any()):
        return np.full(len(resid), np.nan)
    above = np.clip(resid / step + 0.5, 0, 1) if step else (1 + np.sign(resid)) / 2
    above[(resid == 0) & (not step)] = 1 - u
    return (mass * (above - (1 - u)) * width - slopes @ (near @ X)) / near.sum()


def walsh_influence(resid: Array, X: Array, slopes: Array, a: Array, step: float = 0.0) -> Array:
    """The influence on the Hodges–Lehmann centre of the residuals, given that on the `slopes`.

    That centre is a Wilcoxon slope: the one between the residuals and their mirror images,
    whose 2n scores are `a`.
    """
    n, both = len(resid), np.concatenate([resid, -resid])
    Z = np.kron([[1.0], [-1.0]], np.column_stack([np.ones(n), X]))
    sharp, width = Blur(both, a, step).along(Z[:, :1]), bandwidth(both, [0.5], step)
    if not width:
        return np.full(n, np.nan)
    h = sharp.projections(sharp)[:, 0]
    A = sharp.widened(Hessian(sharp).first_trace(width)[0]).along(Z).curvature()[0]
    return (h[:n] + h[n:] - slopes @ A[1:]) / A[0]


def in_window(resid: Array, width: float) -> Mask:
    """The rows in a window about zero, with those that round-off puts just past its edge."""
    return np.abs(resid) <= width * (0.5 + 1e-7)


def bandwidth(resid: Array, levels: Sequence[float], step: float = 0.0) -> float:
    """The distance between the quantiles at u ± h, with Hall and Sheather's h, at the widest u."""
    n, u = len(resid), np.array(levels)
    h = np.minimum([hall_sheather(n, level) for level in levels], 0.4)
    ordered = _tamed(np.sort(resid))
    low, high = np.interp((n + 1) * np.array([u - h, u + h]) - 1, np.arange(n), ordered)
    return _in_steps(float((high - low).max()), step)


def _tamed(ordered: Array) -> Array:
    """Draw in a wild value or two at each end, which a window about a far quantile can reach."""
    k = min(2, len(ordered) // 10)
    low, high = ordered[k], ordered[-1 - k]
    reach = 5 * (high - low)
    return ordered.clip(low - reach, high + reach) if reach else ordered


def _width_for(tau: float, n: float, jumps: Sequence[float], first: float, step: float) -> float:
    """The window for n rows to each slope.

    A smooth score averages over all close pairs, and can have a narrower window than a jump.
    """
    at_jumps = [2 * hall_sheather(n, u) / math.sqrt(u * (1 - u)) for u in jumps]
    width = 1.2 * max(first, tau * max(at_jumps)) if jumps else 2 * tau * n ** (-1 / 3)
    return _in_steps(width or first, step)


def _in_steps(width: float, step: float) -> float:
    """Only a whole number of steps covers the same number of recorded values wherever it lies."""
    return step * max(1, math.floor(width / step + 0.49)) if step else width
