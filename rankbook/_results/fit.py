"""What every fit has: estimates, their normal-theory inference, predictions and a summary."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from rankbook._core.evidence import find_cautions
from rankbook._core.evidence.spread import unequal_spread
from rankbook._core.least_squares import least_squares
from rankbook._core.minimum import jaeckel
from rankbook._core.rank_bounds import monotone, rank_bounds
from rankbook._core.solution import Solution
from rankbook._input.basis import triangle_of
from rankbook._input.hypothesis import Null, parse_hypothesis
from rankbook._input.options import choose, error_rate, positive
from rankbook._messages import listed, warn
from rankbook._results.comparisons import compare_levels
from rankbook._results.summary import Summary, with_details
from rankbook._results.test import TestResult, f_test, format_pvalue
from rankbook._stored import Stored
from rankbook._types import Data, Hypothesis, Labelled
from rankbook.scores import Score


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit(Stored):
    """A fitted linear model. The functions that fit one return a subclass of this.

    Values are labelled pandas objects if the data came as pandas, and arrays otherwise. The
    intercept comes first. A collinear column has NaN throughout.

    Attributes
    ----------
    score : Score
        The score function of the fit.
    """

    _solution: Solution = field(kw_only=False)
    score: Score

    @property
    def params(self) -> Labelled:
        """The intercept and the slopes."""
        return self._solution.design.label_params(self._solution.coef)

    @property
    def bse(self) -> Labelled:
        """The standard errors of `params`."""
        return self._solution.design.label_params(self._solution.errors)

    @property
    def tvalues(self) -> Labelled:
        """Each estimate over its standard error."""
        return self.params / self.bse

    @property
    def pvalues(self) -> Labelled:
        """Two-sided p-values of `tvalues`, from Student's t."""
        return 2 * special.stdtr(self.degrees, -abs(self.tvalues))

    @property
    def degrees(self) -> Labelled:
        """The degrees of freedom of `tvalues`: `df_resid`, or Satterthwaite's for a sandwich."""
        return self._solution.design.label_params(self._solution.coef_degrees)

    @property
    def cov_type(self) -> str:
        """What the standard errors assume: ``"iid"``, or ``"sandwich"`` with any clusters."""
        return self._solution.covariance.name

    @property
    def cautions(self) -> list[str]:
        """Why this fit's inference may mislead, and what to use instead (chapter 11).

        The sentences cover unequal spread, a rounded, binary or piled-up response, leverage, and
        too few rows for the score. They are found on first use. Dependence between rows leaves no
        trace that they could find: only you know of clusters.
        """
        return list(self._cautions)

    @cached_property
    def _cautions(self) -> list[str]:
        return find_cautions(self._solution, self.score)

    @property
    def resid(self) -> Labelled:
        """The residuals. Those that differ only by rounding error are made equal."""
        return self._solution.design.label_rows(self._solution.resid)

    @property
    def fittedvalues(self) -> Labelled:
        """The fitted values."""
        return self._solution.design.label_rows(self._solution.line(self._solution.design.Xc))

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return self._solution.design.n

    @property
    def df_resid(self) -> int:
        """n − p − 1, where p counts the slopes that are not collinear."""
        return self.nobs - self._solution.design.p - 1

    def cov_params(self) -> Labelled:
        """The estimated covariance matrix of `params`."""
        design = self._solution.design
        root = self._solution.root(np.eye(design.p + 1))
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
    ) -> Labelled:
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
            is `degrees` for ``"wald"``, and Omelka's n − p for ``"rank"``.
        alternative : {"two-sided", "less", "greater"}
            As in `scipy.stats`: ``"less"`` gives an upper bound, ``"greater"`` a lower one.
        """
        alpha = error_rate(alpha)
        choose(method, ("wald", "rank"), "method")
        choose(alternative, ("two-sided", "less", "greater"), "alternative")
        if df is not None and df != np.inf:
            df = positive(df, "df")
        tail = alpha / 2 if alternative == "two-sided" else alpha
        solution = self._solution
        margin = -special.stdtrit(df or solution.coef_degrees, tail) * solution.errors
        bounds = np.column_stack([solution.coef - margin, solution.coef + margin])
        if alternative == "less":
            bounds[:, 0] = -np.inf
        if alternative == "greater":
            bounds[:, 1] = np.inf
        if method == "rank":
            if not self.score:
                raise ValueError("Least squares has no rank interval. Use method='wald'.")
            solution.require_plain("An interval by method='rank'", "method='wald'")
            sample, slopes = solution.sample, solution.slopes
            if sample.p and not solution.minimizes:  # the cutoffs allow for Jaeckel's error alone
                slopes, _ = jaeckel(sample, monotone(self.score))
            bounds[1:] = rank_bounds(sample, slopes, self.score, alpha, df, alternative)
        labelled = self._solution.design.label_params(bounds)
        return labelled.set_axis(_ENDS, axis=1) if isinstance(labelled, pd.DataFrame) else labelled

    def wald_test(self, hypothesis: Hypothesis) -> TestResult:
        r"""Test :math:`R\beta = r` by the distance of the estimate from it (chapter 3).

        .. math:: F = (R\hat\beta - r)' (R \hat V R')^{-1} (R\hat\beta - r) / q

        Parameters
        ----------
        hypothesis
            A column or term name, a constraint such as ``"a = b"``, a list of those, or a pair
            ``(R, r)`` with a column of R for each entry of `params`.
        """
        return wald(self._solution, parse_hypothesis(self._solution.design, hypothesis))

    def predict(self, new: Data = None, *, alpha: float | None = None) -> Labelled:
        """The fitted line at new rows, by default at the fitted ones.

        Parameters
        ----------
        new : DataFrame, dict or array, optional
            In the form that the model was given: named columns, or a row per prediction.
        alpha : float, optional
            If given, return a DataFrame with the columns ``fit``, ``se``, ``lower`` and
            ``upper``: a 1 − alpha confidence interval for the line, not for a new response.
        """
        design = self._solution.design
        rows, index = (design.X, design.index) if new is None else design.new_rows(new)
        line = self._solution.line(design.Xc if new is None else rows - design.x_mean)
        if alpha is None:
            return line if index is None else pd.Series(line, index)
        rows = np.column_stack([np.ones(len(rows)), rows])
        se, df = np.linalg.norm(self._solution.root(rows), axis=1), self._solution.degrees(rows)
        margin = -special.stdtrit(df, error_rate(alpha) / 2) * se
        ends = dict(zip(_ENDS, (line - margin, line + margin), strict=True))
        return pd.DataFrame({"fit": line, "se": se, **ends}, index)

    def pairwise(self, term: str, *, method: str = "tukey", alpha: float = 0.05) -> pd.DataFrame:
        """Compare every two levels of a factor (chapter 10).

        The comparison averages, with equal weights, over the levels of any factor that `term`
        interacts with, and holds a covariate that it interacts with at its median.

        Parameters
        ----------
        term : str
            A factor, or an interaction of factors such as ``"a:b"`` to compare its cells.
        method : {"tukey", "bonferroni", "holm", "none"}
            The adjustment of the p-values and intervals for the number of comparisons. Holm's
            method has no intervals of its own, so it reports Bonferroni's.
        alpha : float
            One minus the simultaneous confidence level.

        Returns
        -------
        DataFrame
            A row such as ``"B - A"`` for each pair, with the columns of `to_frame`.
        """
        return compare_levels(self._solution, term, method, alpha)

    def least_squares(self) -> "LeastSquaresFit":
        """Least squares for the same model and rows, to set beside this fit (chapter 10).

        Its standard errors assume what this fit's do. If those are a sandwich, so are these, with
        the same clusters: HC2, or CR2, with Satterthwaite's degrees of freedom. Weights that you
        gave make it weighted least squares, where they again say nothing about the errors' spread.
        The weights that `resistant_fit` found do not carry over, and nor does ``rounded_to``,
        since ties do not pull on a mean.

        Examples
        --------
        >>> import rankbook as rb
        >>> rb.fit("stack_loss ~ air_flow", rb.datasets.load("stackloss")).least_squares()
        <Least squares of stack_loss, n = 21: Intercept=-44.13, air_flow=1.02>
        """
        solution, sigma = least_squares(self._solution)
        return LeastSquaresFit(solution, sigma=sigma)

    def to_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row per parameter: ``estimate``, ``se``, ``t``, ``pvalue``, ``lower``, ``upper``."""
        columns = [self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)]
        return pd.DataFrame(
            np.column_stack(columns),
            index=pd.Index(self._solution.design.names, name="term"),
            columns=["estimate", "se", "t", "pvalue", *_ENDS],
        )

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        design, frame = self._solution.design, self.to_frame(alpha)
        cause = " or zero weights" * ("weights" in self._solution.sample.extras)
        dropped = f" ({design.n_dropped} dropped for missing values{cause})" * bool(
            design.n_dropped
        )
        details = [
            ("Response", self._solution.sample.response),
            ("Observations", f"{design.n}{dropped}"),
            ("Residual df", f"{self.df_resid}"),
            *([("Score", self.score.name)] if self.score else []),
            *([] if self.cov_type == "iid" else [("Covariance", self.cov_type)]),
            *([("Rounded to", f"{self._solution.step:g}")] if self._solution.step else []),
            ("Intervals", f"{100 * (1 - alpha):g}% Wald"),
        ]
        table = [["", "estimate", "std. error", "t", "p-value", *_ENDS]]
        for name, (estimate, se, t, pvalue, *ends) in zip(frame.index, frame.values, strict=True):
            inference = [f"{se:.4g}", f"{t:.2f}", format_pvalue(pvalue)]
            table.append([name, f"{estimate:.5g}", *inference, *(f"{end:.5g}" for end in ends)])
        if self.cov_type != "iid":
            for row, df in zip(table, ["df", *(f"{df:.1f}" for df in self.degrees)], strict=True):
                row.insert(4, df)
        collinear = [f"Left out as collinear: {listed(design.aliased)}."] if design.aliased else []
        return Summary(
            self._solution.title, details, table, [*design.notes, *collinear, *self.cautions]
        )

    def __repr__(self) -> str:
        pairs = zip(self._solution.design.names, self.params, strict=True)
        estimates = ", ".join(f"{name}={value:.4g}" for name, value in pairs)
        title, response = self._solution.title, self._solution.sample.response
        return f"<{title} of {response}, n = {self.nobs}: {estimates}>"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LeastSquaresFit(Fit):
    """The result of `Fit.least_squares`: all that a `Fit` has, with None for its score.

    Attributes
    ----------
    sigma : float
        The estimate of the errors' standard deviation under one law.
    """

    score: None = None  # type: ignore[assignment]
    sigma: float

    @cached_property
    def _cautions(self) -> list[str]:
        found = list(self._solution.notes)
        if self.cov_type == "iid" and self._solution.design.p and self.sigma > 0:
            found.append(unequal_spread(self._solution))
        return [sentence for sentence in found if sentence]

    @property
    def resid_studentized(self) -> Labelled:
        """Each residual over σ √(1 − h), for its leverage h; NaN where that is 1."""
        self._solution.require_plain("Studentizing", "resid, or a fit with the default options")
        free = 1 - self._solution.design.leverage
        return self.resid / (self.sigma * np.sqrt(np.where(free > 1e-10, free, np.nan)))

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        return with_details(super().summary(alpha), [("Residual s.d.", f"{self.sigma:.4g}")])


def wald(solution: Solution, null: Null) -> TestResult:
    """`Fit.wald_test`, of a hypothesis that has been read."""
    root, statistic = solution.root(null.R), np.nan
    factor, df = solution.covariance.f_law(solution.whiten(null.R))
    if np.isnan(df):
        warn(
            f"Too few rows or clusters bear on these {null.q} constraints for the sandwich to "
            "test them together, so the test is NaN. Test fewer at a time."
        )
    elif np.isfinite(root).all():
        distance = np.linalg.solve(triangle_of(root.T).T, null.R @ solution.coef - null.r)
        statistic = float(distance @ distance) / null.q
    return f_test("Wald test", null.text, factor * statistic, null.q, df, null.note)


def solution_of(fit: Fit) -> Solution:
    """The numbers behind a fit, for the library's own use."""
    return fit._solution


_ENDS = ["lower", "upper"]
