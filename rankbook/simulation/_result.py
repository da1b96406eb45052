"""The results of a simulation, and their Monte Carlo errors."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from rankbook._stored import Stored
from rankbook._types import Array

#: One value for each number that the trial returns.
Summary: TypeAlias = float | Array | pd.Series


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Stored):
    """The results of a simulation, with the Monte Carlo standard error of each summary.

    Each summary has the shape of one result: a number, an array, or a Series by name.

    Attributes
    ----------
    values : ndarray or DataFrame
        A row per replication; a DataFrame if the trial returns a dict.
    """

    values: Array | pd.DataFrame

    @property
    def replications(self) -> int:
        """The number of replications."""
        return len(self.values)

    @property
    def mean(self) -> Summary:
        """The mean; for results that are true or false, the proportion."""
        return self._label(self._array.mean(axis=0))

    @property
    def mean_se(self) -> Summary:
        """The standard error of `mean`."""
        return self.std / np.sqrt(self.replications)

    @property
    def var(self) -> Summary:
        """The sample variance."""
        with np.errstate(invalid="ignore"):
            return self._label(self._array.var(axis=0, ddof=1))

    @property
    def var_se(self) -> Summary:
        """The standard error of `var`, from the fourth moment, so without assuming normality."""
        m = self.replications
        with np.errstate(invalid="ignore"):
            fourth = ((self._array - self._array.mean(axis=0)) ** 4).mean(axis=0)
        return np.sqrt((fourth - self.var**2 * (m - 3) / (m - 1)) / m)

    @property
    def std(self) -> Summary:
        """The sample standard deviation."""
        return np.sqrt(self.var)

    @property
    def std_se(self) -> Summary:
        """The standard error of `std`, by the delta method."""
        return self.var_se / np.maximum(2 * self.std, np.finfo(float).tiny)

    def summary(self) -> pd.DataFrame:
        """A row per quantity: its mean and standard deviation, each with its standard error."""
        columns = ("mean", "mean_se", "std", "std_se")
        table = {name: np.ravel(getattr(self, name)) for name in columns}
        return pd.DataFrame(table, index=getattr(self.values, "columns", None))

    def __repr__(self) -> str:
        return f"Simulation of {self.replications} replications\n{self.summary()}"

    @property
    def _array(self) -> np.ndarray:
        return np.asarray(self.values, dtype=float)

    def _label(self, result: Array) -> Summary:
        if isinstance(self.values, pd.DataFrame):
            return pd.Series(result, self.values.columns)
        return result
