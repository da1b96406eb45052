"""Jaeckel's R-estimate of a linear model, and its inference (chapter 3)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rankbook import diagnostics, gamma
from rankbook._input.design import Design, build_design
from rankbook._input.hypothesis import Hypothesis, parse_hypothesis, restrict
from rankbook._input.options import choose, positive
from rankbook._messages import warn
from rankbook._results.comparisons import compare_levels
from rankbook._results.fit import Fit
from rankbook._results.level import median_level
from rankbook._results.test import TestResult
from rankbook._solvers import pairs
from rankbook._solvers.dispersion import Minimum, minimize_dispersion
from rankbook._solvers.ranking import average_scores, median
from rankbook._types import Array
from rankbook.scores import Score, as_score, wilcoxon

__all__ = ["RankFit", "fit"]

_LARGEST_GAP = 1e-9


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RankFit(Fit):
    r"""The result of `fit`: all that a `Fit` has, and what follows from the dispersion.

    Attributes
    ----------
    dispersion : float
        The minimum of :math:`D(b) = \sum_i a_i e_{(i)}(b)`, with :math:`\sum_i a_i^2 = n + 1`.
    duality_gap : float
        A computed bound on how far `dispersion` is above the true minimum, relative to it.
    """

    dispersion: float
    duality_gap: float
    _tau_method: str
    _intercept_method: str
    _cautions: list[str]

    @property
    def tau(self) -> float:
        r"""The scale :math:`\hat\tau` of the slopes; NaN if the residuals cannot give one."""
        return self._slope_scale

    @property
    def tau_intercept(self) -> float:
        r"""The scale :math:`\hat\tau_S` of the fitted level at the mean of X."""
        return self._level_scale

    @property
    def rsquared(self) -> float:
        r""":math:`RD / (RD + (n-p-1)\hat\tau/2)`, for the drop :math:`RD` from the null model."""
        drop = self._drop_to(np.zeros(self.nobs))
        if self.dispersion == 0 < drop:
            return 1.0
        return drop / (drop + self.df_resid * self.tau / 2)

    @property
    def leverage(self) -> Any:
        """The diagonal of the least-squares hat matrix, which depends on X alone."""
        return self._design.label_rows(diagnostics._leverage(self._design))

    @property
    def resid_studentized(self) -> Any:
        """Each residual over an estimate of its standard deviation (chapter 10)."""
        scales = self.tau, self.tau_intercept
        studentized = diagnostics._studentize(self._design, self._resid, self.dispersion, *scales)
        return self._design.label_rows(studentized)

    def drop_test(self, hypothesis: Any) -> TestResult:
        r"""Test :math:`R\beta = r` by how much it raises the minimum dispersion (chapter 3).

        .. math:: F = \frac{RD / q}{\hat\tau / 2}

        Parameters
        ----------
        hypothesis
            As for `wald_test`, but about slopes only: the dispersion ignores the intercept.
        """
        null = parse_hypothesis(self._design, hypothesis)
        return self._drop_test(null.text, self._drop(null), null.q)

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
        return compare_levels(self, term, method, alpha)

    def _drop_test(self, null: str, drop: float, q: int) -> TestResult:
        return self._f_test("Drop in dispersion test", null, (drop / q) / (self.tau / 2), q)

    def _drop(self, null: Hypothesis) -> float:
        reduced = restrict(self._design, null)
        slopes, _ = _minimize(reduced.design, self.score)
        tested = self._design.Xc[:, np.array(null.pivots) - 1]
        return self._drop_to(reduced.design.Xc @ slopes + tested @ null.r)

    def _drop_to(self, line: Array) -> float:
        """D at another line less D here, arranged so that a gross outlier cancels exactly."""
        design, a = self._design, self.score.standardized(self.nobs)
        fitted = design.Xc @ self._slopes
        here, there = (average_scores(design.yc - values, a) for values in (fitted, line))
        return max(0.0, float((there - here) @ (design.yc - fitted) + there @ (fitted - line)))

    def _title(self) -> str:
        return "Rank regression"

    def _details(self) -> list[tuple[str, str]]:
        return [
            ("Tau", f"{self.tau:.4g} ({self._tau_method})"),
            ("Intercept", f"{self._intercept_method}, scale {self.tau_intercept:.4g}"),
            ("Dispersion", f"{self.dispersion:.6g} (duality gap {self.duality_gap:.1g})"),
            ("R-squared", f"{self.rsquared:.3f}"),
        ]

    def _notes(self) -> list[str]:
        return self._cautions


def fit(
    y: Any,
    X: Any,
    *,
    score: Score | str = "wilcoxon",
    tau: str | float = "ksm",
    intercept: str = "median",
    missing: str = "drop",
) -> RankFit:
    r"""Fit a linear model by minimizing Jaeckel's dispersion, exactly (chapter 3).

    .. math:: \hat\beta = \arg\min_b \sum_i a_n(R_i(b)) \, (Y_i - x_i'b)

    The defaults follow the conventions of R's Rfit.

    Parameters
    ----------
    y, X
        The response and the regressors (``None`` for the location model), or a formula and a
        DataFrame. An intercept is always fitted. A formula is Python code, and is executed.
    score : Score or str
        Any nondecreasing score.
    tau : str or float
        A method of `rankbook.gamma.tau` for the scale of the slopes, or its known value.
    intercept : {"median", "hodges-lehmann"}
        Which centre of the residuals to take. The second assumes symmetric errors.
    missing : {"drop", "raise"}
        Drop the rows with a missing value, with a warning, or refuse them.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> fit = rb.fit("log_burn ~ nitrogen + chlorine + potassium", tobacco)
    >>> fit.params.round(2).to_dict()
    {'Intercept': 1.89, 'nitrogen': -0.55, 'chlorine': -0.44, 'potassium': 0.22}
    >>> fit.drop_test("potassium").pvalue < 0.001
    True
    """
    return _fit(build_design(y, X, missing=missing), as_score(score), tau, intercept)


def _fit(
    design: Design, score: Score, tau: str | float, intercept: str, *, slopes_only: bool = False
) -> RankFit:
    choose(intercept, ("median", "hodges-lehmann"), "intercept")
    slopes, minimum = _minimize(design, score)
    resid = design.residuals(slopes)
    scale, method, caution = _scale(design, slopes, resid, score, tau)
    if intercept == "median":
        level, level_scale = median_level(resid, design.p)
    else:
        level = pairs.walsh_averages(np.sort(resid)).median()
        level_scale = _scale(design, slopes, resid, wilcoxon(), "ksm")[0]
    cautions = _cautions(design, resid, caution, math.isnan(level_scale) and not slopes_only)
    return RankFit(
        _design=design,
        _slopes=slopes,
        _level=level,
        _slope_scale=scale,
        _level_scale=level_scale,
        score=score,
        dispersion=minimum.dispersion if np.ptp(resid) else 0.0,
        duality_gap=minimum.gap,
        _tau_method=method,
        _intercept_method=intercept,
        _cautions=cautions,
    )


def _minimize(design: Design, score: Score) -> tuple[Array, Minimum]:
    """The slopes that minimize the dispersion, and the certificate of the minimum."""
    if not score.nondecreasing:
        raise ValueError(
            f"The {score.name} score is not nondecreasing, so the dispersion is "
            "not convex and may have many minima. Use rankbook.linearized_fit "
            "or rankbook.one_step_fit."
        )
    a = score.standardized(design.n)
    minimum = minimize_dispersion(design.yc, design.Q, a, rounding=design.stored_noise())
    if not minimum.gap <= _LARGEST_GAP:
        warn(
            "The minimum of the dispersion is certified only to a relative "
            f"{minimum.gap:.1e}, not {_LARGEST_GAP:g}. Nearly collinear columns "
            "or extreme values can cause this."
        )
    return design.R_inverse @ minimum.coef, minimum


def _scale(
    design: Design, slopes: Array, resid: Array, score: Score, tau: str | float
) -> tuple[float, str, str]:
    """Tau (NaN if there is none), the name of its method, and what the user must be told."""
    if not isinstance(tau, str):
        return positive(tau, "tau"), "given", ""
    noise = median(design.rounding(slopes))
    value, description = gamma._tau(resid, design.p, score, tau, rounding=noise)
    method, _, caution = description.partition("; ")
    return value if value > 0 else math.nan, method, caution


def _cautions(design: Design, resid: Array, about_tau: str, no_level_scale: bool) -> list[str]:
    """Warn of whatever cannot be inferred, in one message, and keep it for the summary."""
    cautions = [about_tau] if about_tau else []
    if not np.ptp(resid):
        cause = "The fit is perfect" if np.ptp(design.y) else "The response is constant"
        cautions = [
            f"{cause}: every residual is 0, so the data give no estimate of the error scale. "
            "Standard errors, tests and intervals that need one are NaN."
        ]
    elif no_level_scale:
        few = design.n <= design.p + 2
        cause = "There are too few rows" if few else "Too many residuals are tied at their centre"
        cautions.append(f"{cause} to estimate the intercept's standard error, so it is NaN.")
    if cautions:
        warn(" ".join(cautions))
    return cautions
