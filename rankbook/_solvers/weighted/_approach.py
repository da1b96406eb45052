"""Get near the minimum by a quasi-Newton method. Only speed depends on how near."""

import numpy as np

from rankbook._types import Array

from .weights import PairWeights


def approach(y: Array, Q: Array, b: PairWeights, near: float) -> Array:
    """Coefficients from which a step is less than `near` times the size of the residuals."""
    p, total = Q.shape[1], b.totals.sum()

    def descent(coef: Array) -> Array:
        return b.scores((y - Q @ coef).argsort()) @ Q / total

    coef, size = np.zeros(p), typical_size(y)
    down, inverse = descent(coef), 2.5 * size * np.eye(p)
    for _ in range(40 + 10 * p):
        step = inverse @ down
        fall, low, high, length = down @ step, 0.0, np.inf, 1.0
        if not fall > 0:
            break
        for _ in range(30):  # until most of the slope is gone, or a kink is closely bracketed
            after = descent(coef + length * step)
            left = after @ step / fall
            if abs(left) < 0.7 or (left < 0 and high - low < 0.05 * length):
                break
            low, high = (length, high) if left > 0 else (low, length)
            length = 4 * length if high == np.inf else (low + high) / 2 if low else high / 4
        else:
            break
        step, change = length * step, down - after
        coef, down = coef + step, after
        turn = np.eye(p) - np.outer(step, change) / (step @ change)
        inverse = turn @ inverse @ turn.T + np.outer(step, step) / (step @ change)
        if np.abs(step).max() < near * size:
            size = typical_size(y - Q @ coef)
            if np.abs(step).max() < near * size + 1e-14 * np.abs(coef).max():
                break
    return coef


def typical_size(resid: Array) -> float:
    """The lower median of the distances from the middle that are not zero."""
    ordered = np.sort(resid)
    sizes = np.abs(ordered - ordered[len(ordered) // 2])
    sizes = np.sort(sizes[sizes > 0])
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 0.0
