"""`resistant_fit`, and its result."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from rankbook._input.call import accepts_formula
from rankbook._input.options import choose
from rankbook._input.sample import Sample, read_sample
from rankbook._results.fit import Fit, solution_of
from rankbook._results.summary import Summary, with_details
from rankbook._solvers.ranking import median
from rankbook._types import Array, Data, Labelled, Response, RowOption, Slopes
from rankbook.resistant._estimates import bad_cluster, gr, hbr
from rankbook.resistant._inference import infer_resistant
from rankbook.resistant._limits import check_limits, given_distances
from rankbook.resistant._weights import continuous_columns, leverage_weights, squared_distances
from rankbook.scores import wilcoxon


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ResistantFit(Fit):
    """The result of `resistant_fit`: all that a `Fit` has, and what it made of each row.

    Attributes
    ----------
    method : str
        ``"hbr"`` or ``"gr"``.
    duality_gap : float
        A computed bound on how far the weighted dispersion is above its minimum, relative to it.
    scale : float
        The MAD of the residuals, by `weights`; for normal errors, their standard deviation.
    cutoff : float
        The robust distance beyond which a row is a leverage point.
    """

    method: str
    duality_gap: float
    scale: float
    cutoff: float
    _distances: Array
    _source: str

    @property
    def distances(self) -> Labelled:
        """Each row's robust distance from the centre of the continuous columns."""
        return solution_of(self).design.label_rows(self._distances)

    @property
    def weights(self) -> Labelled:
        """Each row's weight, from 0 to 1: for GR its own, and for HBR the mean over its pairs."""
        return solution_of(self).design.label_rows(np.asarray(solution_of(self).weights))

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        far, light = (self._distances > self.cutoff).sum(), (self.weights < 0.5).sum()
        details = [
            ("Distances", f"{self._source}; {far} beyond {self.cutoff:.3g}"),
            ("Weights", f"{light} below 0.5 (duality gap {self.duality_gap:.1g})"),
            ("Scale", f"{self.scale:.4g}"),
        ]
        return with_details(super().summary(alpha), details)


@accepts_formula
def resistant_fit(
    y: Response,
    X: Data,
    *,
    method: str = "hbr",
    cluster: RowOption | None = None,
    distances: RowOption | None = None,
    initial: Slopes | None = None,
    screen: bool = True,
    missing: str = "drop",
) -> ResistantFit:
    r"""Fit a linear model that rows far out in X cannot capture (chapter 12).

    .. math:: \hat\beta = \arg\min_b \sum_{i<j} b_{ij} \, |e_i(b) - e_j(b)|

    The weights come from searches that are repeatable, though not exhaustive. Given the weights,
    the minimum is exact. The intercept is the median residual. The standard errors are the
    sandwich's; for HBR they add the square of the move that comes of starting again from the
    estimate. The limit is 200,000 rows.

    The order of the rows and the units do not matter. Reversing a variable's sign can: the searches
    may end elsewhere, and HBR's published cutoff is not symmetric in the residuals.

    Parameters
    ----------
    y, X
        As for `rankbook.fit`.
    method : {"hbr", "gr"}
        ``"gr"`` has :math:`b_{ij} = w_i w_j`, with the `leverage_weights` of the rows, and so
        distrusts every far row. ``"hbr"`` also looks at the residuals from least trimmed squares
        (see `outlyingness`), and keeps the far rows that agree with the rest.
    cluster : str or vector, optional
        Labels of groups within which the errors may be dependent.
    distances : str or vector, optional
        Robust distances, not squared. By default they come from the minimum covariance
        determinant (MCD) of the columns that are no factor and take more than two values. The
        number of those columns sets the cutoff, for given distances too.
    initial : vector or dict, optional
        For HBR, the intercept and slopes to use in place of least trimmed squares.
    screen : bool
        HBR's weights limit the pull of each row, but many rows together can still drag the line.
        So if more than a tenth of the rows are far, and lie off the fit to the others, they are
        left out, with a warning. False gives the published estimate in every case.
    missing : {"drop", "raise"}
        Drop the rows with a missing value, with a warning, or refuse them.

    Examples
    --------
    >>> import rankbook as rb
    >>> stars = rb.datasets.load("star")
    >>> print(rb.fit("light ~ temp", stars).params["temp"].round(2))
    -0.48
    >>> fit = rb.resistant_fit("light ~ temp", stars)
    >>> print(fit.params["temp"].round(2), sorted(fit.weights.nsmallest(4).index))
    1.68 [10, 19, 29, 33]
    """
    if choose(method, ("hbr", "gr"), "method") == "gr" and initial is not None:
        raise ValueError("initial is for method='hbr'. The weights of 'gr' depend on X alone.")
    sample = read_sample(y, X, missing=missing, extras={"cluster": cluster, "distances": distances})
    check_limits(sample)
    columns = continuous_columns(sample.design)
    if distances is None:
        Q, source, about_distances = squared_distances(sample.design, columns)
    else:
        Q, source = given_distances(sample) ** 2, "given"
        about_distances = ""
    w, about_screen = leverage_weights(Q, max(len(columns), 1)), ""
    if method == "gr":
        estimate = again = gr(sample, w)
    else:
        bad = bad_cluster(sample, w, Q) if screen else np.zeros(sample.n, dtype=bool)
        estimate = hbr(sample, w, ~bad, None if initial is None else _residuals(sample, initial))
        resid = sample.residuals(estimate.slopes)
        again = hbr(sample, w, ~bad, resid - median(resid[~bad]))
        about_screen = _about_screen(int(bad.sum()), sample.n)
    title = f"Resistant rank regression ({method.upper()})"
    solution, scale = infer_resistant(
        title, sample, estimate, again.slopes, [about_distances, about_screen]
    )
    return ResistantFit(
        solution,
        score=wilcoxon(),
        method=method,
        duality_gap=estimate.gap,
        scale=scale,
        cutoff=float(special.chdtri(max(len(columns), 1), 0.05)) ** 0.5,
        _distances=np.sqrt(Q),
        _source=source,
    )


def _residuals(sample: Sample, initial: Slopes) -> Array:
    """About the given line; if it has no intercept, about their median."""
    design = sample.design
    resid = sample.y - design.X @ design.slopes_from(initial, "initial")
    values = pd.Series(initial)
    if "Intercept" not in values.index and len(values) < len(design.names):
        return resid - median(resid)
    intercept = float(values.get("Intercept", values.iloc[0]))
    if not np.isfinite(intercept):
        raise ValueError(f"initial must be finite, but its intercept is {intercept}.")
    return resid - intercept


def _about_screen(bad: int, n: int) -> str:
    return (
        f"{bad} of the {n} rows lie far out in X and off the fit to the others. So many would drag "
        "even HBR, and they were given weight 0. They may be a second population, or a sign of "
        "curvature: see rankbook.plots.outlier_map. screen=False keeps them."
    ) * bool(bad)
