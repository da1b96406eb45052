"""The fit that takes one step, of the length that the cross-information gives."""

import math
from dataclasses import dataclass
from typing import Any

from scipy import special

from rankbook._initial import initial_slopes
from rankbook._input.design import Design, build_design
from rankbook._results.fit import Fit
from rankbook._results.level import median_level
from rankbook._solvers.ranking import average_scores
from rankbook.crossinfo._regression import RESOLUTION, centred_scores, line_search
from rankbook.crossinfo._result import Floats
from rankbook.regression import _cautions, _scale
from rankbook.scores import Score, as_score

_METHOD = "cross-information"
_NOT_ENOUGH = (
    "One step was not enough: the rank test rejects the fitted slopes at the 5% level, so the "
    "start is poor. Use another start, such as 'least-absolute-deviations', or rankbook.fit."
)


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

    tau_method: str
    _start: str
    _cautions: tuple[str, ...]

    @property
    def tau(self) -> float:
        return self._slope_scale

    @property
    def gamma(self) -> float:
        return math.sqrt(self.score.variance) / self.tau

    def _title(self) -> str:
        return "One-step rank fit"

    def _details(self) -> list[tuple[str, str]]:
        tau = [("Tau", f"{self.tau:.4g} ({self.tau_method})")] if self._design.p else []
        return [("Start", self._start), *tau]

    def _notes(self) -> list[str]:
        return list(self._cautions)


def one_step_fit(
    y: Any,
    X: Any,
    *,
    score: Score | str = "wilcoxon",
    initial: Any = "least-squares",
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
    are a few dozen observations.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
    score : Score or str
        Any score.
    initial : str or array_like
        ``"least-squares"``, ``"cell-medians"``, ``"least-absolute-deviations"``, or the
        slopes.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Returns
    -------
    OneStepFit
        If the search gives no estimate of gamma, as when the start is already at the
        R-estimate, the step is still taken to the change of sign, and the standard errors
        come from `rankbook.gamma.tau`. A warning and the summary say so. They also say if
        the rank test rejects the result, which shows that the start was poor.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.one_step_fit("food_exp ~ income", rb.datasets.load("engel"))
    >>> round(float(fit.params["income"]), 3), fit.tau_method
    (0.538, 'cross-information')
    """
    design, phi = build_design(y, X, missing=missing), as_score(score)
    slopes = initial_slopes(design, initial)
    step, failure = math.nan, None
    if design.p:
        direction, _, step, failure = line_search(design, phi, slopes, RESOLUTION)
        if step < math.inf:
            slopes = slopes + step * direction
    resid = design.residuals(slopes)
    level, level_scale = median_level(resid, design.p)

    tau, method, caution = math.sqrt(phi.variance) * step, _METHOD, ""
    if failure:
        tau, method, caution = _stand_in(design, phi, slopes, failure)
    if tau > 0 and _rejected(design, phi, resid):
        caution = f"{caution} {_NOT_ENOUGH}".strip()
    cautions = _cautions(design, resid, caution, math.isnan(level_scale))
    return OneStepFit(
        _design=design,
        _slopes=slopes,
        _level=level,
        _slope_scale=tau,
        _level_scale=level_scale,
        score=phi,
        tau_method=method,
        _start=initial if isinstance(initial, str) else "given",
        _cautions=tuple(cautions),
    )


def _stand_in(design: Design, score: Score, slopes: Floats, failure: str) -> tuple[float, str, str]:
    """Estimate tau by a window, when the search could not; also what to tell the user."""
    tau, method, caution = _scale(design, slopes, design.residuals(slopes), score, "ksm")
    outcome = "are NaN" if math.isnan(tau) else "come from rankbook.gamma.tau instead"
    text = f"The search gave no cross-information. {failure}. The slopes' standard errors {outcome}"
    return tau, method, f"{text}. {caution}".strip()


def _rejected(design: Design, score: Score, resid: Floats) -> bool:
    """Whether the rank test rejects the slopes that left these residuals."""
    S = design.Q.T @ average_scores(resid, centred_scores(score, design.n))
    return bool(S @ S / score.variance > special.chdtri(design.p, 0.05))
