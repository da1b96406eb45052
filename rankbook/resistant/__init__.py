"""Wilcoxon fits with weights on the pairs of rows, which resist leverage (chapter 12)."""

from rankbook.resistant._fit import ResistantFit, resistant_fit
from rankbook.resistant._weights import leverage_weights, outlyingness

__all__ = ["ResistantFit", "leverage_weights", "outlyingness", "resistant_fit"]
