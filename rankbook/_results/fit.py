"""What every fit has: estimates, their normal-theory inference, predictions and a summary."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from rankbook import intervals
from rankbook._input.basis import triangle_of
from rankbook._input.design import Design
from rankbook._input.hypothesis import parse_hypothesis
from rankbook._input.options import choose, positive, probability
from rankbook._messages import listed
from rankbook._results.summary import Summary
from rankbook._results.test import TestResult, format_pvalue
from rankbook._types import Array
from rankbook.scores import Score


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit:
    """A fitted linear model. The functions that fit one return a subclass of this.

    Values are labelled pandas objects if the data came as pandas, and arrays otherwise. The
    intercept comes first. A collinear column has NaN throughout.

    Attributes
    ----------
    score : Score
        The score function of the fit.
    """

    # `_level` is the location of `_design.residuals(_slopes)`. It has variance _level_scale² / n,
    # the slopes have covariance _slope_scale² (Xc'Xc)⁻¹, and the two are uncorrelated.
    # A scale that could not be estimated is NaN, never 0.
    _design: Design
    _slopes: Array
    _level: float
    _slope_scale: float
    _level_scale: float
    score: Score

    @property
    def params(self) -> Any:
        """The intercept and the slopes."""
        return self._design.label_params(self._coef)

    @property
    def bse(self) -> Any:
        """The standard errors of `params`."""
        return self._design.label_params(self._errors)

    @property
    def tvalues(self) -> Any:
        """Each estimate over its standard error."""
        return self.params / self.bse

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values of `tvalues`, from Student's t on `df_resid` degrees of freedom."""
        return 2 * special.stdtr(self.df_resid, -abs(self.tvalues))

    @property
    def resid(self) -> Any:
        """The residuals. Those that differ only by rounding error are made equal."""
        return self._design.label_rows(self._resid)

    @property
    def fittedvalues(self) -> Any:
        """The fitted values."""
        return self._design.label_rows(self._line(self._design.Xc))

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return self._design.n

    @property
    def df_resid(self) -> int:
        """n − p − 1, where p counts the slopes that are not collinear."""
        return self._design.n - self._design.p - 1

    def cov_params(self) -> Any:
        """The estimated covariance matrix of `params`."""
        design = self._design
        root = self._root(np.eye(design.p + 1))
        cov = np.full((len(design.names), len(design.names)), np.nan)
        cov[np.ix_(design.kept, design.kept)] = root @ root.T
        return cov if design.index is None else pd.DataFrame(cov, design.names, design.names)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        method: str = "wald",
        df: float | None = None,
        alternative: str = "two-sided",
    ) -> Any:
        """Confidence intervals for `params`, a row each (chapters 3 and 8).

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"wald", "rank"}
            ``"wald"`` is the estimate ± t standard errors; with ``tau="koul-sievers-mckean"``
            and ``df=n - p`` it is Omelka's type I interval. ``"rank"`` is his type II, read off
            the rank statistic with no estimate of τ. It starts from the minimum of the
            dispersion, whichever function made the fit; an end that the statistic never
            reaches is infinite; and the intercept keeps its Wald interval. Omelka advises
            against it for a column whose `rankbook.intervals.kappa` exceeds 3, and finds the
            Wald interval shorter and steadier under skewed errors, though then less reliable
            when one-sided.
        df : float, optional
            Degrees of freedom of the t quantile; ``numpy.inf`` gives the normal one. The default
            is `df_resid` for ``"wald"``, and Omelka's n − p for ``"rank"``.
        alternative : {"two-sided", "less", "greater"}
            As in `scipy.stats`: ``"less"`` gives an upper bound, ``"greater"`` a lower one.
        """
        alpha = probability(alpha, "alpha")
        choose(method, ("wald", "rank"), "method")
        choose(alternative, ("two-sided", "less", "greater"), "alternative")
        if df is not None and df != np.inf:
            df = positive(df, "df")
        tail = alpha / 2 if alternative == "two-sided" else alpha
        margin = -special.stdtrit(df or self.df_resid, tail) * self._errors
        bounds = np.column_stack([self._coef - margin, self._coef + margin])
        if alternative == "less":
            bounds[:, 0] = -np.inf
        if alternative == "greater":
            bounds[:, 1] = np.inf
        if method == "rank":
            design, score = self._design, self.score
            at_minimum = hasattr(self, "duality_gap") or design.p == 0
            slopes = self._slopes if at_minimum else intervals._minimizer(design, score)
            bounds[1:] = intervals._rank_bounds(design, slopes, score, alpha, df, alternative)
        labelled = self._design.label_params(bounds)
        return labelled if self._design.index is None else labelled.set_axis(_ENDS, axis=1)

    def wald_test(self, hypothesis: Any) -> TestResult:
        r"""Test :math:`R\beta = r` by the distance of the estimate from it (chapter 3).

        .. math:: F = (R\hat\beta - r)' (R \hat V R')^{-1} (R\hat\beta - r) / q

        Parameters
        ----------
        hypothesis
            A column or term name, a constraint such as ``"a = b"``, a list of those, or a pair
            ``(R, r)`` with a column of R for each entry of `params`.
        """
        null = parse_hypothesis(self._design, hypothesis)
        root, statistic = self._root(null.R), np.nan
        if np.isfinite(root).all():
            distance = np.linalg.solve(triangle_of(root.T).T, null.R @ self._coef - null.r)
            statistic = float(distance @ distance) / null.q
        return self._f_test("Wald test", null.text, statistic, null.q)

    def predict(self, new: Any = None, *, alpha: float | None = None) -> Any:
        """The fitted line at new rows, by default at the fitted ones.

        Parameters
        ----------
        new : DataFrame, dict or array, optional
            In the form that the model was given: named columns, or a row per prediction.
        alpha : float, optional
            If given, return a DataFrame with the columns ``fit``, ``se``, ``lower`` and
            ``upper``: a 1 − alpha confidence interval for the line, not for a new response.
        """
        design = self._design
        rows, index = (design.X, design.index) if new is None else design.new_rows(new)
        line = self._line(design.Xc if new is None else rows - design.x_mean)
        if alpha is None:
            return line if index is None else pd.Series(line, index)
        se = np.linalg.norm(self._root(np.column_stack([np.ones(len(rows)), rows])), axis=1)
        margin = -special.stdtrit(self.df_resid, probability(alpha, "alpha") / 2) * se
        ends = dict(zip(_ENDS, (line - margin, line + margin), strict=True))
        return pd.DataFrame({"fit": line, "se": se, **ends}, index)

    def to_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row per parameter: ``estimate``, ``se``, ``t``, ``pvalue``, ``lower``, ``upper``."""
        columns = [self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)]
        return pd.DataFrame(
            np.column_stack(columns),
            index=pd.Index(self._design.names, name="term"),
            columns=["estimate", "se", "t", "pvalue", *_ENDS],
        )

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        design, frame = self._design, self.to_frame(alpha)
        dropped = f" ({design.n_dropped} dropped for missing values)" if design.n_dropped else ""
        details = [
            ("Response", design.response),
            ("Observations", f"{design.n}{dropped}"),
            ("Residual df", f"{self.df_resid}"),
            ("Score", self.score.name),
            *self._details(),
            ("Intervals", f"{100 * (1 - alpha):g}% Wald"),
        ]
        table = [["", "estimate", "std. error", "t", "p-value", *_ENDS]]
        for name, (estimate, se, t, pvalue, *ends) in zip(frame.index, frame.values, strict=True):
            inference = [f"{se:.4g}", f"{t:.2f}", format_pvalue(pvalue)]
            table.append([name, f"{estimate:.5g}", *inference, *(f"{end:.5g}" for end in ends)])
        collinear = [f"Left out as collinear: {listed(design.aliased)}."] if design.aliased else []
        return Summary(self._title(), details, table, [*design.notes, *collinear, *self._notes()])

    def __repr__(self) -> str:
        pairs = zip(self._design.names, self.params, strict=True)
        estimates = ", ".join(f"{name}={value:.4g}" for name, value in pairs)
        return f"<{self._title()} of {self._design.response}, n = {self.nobs}: {estimates}>"

    def _title(self) -> str:
        return "Fit"

    def _details(self) -> list[tuple[str, str]]:
        return []

    def _notes(self) -> list[str]:
        return []

    @cached_property
    def _coef(self) -> Array:
        return np.concatenate([[self._line(-self._design.x_mean)], self._slopes])

    @cached_property
    def _resid(self) -> Array:
        return self._design.residuals(self._slopes) - self._level

    @cached_property
    def _errors(self) -> Array:
        return np.sqrt((self._root(np.eye(self._design.p + 1)) ** 2).sum(axis=1))

    def _line(self, centred: Array) -> Any:
        return self._design.y_centre + (self._level + centred @ self._slopes)

    def _root(self, rows: Array) -> Array:
        """A matrix W such that W W' is the covariance of ``rows @ coef``.

        Working from centred rows keeps its digits when a column is far from zero.
        """
        design, weight = self._design, rows[:, :1]
        level = np.where(weight == 0, 0.0, weight * self._level_scale / design.n**0.5)
        slopes = (rows[:, 1:] - weight * design.x_mean) @ design.R_inverse
        return np.hstack([level, self._slope_scale * slopes])

    def _f_test(self, name: str, null: str, statistic: float, q: int) -> TestResult:
        pvalue = special.fdtrc(q, self.df_resid, statistic)
        return TestResult(name, null, float(statistic), q, float(pvalue), self.df_resid)


_ENDS = ["lower", "upper"]
