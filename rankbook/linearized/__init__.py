"""Kraft and van Eeden's linearized estimates: one ranking, no iteration (chapter 4)."""

from rankbook.linearized._estimate import linearized_fit
from rankbook.linearized._result import LinearizedFit

__all__ = ["LinearizedFit", "linearized_fit"]
