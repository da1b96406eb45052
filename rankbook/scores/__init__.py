"""Score functions: what a rank method makes of a rank (chapter 1).

Wherever the library asks for a score, give a :class:`Score` or one of the names ``"wilcoxon"``,
``"normal"``, ``"sign"``, ``"logrank"`` and ``"bent"``.
"""

from rankbook.scores._base import Score
from rankbook.scores._efficient import from_distribution
from rankbook.scores._lookup import as_score
from rankbook.scores._shaped import bent, log_f, quantile, winsorized
from rankbook.scores._standard import logrank, normal, sign, wilcoxon

__all__ = [
    "Score",
    "as_score",
    "bent",
    "from_distribution",
    "log_f",
    "logrank",
    "normal",
    "quantile",
    "sign",
    "wilcoxon",
    "winsorized",
]
