"""Kraft and van Eeden's linearized estimates: one ranking, no iteration (chapter 4)."""

from rankbook.linearized._estimate import linearized_fit, rank_step, signed_rank_step
from rankbook.linearized._result import LinearizedFit

__all__ = ["LinearizedFit", "linearized_fit", "rank_step", "signed_rank_step"]
