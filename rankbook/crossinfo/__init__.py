r"""Estimates of the cross-information, and one-step R-estimation (chapter 9).

The cross-information is the slope of an asymptotically linear rank statistic; in
regression it is :math:`\gamma(\varphi, G)`. `estimate` finds it for any model, and
`cross_information` for regression, with no tuning constant. `one_step_fit` fits a
model with it. Its four rivals, which each have such a constant, are
`interval_length`, `perturbation`, `window` and `bootstrap`. `line_search` and
`displaced_starts` are the formulas that the chapter prints.
"""

from rankbook.crossinfo._formulas import displaced_starts, line_search
from rankbook.crossinfo._general import estimate
from rankbook.crossinfo._one_step import OneStepFit, one_step_fit
from rankbook.crossinfo._regression import cross_information
from rankbook.crossinfo._result import CrossInformation
from rankbook.crossinfo._rivals import bootstrap, interval_length, perturbation, window

__all__ = [
    "CrossInformation",
    "OneStepFit",
    "bootstrap",
    "cross_information",
    "displaced_starts",
    "estimate",
    "interval_length",
    "line_search",
    "one_step_fit",
    "perturbation",
    "window",
]
