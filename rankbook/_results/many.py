"""The fits of many responses on one design."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special

from rankbook._core.many import Estimates
from rankbook._input.design import Design
from rankbook._input.options import error_rate, positive
from rankbook._stored import Stored
from rankbook._types import Array, Labelled
from rankbook.scores import Score


@dataclass(frozen=True, repr=False, eq=False)
class ManyFits(Stored):
    """The result of `fit_many`: what `fit` gives, in a row for each of the m responses.

    Values are labelled pandas objects if the data came as pandas, and arrays otherwise. The
    intercept comes first. A collinear column has NaN throughout.

    Attributes
    ----------
    score : Score
        The score function of the fits.
    """

    _design: Design
    _responses: pd.Index
    _found: Estimates
    score: Score = field(kw_only=True)

    @property
    def params(self) -> Labelled:
        """The intercepts and the slopes, of shape (m, p + 1)."""
        return self._by_term(self._found.coef)

    @property
    def bse(self) -> Labelled:
        """The standard errors of `params`."""
        design, found = self._design, self._found
        rows = np.vstack([design.x_mean, np.eye(design.p)])
        errors = np.outer(found.tau, np.linalg.norm(rows @ design.R_inverse, axis=1))
        errors[:, 0] = np.hypot(
            errors[:, 0] if design.p else 0.0, found.level_scale / design.n**0.5
        )
        return self._by_term(errors)

    @property
    def tvalues(self) -> Labelled:
        """Each estimate over its standard error."""
        return self.params / self.bse

    @property
    def pvalues(self) -> Labelled:
        """Two-sided p-values of `tvalues`, from Student's t."""
        return 2 * special.stdtr(self.df_resid, -abs(self.tvalues))

    @property
    def tau(self) -> Labelled:
        """The scale of each response's slopes, of shape (m,)."""
        return self._by_response(self._found.tau)

    @property
    def tau_intercept(self) -> Labelled:
        """The scale of each response's fitted level at the mean of X."""
        return self._by_response(self._found.level_scale)

    @property
    def dispersion(self) -> Labelled:
        """The minimum of each response's dispersion."""
        a = self.score.standardized(self.nobs)
        return self._by_response(np.vecdot(np.sort(self._found.resid), a))

    @property
    def duality_gap(self) -> Labelled:
        """A computed bound on how far `dispersion` is above the true minimum, relative to it."""
        return self._by_response(self._found.duality_gap)

    @property
    def resid(self) -> Labelled:
        """The residuals, laid out as the responses were: of shape (n, m)."""
        resid, index = self._found.resid.T.copy(), self._design.index
        return resid if index is None else pd.DataFrame(resid, index, self._responses)

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return self._design.n

    @property
    def df_resid(self) -> int:
        """n − p − 1, where p counts the slopes that are not collinear."""
        return self._design.n - self._design.p - 1

    def conf_int(self, alpha: float = 0.05, *, df: float | None = None) -> Labelled:
        """Wald intervals for `params`, of shape (m, p + 1, 2).

        For pandas data they are a DataFrame with a row for each response and term.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        df : float, optional
            Degrees of freedom of the t quantile; ``numpy.inf`` gives the normal one. The default
            is `df_resid`.
        """
        if df is not None and df != np.inf:
            df = positive(df, "df")
        margin = -special.stdtrit(df or self.df_resid, error_rate(alpha) / 2) * self.bse
        bounds = np.stack([self.params - margin, self.params + margin], axis=-1)
        if self._design.index is None:
            return bounds
        levels = [self._responses.to_flat_index(), self._design.names]
        index = pd.MultiIndex.from_product(levels, names=["response", "term"])
        return pd.DataFrame(bounds.reshape(-1, 2), index, ["lower", "upper"])

    def __repr__(self) -> str:
        m = len(self._responses)
        return f"<Rank regressions of {m} responses, n = {self.nobs}, {self.score.name} scores>"

    def _by_term(self, values: Array) -> Labelled:
        labelled = self._design.label_params(values.T).T
        return labelled if isinstance(labelled, np.ndarray) else labelled.set_axis(self._responses)

    def _by_response(self, values: Array) -> Labelled:
        values = values.copy()
        return values if self._design.index is None else pd.Series(values, self._responses)
