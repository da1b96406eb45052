"""Evaluate a formula on all the rows, then drop the incomplete ones from everything alike."""

from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.basis import find_basis
from rankbook._input.columns import (
    Column,
    complete_rows,
    keep_rows,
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
from rankbook._input.formulas.encoder import TermEncoder, for_new_rows
from rankbook._input.formulas.evaluation import Evaluation
from rankbook._input.formulas.matrix import factors, model_matrix
from rankbook._input.formulas.names import Names, picked, resolve
from rankbook._input.formulas.syntax import label
from rankbook._input.formulas.terms import Term, expand, is_code, split_formula
from rankbook._input.formulas.values import Values, by_row
from rankbook._input.formulas.variables import (
    gather,
    read_variable,
    with_level_names,
    with_text_read,
)
from rankbook._input.frames import (
    Table,
    as_frame,
    describe,
    factor_levels,
    text_notes,
    warn_if_shifted,
)
from rankbook._messages import caller, warn
from rankbook._types import Array, Mask


def read_formula(
    text: str, data: Any, missing: str, sum_coding: bool, extras: Extras = NO_EXTRAS
) -> Table:
    """The complete rows of a formula's response and terms, as numbers."""
    frame = as_frame(data, "With a formula, the second argument")
    warn_if_shifted(frame)
    options = read_extras(extras, frame, {"the data": frame})
    response, terms, names = _parse(text, list(frame.columns), extra_columns(extras))
    used, vectors = gather(frame, names)
    later = {code: for_new_rows(names[code], vectors) for code in names}
    columns = {name: read_variable(used[name], name, response, later) for name in used}
    seen = with_text_read(used, columns, later)
    rows, runs, values, notes = _evaluate(names, seen, describe(columns), missing, options)
    n = int(rows.sum())
    kept = {name: keep_rows(column, rows) for name, column in columns.items()}

    y = _response(values[response], label(response))
    codes = dict.fromkeys(code for term in terms for code in filter(is_code, term))
    values = {code: with_level_names(values[code], runs[code], kept) for code in codes}
    factor_levels(factors(values), n)
    if () not in terms:
        _require_intercept(model_matrix(terms, values, n).X if terms else np.empty((n, 0)), text)
        terms = [(), *terms]
    kept = {name: kept[name] for code in values for name in later[code].columns}
    levels = {name: c.categories.tolist() for name, c in kept.items() if hasattr(c, "categories")}
    encoder = TermEncoder(
        terms=terms,
        names={code: later[code] for code in values},
        learnt={code: runs[code].learnt for code in values},
        values=values,
        data=seen[list(kept)].copy(),
        rows=rows,
        levels=levels,
        typical={v: levels[v][0] if v in levels else np.sort(kept[v])[n // 2] for v in kept},
    )
    X, parameters, groups = encoder.sum_coded() if sum_coding else model_matrix(terms, values, n)
    notes, index = text_notes(used, columns) + notes, frame.index[rows]
    options = keep_extras(options, rows)
    return Table(y, X, parameters, groups, label(response), index, encoder, notes, rows, options)


def _parse(
    text: str, columns: list[str], reserved: list[str]
) -> tuple[str, list[Term], dict[str, Names]]:
    """The response, the terms, and what each expression in them uses."""
    where = caller()[0]
    visible = {**where.f_globals, **where.f_locals}
    response, tree = split_formula(text, columns)
    names = {response: resolve(response, columns, visible)}
    own = {*names[response].columns, *picked(response, names[response])}
    own |= {str(o.name) for o in names[response].objects.values() if isinstance(o, pd.Series)}
    terms = expand(tree, [c for c in columns if c not in own and c not in reserved], columns)
    if (response,) in terms:
        raise ValueError(f"The response {label(response)!r} stands on both sides of {text!r}.")
    codes = dict.fromkeys(code for term in terms for code in filter(is_code, term))
    if len(set(map(label, codes))) < len(codes):
        raise ValueError(f"A column has the name of an expression in {text!r}. Rename it.")
    return response, terms, names | {code: resolve(code, columns, visible) for code in codes}


def _evaluate(
    names: dict[str, Names],
    data: pd.DataFrame,
    columns: dict[str, Column],
    missing: str,
    options: dict[str, Any],
) -> tuple[Mask, dict[str, Evaluation], dict[str, Values], list[str]]:
    """The rows with weight, missing neither in the data nor by a lag; the values there; notes."""
    present = np.ones(len(data), dtype=bool)
    for column in columns.values():
        present &= ~pd.isna(column)
    if columns and not present.any():
        complete_rows(columns, missing)  # raises, and says why
    refuse_infinite(columns)
    runs = {code: Evaluation(code, names[code], data, present, {}) for code in names}
    values = {code: run.values() for code, run in runs.items()}
    made = {
        repr(label(code)): np.where(
            by_row(pd.isna(values[code].table)) & present & ~run.undefined, np.nan, 0
        )
        for code, run in runs.items()
    }
    rows, notes = rows_with_weight(options, complete_rows(columns | made, missing))
    for code in names:
        if runs[code].learnt and (rows != present).any():
            runs[code] = Evaluation(code, names[code], data, rows, {})
            values[code] = runs[code].values()
    return rows, runs, {code: values[code].kept(rows, label(code)) for code in names}, notes


def _response(values: Values, name: str) -> Array:
    if len(values.fields) > 1:
        raise ValueError(f"The response {name!r} must be a single numeric column.")
    return read_numeric(values.table.ravel(), f"The response {name!r}")


def _require_intercept(columns: Array, text: str) -> None:
    """Accept a formula without an intercept only if its columns span one."""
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
