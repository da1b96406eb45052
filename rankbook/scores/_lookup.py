"""From what a user passes as ``score=`` to a score."""

from collections.abc import Callable
from typing import TypeAlias

from rankbook._input.options import choose
from rankbook._types import Function
from rankbook.scores._base import Score
from rankbook.scores._efficient import from_distribution
from rankbook.scores._shaped import bent, log_f, quantile, winsorized
from rankbook.scores._standard import logrank, normal, sign, wilcoxon

#: A score, the name of one, or a function on (0, 1).
ScoreLike: TypeAlias = Score | str | Function

_NAMED: dict[str, Callable[[], Score]] = {
    "wilcoxon": wilcoxon,
    "normal": normal,
    "sign": sign,
    "logrank": logrank,
    "bent": bent,
}
_WITH_ARGUMENTS = {
    quantile: "quantile(0.75)",
    winsorized: "winsorized(0.1, 0.9)",
    log_f: "log_f(1, 0.5)",
    from_distribution: "from_distribution('cauchy')",
}


def as_score(score: ScoreLike) -> Score:
    """Return the :class:`Score` that a ``score=`` argument stands for.

    Parameters
    ----------
    score : Score, str or callable
        A score; one of the names ``"wilcoxon"``, ``"normal"``, ``"sign"``, ``"logrank"`` and
        ``"bent"``; or a function on (0, 1). A function is analysed anew at every call, so in a
        loop wrap it in :class:`Score` once.

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.as_score("sign")
    <Score: sign>
    """
    if isinstance(score, Score):
        return score
    if isinstance(score, str) and score in _NAMED:
        return _NAMED[score]()
    for family, example in _WITH_ARGUMENTS.items():
        if score is family or (isinstance(score, str) and score == family.__name__):
            raise ValueError(f"This score needs arguments, as in rankbook.scores.{example}.")
    if isinstance(score, str):
        return _NAMED[choose(score, tuple(_NAMED), "score")]()
    if any(score is factory for factory in _NAMED.values()):
        return _NAMED[score.__name__]()
    if hasattr(score, "pdf"):
        raise TypeError(
            "score is a distribution; for its score use rankbook.scores.from_distribution."
        )
    if not callable(score):
        raise TypeError(f"score must be a Score, its name or a function, not {score!r}.")
    return Score(score)
