"""The data sets of the book, with their sources and licences."""

from importlib import resources

import pandas as pd

from rankbook._input.options import choose

__all__ = ["load"]

_NAMES = ("engel", "poisons", "stackloss", "tobacco")


def load(name: str) -> pd.DataFrame:
    """A fresh copy of one of the book's data sets.

    Parameters
    ----------
    name : {"tobacco", "stackloss", "engel", "poisons"}

    Notes
    -----
    ``tobacco``
        30 samples of tobacco leaf: ``nitrogen``, ``chlorine`` and ``potassium`` in per cent by
        weight, ``burntime`` in seconds, and ``log_burn``, its logarithm to base 10 rounded to two
        decimals. From Julian Faraway's ``faraway`` package, version 0.0.6 (``leafburn``, MIT
        licence), which credits Steel and Torrie (1980).
    ``stackloss``
        21 days at a plant that oxidizes ammonia: ``stack_loss`` (ten times the percentage of
        ammonia lost), ``air_flow``, ``water_temp`` and ``acid_conc``. From statsmodels (public
        domain), which credits Brownlee (1965).
    ``engel``
        Yearly ``income`` and ``food_exp`` of 235 Belgian households in 1857, in francs. From
        statsmodels (public domain), which credits Koenker and Bassett (1982).
    ``poisons``
        Survival ``time`` of 48 rats in tens of hours, four for each ``poison`` (I to III) and
        ``treat`` (A to D). From ``faraway`` (``rats``, MIT licence), which credits Box and Cox
        (1964).

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.datasets.load("stackloss").shape
    (21, 4)
    """
    path = resources.files(__name__) / f"{choose(name, _NAMES, 'data set')}.csv"
    with path.open(encoding="utf-8") as file:
        return pd.read_csv(file)
