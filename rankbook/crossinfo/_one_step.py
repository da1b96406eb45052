"""The fit that takes one step, of the length that the cross-information gives."""

import math
from dataclasses import dataclass

from rankbook._core.cautions import warn_of_scales
from rankbook._core.covariance import one_law
from rankbook._core.scale.level import median_level
from rankbook._core.scale.tau import Tau, tau_of_fit
from rankbook._core.solution import Solution
from rankbook._input.call import accepts_formula
from rankbook._input.sample import Sample, read_sample
from rankbook._results.fit import Fit, solution_of
from rankbook._results.summary import Summary, method_name, with_details
from rankbook._types import Array, Data, Response, Slopes
from rankbook.crossinfo._checks import about_crowding, exact_slopes, has_slope
from rankbook.crossinfo._formulas import RESOLUTION
from rankbook.crossinfo._result import NEAR_ZERO, NO_SLOPE, TIED
from rankbook.crossinfo._walk import walk
from rankbook.scores import Score, as_score

_METHOD = "cross-information"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OneStepFit(Fit):
    """The result of `rankbook.one_step_fit`, with all that any fit has.

    Attributes
    ----------
    tau : float
        The scale in the standard errors of the slopes.
    gamma : float
        The estimate of the cross-information behind it, A / tau.
    tau_method : str
        ``"cross-information"``, unless that search failed and the window estimate of
        `rankbook.gamma.tau` stands in.
    """

    tau: float
    tau_method: str
    _start: str

    @property
    def gamma(self) -> float:
        return math.sqrt(self.score.variance) / self.tau

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        tau = (
            [("Tau", f"{self.tau:.4g} ({method_name(self.tau_method)})")]
            if solution_of(self).design.p
            else []
        )
        return with_details(super().summary(alpha), [("Start", self._start), *tau])


@accepts_formula
def one_step_fit(
    y: Response,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    initial: str | Slopes = "least-squares",
    missing: str = "drop",
) -> OneStepFit:
    r"""Fit a linear model by one step from a preliminary estimate.

    .. math::
        \hat\beta_1 = \tilde\beta + \hat\gamma^{-1} (X_c'X_c)^{-1} S(\tilde\beta),
        \qquad \hat V = (A/\hat\gamma)^2 (X_c'X_c)^{-1},

    with :math:`\hat\gamma` from `rankbook.cross_information`. The estimate has the
    limiting distribution of Jaeckel's for every error law, with no reference density and
    no bandwidth, and the score need not be monotone. The intercept is the median residual.

    Chapter 9 derives it. In its simulations these standard errors are more variable than
    those of `rankbook.fit`, and the intervals cover less often than they should when there
    are a few dozen observations. There ``initial="displaced"`` cures both faults. But its
    standard errors are too small, with a warning, if there are more than 0.15 n slopes, or
    :math:`0.15\sqrt n` for a score with a jump, such as the sign score.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
    score : Score or str
        Any score.
    initial : str or array_like
        ``"least-squares"``, ``"cell-medians"``, ``"least-absolute-deviations"``, or the
        slopes. Or ``"displaced"``: the slopes are Jaeckel's (for a score that is not monotone,
        one step from the Wilcoxon fit), and gamma comes from searches that start about two
        standard errors away from them. See `rankbook.cross_information`.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Returns
    -------
    OneStepFit
        If the search gives no estimate of gamma, as with a start at the R-estimate, a
        very poor start or heavy ties, the step is still taken to the change of sign, and
        the standard errors come from `rankbook.gamma.tau`. The summary and ``tau_method``
        say so. So does a warning, unless least squares has merely landed near the
        R-estimate, as it often does in small samples. There is a warning too if a score that
        is not monotone shows no sign of a positive gamma.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.one_step_fit("food_exp ~ income", rb.datasets.load("engel"))
    >>> round(float(fit.params["income"]), 3), fit.tau_method
    (0.538, 'cross-information')
    """
    sample, phi = read_sample(y, X, missing=missing), as_score(score)
    found = walk(sample, phi, initial, RESOLUTION)
    slopes, step, failure = found.end, found.step, found.failure
    name = initial if isinstance(initial, str) else "given"
    resid = sample.residuals(slopes)
    level, level_scale = median_level(resid, sample.p)

    tau, method, caution, notes = math.sqrt(phi.variance) * step, _METHOD, "", []
    if failure:
        tau, method, caution = _window_scale(sample, phi, slopes, failure)
        outcome = "are NaN" if math.isnan(tau) else "come from rankbook.gamma.tau instead"
        text = f"The search gave no estimate. {failure}. The slopes' standard errors {outcome}."
        by_chance = failure == NEAR_ZERO and step > 0 and name == "least-squares"
        if by_chance and not caution:
            notes = [text]
        else:
            caution = f"{text} {caution}".strip()
    else:
        caution = about_crowding(sample, phi, initial)
    if tau > 0 and not phi.nondecreasing and not has_slope(sample, phi, resid, tau):
        caution = f"{caution} {NO_SLOPE}.".strip()
    notes += warn_of_scales(sample, resid, caution, math.isnan(level_scale))
    covariance = one_law(sample.n, sample.p, tau, level_scale)
    solution = Solution("One-step rank fit", sample, slopes, level, covariance, tuple(notes))
    return OneStepFit(solution, score=phi, tau=tau, tau_method=method, _start=name)


def _window_scale(sample: Sample, score: Score, slopes: Array, failure: str) -> Tau:
    """Estimate tau as `rankbook.fit` does: the value, its method, and any caution.

    Only an exact fit shows ties. But a step that may have ended far from it keeps its own
    residuals, since the exact fit's would claim a precision that these slopes lack.
    """
    if failure in (NEAR_ZERO, TIED):
        slopes = exact_slopes(sample, score)
    return tau_of_fit(sample, slopes, sample.residuals(slopes), score)
