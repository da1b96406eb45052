"""The search in a regression from each kind of start, with the reason if it fails."""

import math
from typing import NamedTuple

import numpy as np

from rankbook._core.starts import STARTS, initial_slopes
from rankbook._input.options import choose
from rankbook._input.sample import Sample
from rankbook._types import Array, Slopes
from rankbook.crossinfo._checks import (
    exact_slopes,
    heavily_tied,
    hidden_ties,
    path_failure,
    rejected,
)
from rankbook.crossinfo._formulas import displaced_starts, line_search, robust_deviation
from rankbook.crossinfo._result import NEAR_ZERO, NO_CHANGE, POOR_START, TIED
from rankbook.crossinfo._search import Product
from rankbook.scores import Score


class Walk(NamedTuple):
    """A search from the slopes `start`. Its step is an estimate of 1/gamma unless it failed."""

    start: Array
    direction: Array
    h: Product
    step: float
    failure: str | None

    @property
    def end(self) -> Array:
        return self.start + self.step * self.direction if self.step < math.inf else self.start


def walk(sample: Sample, score: Score, initial: str | Slopes, resolution: int) -> Walk:
    """Search from the named start, or from the given slopes."""
    if isinstance(initial, str):
        choose(initial, [*STARTS, "displaced"], "initial estimate")
        if initial == "displaced":
            return _from_displaced(sample, score, resolution)
    return _from_slopes(sample, score, initial_slopes(sample, initial), resolution)


def _from_slopes(sample: Sample, score: Score, start: Array, resolution: int) -> Walk:
    if not sample.p:
        return Walk(start, start, lambda length: math.nan, math.nan, None)
    e, Q, A = sample.residuals(start), _whitened(sample), math.sqrt(score.variance)
    S, h, step = line_search(e, Q, score, resolution)
    d, failure = Q @ S, None
    if math.isinf(step):
        failure = NO_CHANGE
    elif step * np.ptp(d) <= 8 * np.median(sample.rounding(start)):
        step, failure = 0.0, NEAR_ZERO
    elif hidden_ties(sample, score, e, A * step):
        failure = TIED
    elif rejected(sample, e - step * d, score):
        failure = POOR_START
    else:
        usual = robust_deviation(e - step * d) / A  # a poor start would inflate that of e
        failure = path_failure(h, step, math.sqrt(S @ S) / A, usual)
    return Walk(start, sample.design.R_inverse @ S, h, step, failure)


def _from_displaced(sample: Sample, score: Score, resolution: int) -> Walk:
    """Stay at the R-estimate, and average the searches that come back to it."""
    centre, failure = exact_slopes(sample, score), None
    if not sample.p:
        return _from_slopes(sample, score, centre, resolution)
    if heavily_tied(sample, centre) or not robust_deviation(sample.residuals(centre)):
        failure = TIED
    elif not score.nondecreasing:
        first = _from_slopes(sample, score, centre, resolution)
        centre = first.end
        failure = first.failure if first.failure in (NO_CHANGE, POOR_START) else None
    if failure:
        return Walk(centre, np.zeros(sample.p), lambda length: math.nan, 0.0, failure)

    Q = _whitened(sample)
    starts = displaced_starts(sample.residuals(centre), Q)
    searches = [line_search(e, Q, score, resolution)[1:] for e in starts]
    mean = sum(step for _, step in searches) / len(searches)

    def product(length: float) -> float:  # each path is stretched to change sign at the mean
        return sum(h(length * step / mean) for h, step in searches if step) / len(searches)

    failure = NO_CHANGE if math.isinf(mean) else None if mean else NEAR_ZERO
    return Walk(centre, np.zeros(sample.p), product, mean, failure)


def _whitened(sample: Sample) -> Array:
    """The basis Q, computed so that equal rows of the design stay equal, and keep their ties."""
    return sample.design.Xc @ sample.design.R_inverse
