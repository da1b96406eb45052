"""Kraft and van Eeden's conditions B and B', measured on one design."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from rankbook._input.call import accepts_formula
from rankbook._input.sample import read_sample
from rankbook._stored import Stored
from rankbook._types import Array, Data, Labelled, Response
from rankbook.linearity._model import Model


@dataclass(frozen=True, eq=False)
class DesignCheck(Stored):
    r"""The quantities that conditions B and B′ speak of.

    The conditions concern a sequence of designs, so no single design passes or fails
    them. They hold if, as n grows, `noether` tends to zero, `second_moments` tends
    to a positive definite limit, and `ordering` stays away from zero.

    Attributes
    ----------
    noether : ndarray or Series
        :math:`\max_i x_{ij}^2 / \sum_i x_{ij}^2` for each column, between 1/n and 1.
    leverage : float
        The largest Noether ratio of any linear combination of the columns, which
        is the largest diagonal entry of their hat matrix.
    second_moments : ndarray or DataFrame
        :math:`X_c'X_c/n`, or :math:`Z'Z/n` for signed ranks.
    ordering : ndarray or DataFrame
        In row j and column k, the largest :math:`|\lambda|` for which :math:`x_j` and
        :math:`x_j + \lambda x_k` are similarly ordered, with both columns scaled to
        mean square 1. For signed ranks their signs must agree, and their absolute
        values be similarly ordered. It is ``inf`` if there is no largest.
    names : tuple of str
        The columns described. Collinear columns are left out.
    """

    noether: Labelled
    leverage: float
    second_moments: Labelled
    ordering: Labelled
    names: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """A row per column: its ``noether`` ratio, and the least entry in its row of `ordering`."""
        least = np.asarray(self.ordering).min(axis=1)
        return pd.DataFrame(
            {"noether": np.asarray(self.noether), "least ordering": least}, index=list(self.names)
        )

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.4g}".format)
        return f"{table}\nleverage: {self.leverage:.4g}"


@accepts_formula
def check_design(
    y: Response, X: Data, *, signed: bool = False, missing: str = "drop"
) -> DesignCheck:
    """Measure a design against condition B, or B′ for signed ranks (chapter 2).

    Parameters
    ----------
    y, X, missing
        As in `rank_statistic`. The response only decides which rows are complete.
    signed : bool, default False
        Whether to check B′, on the constant and the uncentred columns, rather than
        B, on the centred columns.

    Returns
    -------
    DesignCheck

    Examples
    --------
    >>> from rankbook.linearity import check_design
    >>> check_design([3, 1, 4, 1], [[0, 0], [0, 1], [1, 0], [1, 1]])
        noether  least ordering
    x1     0.25               1
    x2     0.25               1
    leverage: 0.5
    """
    model = Model(read_sample(y, X, missing=missing), signed)
    design = model.design
    x, names = model.columns, model.names
    noether = (x**2).max(axis=0) / (x**2).sum(axis=0)
    leverage = (design.Q**2).sum(axis=1).max() + (1 / design.n if signed else 0)
    moments = x.T @ x / design.n

    unit = [model.shifts(v)[0] for v in np.diag(1 / np.sqrt(np.diag(moments)))]
    largest = _largest_signed_multiple if signed else _largest_multiple
    ordering = np.full(moments.shape, np.inf)
    for j, k in permutations(range(len(names)), 2):
        ordering[j, k] = max(largest(unit[j], unit[k]), largest(unit[j], -unit[k]))

    if design.index is None:
        return DesignCheck(noether, float(leverage), moments, ordering, names)
    labels = list(names)
    return DesignCheck(
        noether=pd.Series(noether, labels),
        leverage=float(leverage),
        second_moments=pd.DataFrame(moments, labels, labels),
        ordering=pd.DataFrame(ordering, labels, labels),
        names=names,
    )


def _largest_multiple(u: Array, v: Array) -> float:
    """The largest c >= 0 such that ``u[i] < u[j]`` implies ``(u + c v)[i] <= (u + c v)[j]``.

    It is enough to compare the rows at each value of u with those at the next.
    """
    order = np.argsort(u)
    levels, starts = np.unique(u[order], return_index=True)
    highest, lowest = (f.reduceat(v[order], starts) for f in (np.maximum, np.minimum))
    overlap = highest[:-1] - lowest[1:]
    return float(np.min(np.diff(levels)[overlap > 0] / overlap[overlap > 0], initial=np.inf))


def _largest_signed_multiple(u: Array, v: Array) -> float:
    """The same for ``|u|`` and ``|u + c v|``, where ``u + c v`` may not oppose u in sign.

    Then ``|u + c v| = |u| + c w`` for the w below, and a row of zeros enforces the signs.
    """
    w = np.where(u == 0, np.abs(v), np.sign(u) * v)
    return _largest_multiple(np.append(np.abs(u), 0.0), np.append(w, 0.0))
