"""Fits to the half of the rows that suits them best: in x alone, and in y given x.

There are too many halves to try, so both searches start from some of them and *concentrate*: they
fit to a half, take the half nearest to that fit, and repeat. The result is a local minimum. It is
made repeatable by fixed seeds, and by putting the rows in an order, and the columns in units, that
depend on nothing but the data (``_standard``).
"""

from ._determinant import mcd_distances
from ._standard import standardize
from ._trimmed import least_trimmed_squares

__all__ = ["least_trimmed_squares", "mcd_distances", "standardize"]
