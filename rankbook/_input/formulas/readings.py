"""Choose the types in which an expression is given its variables."""

from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.formulas.arithmetic import is_text, widened
from rankbook._input.formulas.evaluation import Evaluation
from rankbook._input.formulas.names import Names
from rankbook._input.formulas.syntax import column_of, label
from rankbook._input.formulas.values import gaps, same
from rankbook._input.formulas.variables import asks_for_text
from rankbook._messages import listed, warn
from rankbook._types import Mask


def evaluate(
    code: str, names: Names, stored: pd.DataFrame, read: pd.DataFrame, rows: Mask
) -> Evaluation:
    """Run an expression on the first reading of its variables with the fewest blind steps.

    So ``zip == "02139"`` is given text, and a function that refuses whole numbers is given floats.
    If text does as well as written but gives another result, the caller is told.
    """
    if column_of(code)[0] in names.columns:  # a column by itself is as it was read
        return Evaluation(code, names, read[names.columns], rows, {})
    runs, errors = [], []
    for data in _readings(code, stored[names.columns], read[names.columns]):
        try:
            runs.append(Evaluation(code, names, data, rows, {}))
        except ValueError as error:
            errors.append(error)
        if runs and not _blindness(runs[-1]) and not _text_only_in(stored, data):
            break
    if not runs:
        raise errors[0]
    best, *others = sorted(runs, key=_blindness)
    for other in (run for run in others if _blindness(run) == _blindness(best)):
        text = _text_only_in(other.data, best.data)
        if text and not same(_pattern(best), _pattern(other)):
            warn(
                f"In {label(code)!r}, the text of {listed(text)} is read as numbers or tidied, and "
                "would give another result as written. For the text itself, write "
                f"{text[0]}.astype(str); otherwise convert the column first."
            )
    return best


def _readings(code: str, stored: pd.DataFrame, read: pd.DataFrame) -> list[pd.DataFrame]:
    """The distinct types in which an expression may have its variables, the preferred first.

    They are as stored, but with text read as it is in a term by itself; as stored; and as read.
    """
    stored = stored.apply(widened)
    first = stored.copy(deep=False)
    for name in stored:
        if _is_respelt(stored[name], read[name]) and not asks_for_text(code, stored[name]):
            first[name] = read[name]
    return list({str(list(data.dtypes)): data for data in (first, stored, read)}.values())


def _is_respelt(stored: pd.Series, read: pd.Series) -> bool:
    """Whether text spells numbers, or has stray spaces and the like."""
    return is_text(stored) and not set(stored.dropna().unique()) <= set(read.unique())


def _text_only_in(one: pd.DataFrame, other: pd.DataFrame) -> list[str]:
    return [name for name in other if is_text(one[name]) and not is_text(other[name])]


def _blindness(run: Evaluation) -> int:
    """Its steps that tell no rows apart, and one more if its result does not."""
    values = np.asarray(_pattern(run))
    return run.blind + bool((values == values[:1]).all())


def _pattern(run: Evaluation) -> Any:
    """The values on the complete rows; of a factor, only which rows share a level."""
    table = run.values.table[run.rows & ~gaps(run.values.table)]
    return pd.factorize(table)[0] if run.values.is_factor else table
