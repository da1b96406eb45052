"""Rank-based inference in linear models: the library of the book of that name.

>>> import rankbook as rb
>>> fit = rb.fit("food_exp ~ income", rb.datasets.load("engel"), cov="sandwich")
>>> print(f"{fit.params['income']:.3f} ± {fit.bse['income']:.3f}")
0.538 ± 0.039
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from rankbook import (
    _compat,  # noqa: F401
    crossinfo,
    datasets,
    diagnostics,
    gamma,
    intervals,
    linearity,
    linearized,
    location,
    notebook,
    rankscores,
    ranktests,
    regression,
    resistant,
    sandwich,
    scores,
    simulation,
    theory,
)
from rankbook._messages import RankbookWarning
from rankbook._results.fit import Fit, LeastSquaresFit
from rankbook._results.many import ManyFits
from rankbook._results.side_by_side import Comparison, compare
from rankbook._results.summary import Summary
from rankbook._results.test import TestResult
from rankbook.anova import anova
from rankbook.crossinfo import cross_information, one_step_fit
from rankbook.linearity import rank_statistic
from rankbook.linearized import linearized_fit
from rankbook.location import hodges_lehmann
from rankbook.many import fit_many
from rankbook.rankscores import regression_rank_scores
from rankbook.ranktests import aligned_rank_test, rank_score_interval, rank_score_test
from rankbook.regression import fit
from rankbook.resistant import resistant_fit
from rankbook.sandwich import quantile_fit
from rankbook.simulation import simulate

if _TYPE_CHECKING:
    from rankbook import plots, sklearn, symbolic

__version__ = "0.2.0"

__all__ = [
    "Comparison",
    "Fit",
    "LeastSquaresFit",
    "ManyFits",
    "RankbookWarning",
    "Summary",
    "TestResult",
    "aligned_rank_test",
    "anova",
    "compare",
    "cross_information",
    "crossinfo",
    "datasets",
    "diagnostics",
    "fit",
    "fit_many",
    "gamma",
    "hodges_lehmann",
    "intervals",
    "linearity",
    "linearized",
    "linearized_fit",
    "location",
    "notebook",
    "one_step_fit",
    "plots",
    "quantile_fit",
    "rank_score_interval",
    "rank_score_test",
    "rank_statistic",
    "rankscores",
    "ranktests",
    "regression",
    "regression_rank_scores",
    "sandwich",
    "resistant",
    "resistant_fit",
    "scores",
    "simulate",
    "simulation",
    "sklearn",
    "symbolic",
    "theory",
]


def __getattr__(name: str) -> object:
    if name in ("plots", "sklearn", "symbolic"):  # they bring packages that are slow to import
        return _import_module(f"rankbook.{name}")
    raise AttributeError(f"module 'rankbook' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
