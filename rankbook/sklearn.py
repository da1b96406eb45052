"""Rank regression as a scikit-learn estimator, for pipelines and cross-validation."""

from typing import Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from rankbook._core.levels import level_of
from rankbook._core.minimum import jaeckel
from rankbook._input.design import make_design
from rankbook._input.options import choose
from rankbook._input.sample import Sample
from rankbook._input.table import ColumnEncoder
from rankbook._types import Array, Data, Vector
from rankbook.scores import Score, as_score

__all__ = ["RankRegressor"]


class RankRegressor(RegressorMixin, BaseEstimator):
    """Jaeckel's R-estimate, for prediction. For standard errors and tests use `rankbook.fit`.

    Parameters
    ----------
    scores : Score or str
        The ``score`` of `rankbook.fit`. Here ``score`` is scikit-learn's method for R², which
        outliers dominate: cross-validate with ``scoring="neg_median_absolute_error"``.
    intercept : {"median", "hodges-lehmann"}
        Which centre of the residuals to take.

    Attributes
    ----------
    coef_ : ndarray
        The slopes. A column that is constant, or a combination of those before it (as the last of
        a one-hot code is), gets 0.
    intercept_ : float
        The intercept.
    duality_gap_ : float
        A computed bound on how far the dispersion is above its minimum, relative to it.

    Examples
    --------
    >>> import rankbook as rb
    >>> from rankbook.sklearn import RankRegressor
    >>> plant = rb.datasets.load("stackloss")
    >>> RankRegressor().fit(plant.drop(columns="stack_loss"), plant.stack_loss).coef_.round(2)
    array([ 0.79,  0.91, -0.11])
    """

    def __init__(self, scores: Score | str = "wilcoxon", *, intercept: str = "median") -> None:
        self.scores = scores
        self.intercept = intercept

    def fit(self, X: Data, y: Vector) -> Self:
        """Minimize the dispersion of the residuals, and return the estimator."""
        score = as_score(self.scores)
        by_median = choose(self.intercept, ("median", "hodges-lehmann"), "intercept") == "median"
        rows, response = validate_data(
            self, X, y, accept_sparse="csr", dtype=float, y_numeric=True, ensure_min_samples=2
        )
        sample = _sample(rows.toarray() if sparse.issparse(rows) else rows, response.astype(float))
        slopes, self.duality_gap_ = jaeckel(sample, score)
        level = level_of(sample.residuals(slopes), 0.5 if by_median else None, 0.0)
        self.intercept_ = float(sample.y_centre + level - sample.design.x_mean @ slopes)
        self.coef_ = np.zeros(rows.shape[1])
        self.coef_[[k - 1 for k in sample.design.kept[1:]]] = slopes
        return self

    def predict(self, X: Data) -> Array:
        """The fitted line at the rows of X."""
        check_is_fitted(self)
        rows = validate_data(self, X, accept_sparse="csr", dtype=float, reset=False)
        return self.intercept_ + rows @ self.coef_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


def _sample(X: Array, y: Array) -> Sample:
    names, everyone = [f"x{k + 1}" for k in range(X.shape[1])], np.ones(len(y), dtype=bool)
    return Sample(make_design(X, names, {}, None, everyone, ColumnEncoder(names, False), []), y)
