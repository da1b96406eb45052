"""Jaeckel's R-estimate of a linear model, and its inference (chapter 3)."""

from dataclasses import dataclass

import numpy as np

from rankbook._core.drop import dispersion, drop_in_dispersion, drop_statistic, drop_to, drop_under
from rankbook._core.errors import PLAIN, Errors, read_errors
from rankbook._core.inference import infer
from rankbook._core.minimum import jaeckel
from rankbook._core.weighted import weighted_dispersion, weighted_jaeckel
from rankbook._core.weighted_inference import infer_weighted, read_weights
from rankbook._input.call import accepts_formula
from rankbook._input.hypothesis import parse_hypothesis, reduction
from rankbook._input.options import choose, count, error_rate
from rankbook._input.sample import Sample, read_sample
from rankbook._messages import require_memory
from rankbook._results.fit import Fit, solution_of
from rankbook._results.summary import Summary, method_name, with_details
from rankbook._results.test import TestResult, f_test
from rankbook._solvers.dispersion._certificate import duality_gap
from rankbook._types import Data, Hypothesis, Labelled, Response, RowOption
from rankbook.diagnostics import Limits, simulate_studentized, studentize
from rankbook.scores import Score, as_score

__all__ = ["RankFit", "dispersion", "drop_in_dispersion", "drop_statistic", "duality_gap", "fit"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RankFit(Fit):
    r"""The result of `fit`: all that a `Fit` has, and what follows from the dispersion.

    Attributes
    ----------
    dispersion : float
        The minimum of :math:`D(b) = \sum_i a_i e_{(i)}(b)`, with :math:`\sum_i a_i^2 = n + 1`.
        With `rounded_to` it is D at the estimate, and the gap is that of the averaged dispersion.
        With `weights` it is the weighted sum over pairs, scaled to equal D if they are all equal.
    duality_gap : float
        A computed bound on how far `dispersion` is above the true minimum, relative to it.
    tau : float
        The scale :math:`\hat\tau` of the slopes; NaN if the residuals cannot give one. It
        is the scale under one law: the sandwich does not use it.
    tau_intercept : float
        The scale :math:`\hat\tau_S` of the fitted level at the mean of X.
    """

    dispersion: float
    duality_gap: float
    tau: float
    tau_intercept: float
    _tau_method: str
    _intercept_method: str

    @property
    def rsquared(self) -> float:
        r""":math:`RD / (RD + (n-p-1)\hat\tau/2)`, for the drop :math:`RD` from the null model."""
        solution = solution_of(self)
        if solution.weights is None:
            drop = drop_to(solution, self.score, np.zeros(self.nobs))
        else:
            drop = max(
                weighted_dispersion(solution.sample.yc, solution.weights) - self.dispersion, 0
            )
        if self.dispersion == 0 < drop:
            return 1.0
        return drop / (drop + self.df_resid * self.tau / 2)

    @property
    def leverage(self) -> Labelled:
        """The diagonal of the least-squares hat matrix, which depends on X alone."""
        design = solution_of(self).design
        return design.label_rows(design.leverage)

    @property
    def resid_studentized(self) -> Labelled:
        """Each residual over an estimate of its standard deviation (chapter 10).

        In a small sample many lie beyond ±2 by chance: judge them by `studentized_limits`.
        """
        solution_of(self).require_plain("Studentizing", "resid, or a fit with the default options")
        e, design = solution_of(self).resid, solution_of(self).design
        scales = self.dispersion, self.tau, self.tau_intercept
        return design.label_rows(studentize(e, design.leverage, design.p, *scales))

    def studentized_limits(
        self, alpha: float = 0.05, *, replications: int = 1000, seed: int | tuple[int, ...] = 0
    ) -> Limits:
        """Limits for `resid_studentized`, from fits to normal errors on this design (chapter 10).

        The simulated fits have this fit's options. The law of their studentized residuals depends
        neither on the coefficients nor on the scale of the errors.

        Parameters
        ----------
        alpha : float
            The share of rows, or of samples, that may exceed the limits.
        replications, seed
            The number of simulated samples, and the seed of their errors.
        """
        solution, alpha = solution_of(self), error_rate(alpha)
        solution.require_plain("Studentizing", "resid, or a fit with the default options")
        shape = count(replications, "replications", round(1 / alpha)), self.nobs
        require_memory(shape[0] * shape[1], "The simulation", "Ask for fewer replications.")
        Y = np.random.default_rng(seed).normal(size=shape)
        options = self.score, self._tau_method, self._intercept_method == "median"
        return Limits(alpha, simulate_studentized(solution.design, Y, *options))

    def drop_test(self, hypothesis: Hypothesis | Fit) -> TestResult:
        r"""Test :math:`R\beta = r` by how much it raises the minimum dispersion (chapter 3).

        .. math:: F = \frac{RD / q}{\hat\tau / 2}

        Parameters
        ----------
        hypothesis
            As for `wald_test`, but about slopes only: the dispersion ignores the intercept.
            Or a fit of the reduced model to the same rows, of which only the columns are used.
        """
        solution = solution_of(self)
        solution.require_plain("The drop test", "wald_test")
        if isinstance(hypothesis, Fit):
            null = reduction(solution.sample, solution_of(hypothesis).sample)
        else:
            null = parse_hypothesis(solution.design, hypothesis)
        F = drop_statistic(drop_under(solution, self.score, null), null.q, self.tau)
        return f_test("Drop in dispersion test", null.text, F, null.q, self.df_resid, null.note)

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        details = [("Intercept", self._intercept_method)]
        if self.cov_type == "iid":
            details = [
                ("Tau", f"{self.tau:.4g} ({method_name(self._tau_method)})"),
                ("Intercept", f"{self._intercept_method}, scale {self.tau_intercept:.4g}"),
            ]
        if solution_of(self).weights is not None:
            details.append(("Weights", "fixed, on pairs of rows; each row is one observation"))
        details += [
            ("Dispersion", f"{self.dispersion:.6g} (duality gap {self.duality_gap:.1g})"),
            ("R-squared", f"{self.rsquared:.3f}"),
        ]
        return with_details(super().summary(alpha), details)


@accepts_formula
def fit(
    y: Response,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    tau: str | float = "ksm",
    intercept: str = "median",
    cov: str = "iid",
    cluster: RowOption | None = None,
    rounded_to: float | None = None,
    weights: RowOption | None = None,
    missing: str = "drop",
) -> RankFit:
    r"""Fit a linear model by minimizing Jaeckel's dispersion, exactly (chapter 3).

    .. math:: \hat\beta = \arg\min_b \sum_i a_n(R_i(b)) \, (Y_i - x_i'b)

    The defaults follow the conventions of R's Rfit, whose inference is for independent errors
    with one continuous law. The result's `cautions` say when the data speak against that.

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
    cov : {"iid", "sandwich"}
        Standard errors for errors with one law, or with any laws (chapter 11). The estimate is
        the same. With the sandwich each combination has its own degrees of freedom.
    cluster : str or array_like, optional
        A column's name, or a label for each row. Errors may be dependent within a cluster.
        It implies the sandwich.
    rounded_to : float, optional
        The step in which the response was recorded, such as 1 for whole numbers. Each response
        is spread evenly over its step, which removes the pull of ties on the estimate.
    weights : str or array_like, optional
        A column's name, or a number for each row. The slopes minimize
        :math:`\sum_{i<j} w_i w_j |e_i - e_j|`, and the intercept is the weighted median residual
        (chapter 12). A zero drops its row. Whole numbers give the estimate of the replicated rows,
        but not their standard errors: these count each row once, and take the weights to be
        fixed, on any scale. Weights say nothing about the errors' spread; if that differs, use
        the sandwich. For Wilcoxon scores and the median intercept only, without `rounded_to`.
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
    sample = read_sample(y, X, missing=missing, extras={"cluster": cluster, "weights": weights})
    return fit_sample(sample, as_score(score), tau, intercept, read_errors(sample, cov, rounded_to))


def fit_sample(
    sample: Sample,
    score: Score,
    tau: str | float,
    intercept: str,
    errors: Errors = PLAIN,
    *,
    slopes_only: bool = False,
) -> RankFit:
    """`fit`, on data that have been read."""
    by_median = choose(intercept, ("median", "hodges-lehmann"), "intercept") == "median"
    if "weights" in sample.extras:
        w = read_weights(sample, score, by_median, errors)
        slopes, gap = weighted_jaeckel(sample, w)
        solution, scale, level_scale = infer_weighted(sample, slopes, w, tau, errors)
        least = weighted_dispersion(solution.resid, w)
    else:
        slopes, gap = jaeckel(sample, score, errors.step)
        a, u = score.standardized(sample.n), 0.5 if by_median else None
        solution, scale, level_scale = infer(sample, slopes, score, a, u, tau, errors, slopes_only)
        least = dispersion(solution.resid, a)
    return RankFit(
        solution,
        score=score,
        dispersion=least,
        duality_gap=gap,
        tau=scale.value,
        tau_intercept=level_scale,
        _tau_method=scale.method,
        _intercept_method=intercept,
    )
