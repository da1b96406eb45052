"""The private names whose source the notebooks of release 0.1 print.

Each now leads to the function that does its work. `linearized._estimate.rank_step` and
`signed_rank_step`, and `ranktests._aligned.aligned_scores`, are printed too, and are still where
they were.
"""

import rankbook.crossinfo._regression as regression_search
import rankbook.ranktests._statistic as statistic
from rankbook import crossinfo, diagnostics, gamma, intervals, rankscores, regression
from rankbook._core import drop, minimum, rank_bounds
from rankbook._core.scale import formulas

_OLD_NAMES = [
    (statistic, "explained", statistic.rank_score_statistic),
    (regression, "_minimize", minimum.jaeckel),
    (regression.RankFit, "_drop_test", drop.drop_statistic),
    (rankscores.RankScoreProcess, "_scores", rankscores.integrated_scores),
    (gamma, "_formulas", formulas),
    (intervals, "_cutoffs", rank_bounds.cutoffs),
    (intervals, "_reach", rank_bounds.reach),
    (regression_search, "line_search", crossinfo.line_search),
    (diagnostics, "_studentize", diagnostics.studentize),
]
for _owner, _name, _today in _OLD_NAMES:
    setattr(_owner, _name, _today)
