"""A confidence interval for one slope, by inverting the rank-score test."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import stats

from rankbook._core.starts import least_squares
from rankbook._input.call import accepts_formula
from rankbook._input.options import error_rate, positive
from rankbook._input.sample import Sample, read_sample
from rankbook._messages import listed, warn
from rankbook._solvers.bracket import last_above
from rankbook._types import Array, Data, Response
from rankbook.rankscores import integrated_scores, path_of
from rankbook.ranktests._cautions import LARGEST_SIZE, excess, implied_size, variance_ratio
from rankbook.ranktests._problem import Problem, adjust, has_errors, pose
from rankbook.scores import Score, as_score


@accepts_formula
def rank_score_interval(
    y: Response,
    X: Data,
    coefficient: str,
    *,
    score: Score | str = "wilcoxon",
    alpha: float = 0.05,
    df: float | None = None,
    missing: str = "drop",
) -> tuple[float, float]:
    r"""Find the values of one slope that the rank-score test does not reject.

    Let :math:`\hat b(t)` be the rank scores of :math:`Y - t x_j` on the other columns, and d the
    least-squares residual of :math:`x_j` on them. Then :math:`d'\hat b(t)` is a nonincreasing
    step function (chapter 6), and the interval is the closure of

    .. math:: \{t : |d'\hat b(t)| \le z_{1-\alpha/2}\, A(\varphi)\, \|d\|\}.

    Its ends are jumps of that function, found to rounding error without interpolation. That
    takes some tens of rank-score processes, each costing as much as one test.

    Parameters
    ----------
    y, X : array_like, or a formula and a DataFrame
        The response and the full design.
    coefficient : str
        The name of the slope; the columns of an array are ``"x1"``, ``"x2"`` and so on.
    score : Score or str
        Any nondecreasing score. ``rb.scores.quantile(u)`` gives an interval for the slope of
        the u-th regression quantile. Like the test, it assumes errors with one distribution.
    alpha : float
        One minus the confidence level.
    df : float, optional
        Take the critical value from Student's t with these degrees of freedom, in place of
        the normal, which ``numpy.inf`` also gives.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Returns
    -------
    lower, upper : float
        An end is infinite if the test rejects nothing on that side. Both are NaN, with a
        warning, if the response is constant or the model fits it perfectly.

    Warns
    -----
    RankbookWarning
        If there are so many other columns, as with small blocks, that the scores' variance
        implies a coverage under 92% for the 95% interval. The warning gives the `alpha` that
        corrects for it. Also if many observations tie at an end, as those of a rounded response
        do at zero, and the test rejects that end itself.

    Examples
    --------
    >>> import rankbook as rb
    >>> tobacco = rb.datasets.load("tobacco")
    >>> model = "log_burn ~ nitrogen + chlorine + potassium"
    >>> lower, upper = rb.rank_score_interval(model, tobacco, "potassium")
    >>> round(lower, 3), round(upper, 3)
    (0.14, 0.291)
    """
    score, tail = as_score(score), error_rate(alpha) / 2
    law = stats.norm() if df is None or df == np.inf else stats.t(positive(df, "df"))
    if not score.nondecreasing:
        raise ValueError(
            f"The {score.name} score is not nondecreasing, so the values that its test accepts "
            "need not form an interval. Use another score, or test single values."
        )
    problem = _one_slope(read_sample(y, X, missing=missing), coefficient)
    if not has_errors(problem.full):
        return np.nan, np.nan
    critical = float(law.isf(tail))
    ratio = variance_ratio(problem, _scores_at(problem, score, _slope(problem)), score)
    if implied_size(ratio, 1) > LARGEST_SIZE:
        warn(
            f"{excess(problem, ratio)}, so the interval is too short. "
            f"alpha={2 * law.sf(critical * np.sqrt(ratio)):.2g} gives about the coverage that "
            f"alpha={2 * tail:g} should."
        )
    return _ends(problem, score, critical)


def _one_slope(sample: Sample, coefficient: str) -> Problem:
    if isinstance(coefficient, str):
        problem = pose(sample, coefficient)
        if np.count_nonzero(problem.hypothesis.R) == 1 and not problem.hypothesis.r.any():
            return problem
    raise ValueError(
        f"coefficient must be the name of one slope, not {coefficient!r}. "
        f"The slopes are {listed(sample.design.names[1:], 20)}."
    )


def _slope(problem: Problem) -> float:
    """Return the least-squares estimate of the tested slope."""
    return float(
        least_squares(problem.full.design, problem.full.yc)[problem.hypothesis.pivots[0] - 1]
    )


def _scores_at(problem: Problem, score: Score, t: float) -> Array:
    """Return the centred scores b(t)."""
    full, j = problem.full, problem.hypothesis.pivots[0] - 1
    noise = full.rounding(t * np.eye(full.p)[j])
    shifted = replace(problem.reduced, y=full.yc - t * full.design.Xc[:, j], y_noise=noise)
    return integrated_scores(path_of(shifted), score) - score.mean


def _ends(problem: Problem, score: Score, critical: float) -> tuple[float, float]:
    """Return the first and last t at which ``|d'b(t)| <= critical * A * norm(d)``."""
    full, reduced, j = problem.full, problem.reduced, problem.hypothesis.pivots[0] - 1
    x = full.design.Xc[:, j]
    d = adjust(x, reduced.design)
    length = float(np.linalg.norm(d))
    level = critical * np.sqrt(score.variance) * length

    slopes = least_squares(full.design, full.yc)
    resolution = 1e-12 * float(np.median(np.abs(full.yc[full.yc != 0])) / np.std(d))
    step = (1 + critical) * float(np.std(full.residuals(slopes))) / length

    def lower_end(sign: int) -> float:
        """Return the lower end for the slope of ``sign * x``."""
        # As t falls without limit the errors cease to count, and the scores become those of x.
        far = replace(reduced, y=sign * x, y_noise=4 * np.spacing(np.abs(full.design.X[:, j])))
        if sign * d @ integrated_scores(path_of(far), score) <= level * (1 + 1e-9):
            return -np.inf
        return last_above(
            lambda t: _scores_at(problem, score, sign * t),
            full.yc,
            sign * d,
            level,
            start=float(sign * slopes[j]),
            step=step + resolution,
            resolution=resolution,
        )

    def check(end: float, inward: int) -> None:
        """Warn if the test rejects an end at which many observations tie.

        Every end is a jump, at which the verdict may go either way. But an ordinary jump is
        small: one observation joins the p + 1 on a plane, and only their scores change.
        """
        b = _scores_at(problem, score, end)
        if abs(d @ b) > 1.001 * level:
            inside = _scores_at(problem, score, end + inward * 8 * resolution)
            if np.sum(np.abs(b - inside) > 1e-9 * np.abs(b).max()) > reduced.p + 2:
                z = critical * (d @ b) / level
                warn(
                    f"The test rejects the end {end:.6g} itself (z = {z:.3f}), though not the "
                    "values just inside it: many observations tie there, as with a rounded "
                    "response. Read that end as excluded, and the coverage as doubtful."
                )

    # Whether the interval holds 0, or has any length, must not be left to rounding error.
    lower, upper = (0.0 if abs(t) <= 4 * resolution else t for t in (lower_end(1), -lower_end(-1)))
    if upper - lower <= 4 * resolution:
        warn(
            "The interval is a single point: so many residuals tie there that the test rejects "
            "every other value. If the response was rounded, this overstates the precision."
        )
        return (lower + upper) / 2, (lower + upper) / 2
    for end, inward in [(lower, 1), (upper, -1)]:
        if np.isfinite(end):
            check(end, inward)
    return lower, upper
