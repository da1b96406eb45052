"""Analysis of variance and covariance by drops in dispersion (chapter 10)."""

from itertools import permutations

import numpy as np
import pandas as pd
from scipy import stats

from rankbook._core.drop import drop_statistic, drop_under
from rankbook._core.errors import read_errors
from rankbook._input.design import Design
from rankbook._input.hypothesis import Null, carry_over, parse_hypothesis
from rankbook._input.sample import read_sample, sum_coded
from rankbook._messages import listed, warn
from rankbook._results.fit import Fit, solution_of, wald
from rankbook._types import Array, Data, Response, RowOption
from rankbook.regression import RankFit, fit_sample
from rankbook.scores import Score, as_score

__all__ = ["anova"]

_DEFAULTS = "wilcoxon", "ksm", "iid", None, "drop"


def anova(
    formula: Response | Fit,
    data: Data = None,
    *,
    score: Score | str = "wilcoxon",
    tau: str | float = "ksm",
    cov: str = "iid",
    cluster: RowOption | None = None,
    rounded_to: float | None = None,
    missing: str = "drop",
) -> pd.DataFrame:
    r"""Test each term of a model against the model without it: type III (chapter 10).

    Every factor is coded to sum to zero, whatever the formula asks, so a main effect is an
    equally weighted average over the factors it interacts with. A factor that interacts with a
    covariate is tested where that covariate is 0, with a warning if that is not its centre:
    write ``center(x)`` to test at its mean. Numbers and booleans are covariates unless they are
    put in ``C()``. In ``a / b`` the levels of `b` are counted within `a`, whatever their labels
    and however many there are, and `a` is tested on their equally weighted average.
    Each test is :math:`F = (RD/q) / (\hat\tau/2)`, with the full model's :math:`\hat\tau`.

    Parameters
    ----------
    formula, data
        A formula and a DataFrame; or ``y`` and ``X``, whose columns are then the terms; or
        a fit alone, which brings its own options. One that minimizes no dispersion gets Wald tests.
    score, tau, missing
        As for `rankbook.fit`.
    cov, cluster, rounded_to
        As for `rankbook.fit`. With any of them the tests are Wald tests (chapter 11), and the
        table has each test's ``df_denom`` in place of ``drop``.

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
    if isinstance(formula, Fit):
        options = score, tau, cov, rounded_to, missing
        if data is not None or cluster is not None or options != _DEFAULTS:
            raise ValueError("A fit has its own data and options: call anova(fit) with no others.")
        full, design = formula, _checked(sum_coded(solution_of(formula).design))
    else:
        extras = {"cluster": cluster}
        sample = read_sample(formula, data, missing=missing, sum_coding=True, extras=extras)
        design, errors = _checked(sample.design), read_errors(sample, cov, rounded_to)
        full = fit_sample(sample, as_score(score), tau, "median", errors, slopes_only=True)

    solution = solution_of(full)
    nulls = _hypotheses(design, solution.design)
    table = pd.DataFrame({"df": _degrees_of_freedom(design)})
    if isinstance(full, RankFit) and solution.plain:
        drops = {term: drop_under(solution, full.score, null) for term, null in nulls.items()}
        table["drop"] = pd.Series(drops, dtype=float)
        table["F"] = drop_statistic(table["drop"], table["df"], full.tau)
        table["pvalue"] = stats.f.sf(table["F"], table["df"], full.df_resid)
    else:
        tests = {term: wald(solution, null) for term, null in nulls.items()}
        for column, field in {"df_denom": "df_denom", "F": "statistic", "pvalue": "pvalue"}.items():
            table[column] = pd.Series({t: getattr(tests[t], field) for t in tests}, dtype=float)
    return table.rename_axis("term")


def _checked(design: Design) -> Design:
    """Warn of whatever makes the table differ from the one expected."""
    if not design.terms:
        raise ValueError("The model has no terms to test: put one on the right of '~'.")
    _warn_of_aliases(design)
    _warn_of_codes(design)
    _warn_of_origins(design)
    return design


def _kept(design: Design, term: str) -> list[str]:
    aliased = design.aliased
    return [name for name in design.terms[term] if name not in aliased]


def _degrees_of_freedom(design: Design) -> pd.Series:
    return pd.Series({term: len(_kept(design, term)) for term in design.terms})


def _hypotheses(design: Design, fitted: Design) -> dict[str, Null]:
    """For each term that has a type III test, the hypothesis that its coefficients are 0.

    They are the coefficients of `design`, and the hypothesis is stated in those of `fitted`.
    """
    untestable = _untestable(design)
    terms = [term for term in design.terms if term not in untestable]
    nulls = {term: parse_hypothesis(design, _kept(design, term)) for term in terms}
    return {term: carry_over(null, design, fitted) for term, null in nulls.items()}


def _untestable(design: Design) -> list[str]:
    """The terms that have no column left, or help to make up an aliased column of another."""
    owner = {name: term for term, names in design.terms.items() for name in names}
    confounded = {
        owner[source]
        for name in design.aliased
        for source in design.sources(name)
        if owner[source] != owner[name]
    }
    return [term for term in design.terms if term in confounded or not _kept(design, term)]


def _warn_of_aliases(design: Design) -> None:
    short = [t for t, names in design.terms.items() if not names or _kept(design, t) != names]
    if not short:
        return
    text = f"Collinear columns or empty cells take degrees of freedom from {listed(short)}."
    if untestable := _untestable(design):
        text += f" They leave no type III test of {listed(untestable)}: NaN. Simplify the model."
    warn(text)


def _warn_of_codes(design: Design) -> None:
    """With no factor at all, a column of a few whole numbers was probably meant as one."""
    if not design.encoder.only_covariates:
        return
    bare = [term for term, used in design.encoder.variables.items() if used == [term]]
    values = {term: np.unique(_columns(design, [term])) for term in bare}
    few = range(3, min(8, design.n // 2) + 1)  # two codes give the same test either way
    if codes := [term for term, v in values.items() if len(v) in few and not (v % 1).any()]:
        warn(
            f"The model has no factor: the whole numbers in {listed(codes)} are a covariate, "
            f"with one slope. If they are labels, write C({codes[0]}); if not, I({codes[0]})."
        )


def _warn_of_origins(design: Design) -> None:
    """A term that interacts with a covariate is tested at its 0, which is often an accident."""
    used = {term: set(names) for term, names in design.encoder.variables.items()}
    at_zero: dict[str, list[str]] = {}
    for term, larger in permutations(used, 2):
        extra = used[larger] - used[term]
        if used[term] < used[larger] and len(extra) == 1 and not extra & set(design.encoder.levels):
            alone = [other for other in used if used[other] == extra]
            # With no term of its own, the covariate is split among the columns of `larger`.
            split = _columns(design, [larger]).sum(axis=1, keepdims=True)
            if not _centred(_columns(design, alone) if alone else split):
                at_zero.setdefault(extra.pop(), []).append(term)
    for name, terms in at_zero.items():
        warn(
            f"The test of {listed(dict.fromkeys(terms))} is made where the term in {name!r} is 0, "
            "which is not its centre. Put that term in center(...) to test at its mean, or in "
            "C(...) if its values are labels."
        )


def _columns(design: Design, terms: list[str]) -> Array:
    position = {design.names[k]: j for j, k in enumerate(design.kept[1:])}
    return design.X[:, [position[name] for term in terms for name in _kept(design, term)]]


def _centred(columns: Array) -> bool:
    """Whether 0 is the midpoint of some column, as with codes of ±1, or is near its mean."""
    near_mean = np.abs(columns.mean(axis=0)) <= columns.std(axis=0) / 10
    midpoint = columns.min(axis=0) == -columns.max(axis=0)
    return not columns.size or bool((near_mean | midpoint).any())
