"""Several fits in one table."""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from rankbook._input.options import choose, count
from rankbook._results import latex
from rankbook._results.fit import Fit, solution_of


class Comparison(pd.DataFrame):
    """The result of `compare`: a DataFrame that can also set itself in LaTeX."""

    @property
    def _constructor(self) -> type["Comparison"]:
        return Comparison

    def as_latex(self, digits: int = 3) -> str:
        """A ``booktabs`` table with `digits` decimals, every name escaped, and NaN left blank.

        A number too small to show in those decimals is given with an exponent.
        """
        digits, head = count(digits, "digits"), []
        for level in range(self.columns.nlevels - 1):
            cells, rules, last = [""], [], 1
            for name, group in groupby(self.columns.get_level_values(level)):
                span = len(list(group))
                cells.append(rf"\multicolumn{{{span}}}{{c}}{{{latex.escape(str(name))}}}")
                rules.append(rf"\cmidrule(lr){{{last + 1}-{last + span}}}")
                last += span
            head += [" & ".join(cells) + r" \\", " ".join(rules)]
        head.append(latex.row(["", *map(str, self.columns.get_level_values(-1))]))
        body = [[str(name), *(_cell(v, digits) for v in row)] for name, *row in self.itertuples()]
        return latex.tabular(head, body, 1 + self.shape[1])


def compare(
    *fits: Fit,
    names: Sequence[str] | None = None,
    columns: Sequence[str] = ("estimate", "se"),
    alpha: float = 0.05,
) -> Comparison:
    """Set fits side by side, with a row for each term that any of them has (chapter 10).

    Parameters
    ----------
    *fits : Fit
        Of any kind, and of any models. A term that a fit lacks is NaN.
    names : list of str, optional
        A heading for each fit. By default, its method and what sets it apart from the others.
    columns : list of str
        Which columns of `Fit.to_frame` to show for each.
    alpha : float
        One minus the confidence level of the columns ``lower`` and ``upper``.

    Returns
    -------
    Comparison
        A DataFrame whose columns have two levels, the fit and the quantity.

    Examples
    --------
    >>> import rankbook as rb
    >>> fit = rb.fit("stack_loss ~ air_flow", rb.datasets.load("stackloss"))
    >>> table = rb.compare(fit, fit.least_squares())
    >>> table["Least squares"].round(2).loc["air_flow"].to_dict()
    {'estimate': 1.02, 'se': 0.1}
    >>> print(table.as_latex())
    \\begin{tabular}{lrrrr}
    ...
    """
    if not fits or not all(isinstance(fit, Fit) for fit in fits):
        given = ", ".join(type(fit).__name__ for fit in fits) or "nothing"
        raise ValueError(f"compare takes fits, as in compare(first, second), but got {given}.")
    names = _headings(fits) if names is None else [names] if isinstance(names, str) else list(names)
    if not len(names) == len(set(names)) == len(fits):
        raise ValueError(f"names must give each of the {len(fits)} fits its own, but is {names}.")
    frames = [fit.to_frame(alpha) for fit in fits]
    wanted = [columns] if isinstance(columns, str) else columns
    shown = [choose(column, frames[0].columns, "column") for column in wanted]
    return Comparison(pd.concat([frame[shown] for frame in frames], axis=1, keys=names))


def _headings(fits: Sequence[Fit]) -> list[str]:
    """The title, and each trait in which fits of that title differ; failing that, a number."""
    traits = [
        (solution.title, fit.score and fit.score.name, fit.cov_type, solution.sample.response)
        + (f"n = {fit.nobs}",)
        for fit, solution in zip(fits, map(solution_of, fits), strict=True)
    ]
    names = []
    for own in traits:
        peers = zip(*(other for other in traits if other[0] == own[0]), strict=True)
        apart = [str(t) for t, others in zip(own, peers, strict=True) if len(set(others)) > 1]
        names.append(", ".join([own[0], *apart]))
    return [f"{name} ({k})" if names.count(name) > 1 else name for k, name in enumerate(names, 1)]


def _cell(value: object, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    if 0 < abs(value) < 10.0**-digits:
        return f"{value:.1e}"
    return "" if pd.isna(value) else f"{value:.{digits}f}"
