"""Evaluate a formula on all the rows, then drop the incomplete ones from everything alike."""

from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.basis import find_basis
from rankbook._input.columns import (
    Column,
    complete_rows,
    read_numeric,
    refuse_infinite,
)
from rankbook._input.extras import (
    NO_EXTRAS,
    Extras,
    extra_columns,
    keep_extras,
    read_extras,
    rows_with_weight,
)
from rankbook._input.formulas.encoder import TermEncoder
from rankbook._input.formulas.evaluation import Evaluation
from rankbook._input.formulas.expression import fitted
from rankbook._input.formulas.matrix import factors, model_matrix
from rankbook._input.formulas.names import Names, made_from, resolve
from rankbook._input.formulas.readings import evaluate
from rankbook._input.formulas.syntax import label
from rankbook._input.formulas.terms import Term, codes_in, expand, split_formula
from rankbook._input.formulas.values import Values, on_rows
from rankbook._input.formulas.variables import read_variable
from rankbook._input.frames import (
    Table,
    as_frame,
    describe,
    factor_levels,
    text_notes,
    warn_if_shifted,
)
from rankbook._messages import caller, warn
from rankbook._types import Array


def read_formula(
    text: str, data: Any, missing: str, sum_coding: bool, extras: Extras = NO_EXTRAS
) -> Table:
    """The complete rows of a formula's response and terms, as numbers."""
    frame = as_frame(data, "With a formula, the second argument")
    warn_if_shifted(frame)
    options = read_extras(extras, frame, {"the data": frame})
    response, terms, names = _parse(text, frame, extra_columns(extras))
    stored, columns = _variables(frame, names, response)
    read = pd.DataFrame(columns, index=frame.index)
    present = read.notna().all(axis=1).to_numpy()
    if columns and not present.any():
        complete_rows(describe(columns), missing)  # raises, and says why
    refuse_infinite(describe(columns))
    runs = {code: evaluate(code, names[code], stored, read, present) for code in names}
    gaps = {repr(label(code)): np.where(run.missing, np.nan, 0) for code, run in runs.items()}
    rows, notes = rows_with_weight(options, complete_rows(describe(columns) | gaps, missing))
    for code, run in runs.items():
        if run.learnt and (rows != present).any():  # it is to learn from the rows that stay
            runs[code] = Evaluation(code, run.names, run.data, rows, {})

    y = _response(runs[response].values.kept(rows, label(response)), label(response))
    expressions = {code: fitted(runs[code], read, rows) for code in codes_in(terms)}
    values = {code: e.values for code, e in expressions.items()}
    factor_levels(factors(values), len(y))
    if () not in terms:
        _require_intercept(terms, values, len(y), text)
        terms = [(), *terms]
    kept = {v: c for e in expressions.values() for v, c in e.variables(columns).items()}
    encoder = TermEncoder(terms, expressions, pd.DataFrame(kept, index=range(len(y))))
    matrix = encoder.sum_coded() if sum_coding else model_matrix(terms, values, len(y))
    notes, options = text_notes(stored, columns) + notes, keep_extras(options, rows)
    return Table(y, *matrix, label(response), frame.index[rows], encoder, notes, rows, options)


def _parse(
    text: str, frame: pd.DataFrame, reserved: list[str]
) -> tuple[str, list[Term], dict[str, Names]]:
    """The response, the terms, and what each expression in them uses."""
    where, columns = caller()[0], list(frame.columns)
    visible = {**where.f_globals, **where.f_locals}
    response, tree = split_formula(text, columns)
    names = {response: resolve(response, frame, visible)}
    taken = {*made_from(response, names[response]), *reserved}
    terms = expand(tree, [name for name in columns if name not in taken], columns)
    if (response,) in terms:
        raise ValueError(f"The response {label(response)!r} stands on both sides of {text!r}.")
    codes = codes_in(terms)
    if len(set(map(label, codes))) < len(codes):
        raise ValueError(f"A column has the name of an expression in {text!r}. Rename it.")
    return response, terms, names | {code: resolve(code, frame, visible) for code in codes}


def _variables(
    frame: pd.DataFrame, names: dict[str, Names], response: str
) -> tuple[pd.DataFrame, dict[str, Column]]:
    """The columns in use, and the caller's vectors beside them: as stored, and as read."""
    users: dict[str, list[str]] = {}
    frame = frame.copy(deep=False)
    for code, found in names.items():
        for key, vector in found.vectors.items():
            frame[label(key)] = pd.Series(on_rows(vector, key, frame.index)).array
        for name in found.columns:
            users.setdefault(name, []).append(code)
    return frame, {v: read_variable(frame[v], v, response, codes) for v, codes in users.items()}


def _response(values: Values, name: str) -> Array:
    if len(values.fields) > 1:
        raise ValueError(f"The response {name!r} must be a single numeric column.")
    return read_numeric(values.table.ravel(), f"The response {name!r}")


def _require_intercept(terms: list[Term], values: dict[str, Values], n: int, text: str) -> None:
    """Accept a formula without an intercept only if its columns span one."""
    columns = model_matrix(terms, values, n).X if terms else np.empty((n, 0))
    length = np.linalg.norm(columns, axis=0)
    unit = columns[:, length > 0] / length[length > 0]
    rank = np.linalg.matrix_rank(unit) if unit.size else 0
    if rank <= len(find_basis(columns).independent):
        raise ValueError(
            f"The formula {text!r} has no intercept. Ranks do not change when a constant is added "
            "to every residual, so a rank fit cannot force the line through the origin. "
            "Remove the '- 1' or '0 +'."
        )
    warn(
        f"The columns of {text!r} span an intercept, so the same model is fitted with one: "
        "the coefficients are contrasts with it, and the fitted values are unchanged."
    )
