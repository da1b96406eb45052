"""The result of a linearized fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rankbook._results.fit import Fit
from rankbook._scale import Spread
from rankbook._types import Array


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LinearizedFit(Fit):
    r"""What `rankbook.linearized_fit` returns.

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

    scale: float
    signed: bool
    _start: Array
    _start_name: str
    _measure: Spread | float
    _caution: str

    @property
    def initial_params(self) -> Any:
        """The estimate that the step started from, laid out like `params`.

        Unless the fit is signed, the intercept is the median residual from the initial slopes.
        """
        return self._design.label_params(self._start)

    @property
    def estimable(self) -> pd.DataFrame:
        """What each reported coefficient estimates, as a combination of all the parameters.

        A row for each entry of `params` that is not NaN, and a column for every parameter.
        With no collinear columns it is the identity matrix. Otherwise a combination of the
        parameters is estimable exactly when it is a combination of these rows.
        """
        design = self._design
        weights = np.zeros((design.p + 1, len(design.names)))
        weights[:, design.kept] = np.eye(design.p + 1)
        weights[:, np.setdiff1d(range(len(design.names)), design.kept)] = self._aliases()
        return pd.DataFrame(weights, [design.names[k] for k in design.kept], design.names)

    def _aliases(self) -> Array:
        """How each dropped column is made from [1, X], with rounding noise set to zero."""
        design = self._design
        shares = np.abs(design.aliases) * np.append(1.0, design.Xc.std(axis=0))[:, None]
        noise = np.tile(1e-9 * shares[1:].sum(axis=0), (design.p + 1, 1))
        noise[0] += 1e-13 * np.abs(design.x_mean) @ np.abs(design.aliases[1:])
        return np.where(shares > noise, design.aliases, 0.0)

    def _title(self) -> str:
        return f"Linearized {'signed-rank' if self.signed else 'rank'} fit"

    def _details(self) -> list[tuple[str, str]]:
        source = f"from the {self._measure.name}" if isinstance(self._measure, Spread) else "given"
        return [
            ("Initial estimate", self._start_name),
            ("Scale", f"{self.scale:.4g} ({source})"),
            ("Tau", f"{self._slope_scale:.4g} (from the reference shape)"),
            ("Intercept", "signed-rank step" if self.signed else "median residual"),
        ]

    def _notes(self) -> list[str]:
        notes = [
            "The standard errors assume that the errors have the shape of the reference law. "
            "Those of rankbook.fit and rankbook.one_step_fit do not."
        ]
        for name, row in self.estimable.iterrows() if self._design.aliased else ():
            others = row[(row != 0) & (row.index != name)]
            terms = [f"{'+' if w > 0 else '-'} {abs(w):.4g} * {k}" for k, w in others.items()]
            if terms:
                notes.append(f"The row {name} estimates {name} {' '.join(terms)}.")
        return [*notes, self._caution] if self._caution else notes
