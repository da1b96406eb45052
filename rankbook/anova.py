"""Analysis of variance and covariance by drops in dispersion (chapter 10)."""

from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.design import Design, build_design
from rankbook._input.hypothesis import parse_hypothesis
from rankbook._messages import listed, warn
from rankbook.regression import RankFit, _fit
from rankbook.scores import Score, as_score

__all__ = ["anova"]


def anova(
    formula: Any,
    data: Any,
    *,
    score: Score | str = "wilcoxon",
    tau: str | float = "ksm",
    missing: str = "drop",
) -> pd.DataFrame:
    r"""Test each term of a model against the model without it: type III (chapter 10).

    Every factor is coded to sum to zero, whatever the formula asks, so a main effect is an
    equally weighted average over the factors it interacts with. A factor that interacts with a
    covariate is tested where that covariate is 0: centre it, with ``center(x)``, to test at
    its mean. Each test is :math:`F = (RD/q) / (\hat\tau/2)`, with the full model's
    :math:`\hat\tau`.

    Parameters
    ----------
    formula, data
        A formula and a DataFrame; or ``y`` and ``X``, whose columns are then the terms.
    score, tau, missing
        As for `rankbook.fit`.

    Returns
    -------
    DataFrame
        A row per term, with ``df``, ``drop``, ``F`` and ``pvalue``. A term that empty cells or
        collinear columns confound with another has no type III test: NaN, with a warning.

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.anova("time ~ poison * treat", rb.datasets.load("poisons"))[["df", "drop"]].round(2)
                  df  drop
    term
    poison         2  3.70
    treat          3  2.98
    poison:treat   6  0.88
    """
    design = build_design(formula, data, missing=missing, sum_coding=True)
    if not design.terms:
        raise ValueError("The model has no terms to test: put one on the right of '~'.")
    full = _fit(design, as_score(score), tau, "median", slopes_only=True)
    confounded = _confounded(design)
    if confounded:
        warn(
            f"Empty cells or collinear columns confound {listed(confounded)} with later terms, so "
            "there is no type III test of them and their rows are NaN. Simplify the model."
        )
    rows = [_row(full, term, testable=term not in confounded) for term in design.terms]
    return pd.DataFrame(rows, pd.Index(design.terms, name="term"), ["df", "drop", "F", "pvalue"])


def _row(full: RankFit, term: str, *, testable: bool) -> tuple[int, float, float, float]:
    design = full._design
    columns = [name for name in design.terms[term] if name not in design.aliased]
    if not (testable and columns):
        return len(columns), np.nan, np.nan, np.nan
    drop = full._drop(parse_hypothesis(design, columns))
    test = full._drop_test(term, drop, len(columns))
    return test.df, drop, test.statistic, test.pvalue


def _confounded(design: Design) -> list[str]:
    """The terms that help to make up an aliased column of another term."""
    owner = {name: term for term, names in design.terms.items() for name in names}
    found = {
        owner[source]
        for name in design.aliased
        for source in design.sources(name)
        if owner[source] != owner[name]
    }
    return [term for term in design.terms if term in found]
