"""Rank statistics as functions of a trial slope, and Jurečková's line through them.

Chapter 2 derives everything here. Each function takes ``(y, X)`` or
``(formula, data)``. With ``signed=True`` it works with signed ranks, which see
the intercept, so that vectors of parameters then begin with the intercept.
"""

from rankbook.linearity._conditions import DesignCheck, check_design
from rankbook.linearity._path import StepPath, step_path, sup_remainder
from rankbook.linearity._statistic import linear_approximation, rank_statistic

__all__ = [
    "DesignCheck",
    "StepPath",
    "check_design",
    "linear_approximation",
    "rank_statistic",
    "step_path",
    "sup_remainder",
]
