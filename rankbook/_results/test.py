"""The result of a test."""

from dataclasses import dataclass
from textwrap import fill

import pandas as pd
from scipy import special

from rankbook._stored import Stored


@dataclass(frozen=True, repr=False)
class TestResult(Stored):
    """A test's statistic and p-value, with the null hypothesis in words.

    Attributes
    ----------
    name : str
        Which test this is.
    null : str
        The null hypothesis.
    statistic : float
    df : int
        The number of independent constraints.
    pvalue : float
    df_denom : float or None
        The denominator degrees of freedom, if the statistic is referred to an F distribution.
    note : str
        What the hypothesis means in this model, where that is easily mistaken.
    """

    __test__ = False  # pytest would collect the class for its name

    name: str
    null: str
    statistic: float
    df: int
    pvalue: float
    df_denom: float | None = None
    note: str = ""

    def to_frame(self) -> pd.DataFrame:
        """The result as a DataFrame of one row."""
        fields = ("name", "null", "statistic", "df", "df_denom", "pvalue")
        return pd.DataFrame([{name: getattr(self, name) for name in fields}])

    def __repr__(self) -> str:
        symbol, df = "statistic", f"{self.df}"
        if self.df_denom is not None:
            symbol, df = "F", f"{self.df} and {round(self.df_denom, 1)}"
        pvalue = format_pvalue(self.pvalue, "= ")
        return (
            f"{self.name}\nNull hypothesis: {self.null}\n"
            f"{symbol} = {self.statistic:.4g} on {df} df, p-value {pvalue}\n{fill(self.note, 80)}"
        ).rstrip()


def f_test(name: str, null: str, statistic: float, q: int, df: float, note: str = "") -> TestResult:
    """Refer a statistic to the F distribution."""
    pvalue = float(special.fdtrc(q, df, statistic))
    return TestResult(name, null, float(statistic), q, pvalue, df, note)


def format_pvalue(pvalue: float, equals: str = "") -> str:
    """Three digits, down to where no large-sample approximation means anything."""
    return "< 1e-15" if pvalue < 1e-15 else f"{equals}{pvalue:.3g}"
