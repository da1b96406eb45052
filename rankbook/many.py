"""Many responses on one design, as in a simulation or a permutation test."""

import numpy as np
import pandas as pd

from rankbook._core.many import estimate_all
from rankbook._input.columns import as_array, read_numeric
from rankbook._input.sample import read_sample
from rankbook._messages import listed, warn
from rankbook._results.many import ManyFits
from rankbook._types import Array, Data
from rankbook.scores import Score, as_score


def fit_many(
    Y: Data,
    X: Data,
    *,
    score: Score | str = "wilcoxon",
    tau: str | float = "ksm",
    missing: str = "drop",
) -> ManyFits:
    """`fit` for each column of Y, several times as fast as a loop (chapter 3).

    Every answer is exact, has its certificate, and does not depend on the other columns. A
    response with a missing or infinite value gets NaN, with a warning. The gain is greatest for
    a few hundred rows or fewer, and least where responses are tied or minima are flat.

    Parameters
    ----------
    Y : array or DataFrame of shape (n, m)
        A column for each response.
    X : array or DataFrame
        The regressors (``None`` for the location model). An intercept is always fitted.
    score, tau
        As for `fit`.
    missing : {"drop", "raise"}
        Drop the rows with a missing value in X, with a warning, or refuse them.

    Examples
    --------
    >>> import numpy as np, rankbook as rb
    >>> rng = np.random.default_rng(1)
    >>> X, Y = rng.normal(size=(30, 2)), rng.standard_t(3, size=(30, 500))
    >>> fits = rb.fit_many(Y, X)
    >>> fits.params.shape, fits.tau.shape, fits.conf_int().shape
    ((500, 3), (500,), (500, 3, 2))
    >>> np.allclose(fits.bse[7], rb.fit(Y[:, 7], X).bse)
    True
    """
    score = as_score(score)
    values, index, responses = _read_responses(Y)
    blank = np.zeros(len(values)) if index is None else pd.Series(0.0, index)
    design = read_sample(blank, X, missing=missing).design
    kept, names = values.T.compress(design.mask, axis=1), list(map(str, responses))
    found, cautions = estimate_all(design, kept, names, score, tau)
    for text, rows in cautions.items():
        warn(f"In {len(rows)} of {len(responses)} responses ({listed(responses[rows])}): {text}")
    return ManyFits(design, responses, found, score=score)


def _read_responses(Y: Data) -> tuple[Array, pd.Index | None, pd.Index]:
    """The numbers, the labels of their rows if they have any, and those of their columns."""
    table = Y if isinstance(Y, pd.DataFrame) else as_array(Y, "Y")
    if table.ndim != 2 or not table.size:
        raise ValueError(
            "Y must have a row for each observation and a column for each response, but its "
            f"shape is {table.shape}. For a single response, use rankbook.fit."
        )
    values, frame = np.asarray(table), pd.DataFrame(table, copy=False)
    if values.dtype.kind not in "biuf":
        values = np.column_stack([read_numeric(y, f"Y[{name!r}]") for name, y in frame.items()])
    return values.astype(float, copy=False), getattr(table, "index", None), frame.columns
