"""Tests of linear hypotheses from regression rank scores, and their inversion (chapter 6)."""

from rankbook.ranktests._aligned import aligned_rank_test
from rankbook.ranktests._interval import rank_score_interval
from rankbook.ranktests._kolmogorov import kolmogorov_smirnov_test
from rankbook.ranktests._rank_score import rank_score_test
from rankbook.ranktests._statistic import RankTestResult, rank_score_statistic

__all__ = [
    "RankTestResult",
    "aligned_rank_test",
    "kolmogorov_smirnov_test",
    "rank_score_interval",
    "rank_score_statistic",
    "rank_score_test",
]
