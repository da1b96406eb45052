"""The result of a linearized fit."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from rankbook._core.spread import Spread
from rankbook._results.fit import Fit, solution_of
from rankbook._results.summary import Summary, with_details
from rankbook._types import Array, Labelled


class Step(NamedTuple):
    """Where the step began, what measured its length, and the tau that the reference law gives."""

    start: Array
    start_name: str
    measure: Spread | float
    tau: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LinearizedFit(Fit):
    r"""The result of `linearized_fit`: all that a `Fit` has, and where the step began.

    Its standard errors, tests and Wald intervals assume that the errors have the shape of the
    reference law.

    Attributes
    ----------
    score : Score
        The efficient score :math:`\varphi_F` of the reference law.
    scale : float
        :math:`\hat\sigma`, the factor by which the reference law was stretched.
    signed : bool
        Whether the step used signed ranks.
    """

    _step: Step = field(kw_only=False)
    scale: float
    signed: bool

    @property
    def initial_params(self) -> Labelled:
        """The estimate that the step started from, laid out like `params`.

        Unless the fit is signed, the intercept is the median residual from the initial slopes.
        """
        return solution_of(self).design.label_params(self._step.start)

    @property
    def estimable(self) -> pd.DataFrame:
        """What each reported coefficient estimates, as a combination of all the parameters.

        A row for each entry of `params` that is not NaN, and a column for every parameter.
        With no collinear columns it is the identity matrix. Otherwise a combination of the
        parameters is estimable exactly when it is a combination of these rows.
        """
        design = solution_of(self).design
        weights = np.zeros((design.p + 1, len(design.names)))
        weights[:, design.kept] = np.eye(design.p + 1)
        weights[:, np.setdiff1d(range(len(design.names)), design.kept)] = self._aliases()
        return pd.DataFrame(weights, [design.names[k] for k in design.kept], design.names)

    def _aliases(self) -> Array:
        """How each dropped column is made from [1, X], with rounding noise set to zero."""
        design = solution_of(self).design
        shares = np.abs(design.aliases) * np.append(1.0, design.Xc.std(axis=0))[:, None]
        noise = np.tile(1e-9 * shares[1:].sum(axis=0), (design.p + 1, 1))
        noise[0] += 1e-13 * np.abs(design.x_mean) @ np.abs(design.aliases[1:])
        return np.where(shares > noise, design.aliases, 0.0)

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their inference, and how they were obtained."""
        _, start, measure, tau = self._step
        source = f"from the {measure.name}" if isinstance(measure, Spread) else "given"
        details = [
            ("Initial estimate", start),
            ("Scale", f"{self.scale:.4g} ({source})"),
            ("Tau", f"{tau:.4g} (from the reference shape)"),
            ("Intercept", "signed-rank step" if self.signed else "median residual"),
        ]
        notes = [
            "The standard errors assume that the errors have the shape of the reference law. "
            "Those of rankbook.fit and rankbook.one_step_fit do not."
        ]
        for name, row in self.estimable.iterrows() if solution_of(self).design.aliased else ():
            others = row[(row != 0) & (row.index != name)]
            terms = [f"{'+' if w > 0 else '-'} {abs(w):.4g} * {k}" for k, w in others.items()]
            if terms:
                notes.append(f"The row {name} estimates {name} {' '.join(terms)}.")
        return with_details(super().summary(alpha), details, notes)
