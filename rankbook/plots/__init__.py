"""Plots of fits, tests and rank scores. Each takes the matplotlib ``ax`` and returns it."""

from rankbook.plots._crossinfo import search_path
from rankbook.plots._diagnostics import diagnostics, leverage, qq, residuals
from rankbook.plots._line import fitted_line
from rankbook.plots._rankscores import coefficient_path, rank_score_functions
from rankbook.plots._resistant import outlier_map
from rankbook.plots._sensitivity import sensitivity_curve

__all__ = [
    "coefficient_path",
    "diagnostics",
    "fitted_line",
    "leverage",
    "outlier_map",
    "qq",
    "rank_score_functions",
    "residuals",
    "search_path",
    "sensitivity_curve",
]
