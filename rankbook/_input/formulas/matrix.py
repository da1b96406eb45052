"""The columns of a model, from the values of its factors. formulaic chooses and names them."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from formulaic import FactorValues, Formula
from formulaic.parser import types
from formulaic.transforms import C, ContrastsRegistry

from rankbook._input.formulas.syntax import column_of, label
from rankbook._input.formulas.terms import Term, is_code, term_label
from rankbook._input.formulas.values import Values
from rankbook._input.frames import Columns, require_design_memory
from rankbook._types import Array

# Ends the names that formulaic is given, since it would take a column "1" for the intercept.
_END = "\0"


def model_matrix(terms: list[Term], values: dict[str, Values], n: int) -> Columns:
    """The columns of the terms, without the intercept's."""
    width = sum(math.prod(values[code].width for code in filter(is_code, t)) for t in terms)
    levels = {name: table.categories for name, table in factors(values).items()}
    require_design_memory(n, width, levels)

    def factor(code: str) -> types.Factor:
        if code in values:
            return types.Factor(label(code) + _END, eval_method="lookup")
        return types.Factor(code, eval_method="literal")

    formula = Formula([types.Term([factor(code) for code in term or ("1",)]) for term in terms])
    try:
        context = {label(code) + _END: _for_formulaic(v) for code, v in values.items()}
        rows = pd.DataFrame(index=range(n))
        matrix = formula.get_model_matrix(rows, context=context, na_action="ignore", output="numpy")
    except Exception as error:
        coded = [label(code) for code, v in values.items() if v.coding.get("contrasts") is not None]
        raise ValueError(f"Cannot evaluate the contrasts of {', '.join(coded)}: {error}") from error
    spec, first = matrix.model_spec, int(() in terms)
    names = [name.replace(_END, "") for name in spec.column_names]
    places = zip(terms, spec.term_indices.values(), strict=True)
    groups = {term_label(term): [names[k] for k in place] for term, place in places if term}
    X = np.ascontiguousarray(np.asarray(matrix)[:, first:], dtype=float)
    if not np.isfinite(X).all():
        raise ValueError("A product of terms is infinite. Rescale the columns.")
    return Columns(X, names[first:], groups)


def factors(values: dict[str, Values]) -> dict[str, pd.Categorical]:
    """The values that are labels, by the name of their column if they have one."""
    return {column_of(code)[0] or label(code): v.table for code, v in values.items() if v.is_factor}


def summing_to_zero(terms: list[Term], values: dict[str, Values], n: int) -> Columns:
    """The columns with every factor in sum coding. In ``a / b``, b sums to zero within each a."""
    recoded, nested = dict(values), {}
    written = {frozenset(term): term_label(term) for term in terms}
    labels = frozenset(code for code in values if values[code].is_factor)
    for code in labels:
        table = values[code].table
        outer = labels.intersection(*(term for term in written if code in term)) - {code}
        if outer and outer in written:
            groups = [values[other].table.codes for other in sorted(outer)]
            table = pd.Categorical(pd.Series(table.codes).groupby(groups).rank("dense").astype(int))
            nested[written.get(outer | {code}, "")] = groups, table.codes
        coding = {"contrasts": ContrastsRegistry.sum()}
        recoded[code] = replace(values[code], table=table, coding=coding)
    X, names, parts = model_matrix(terms, recoded, n)
    columns = dict(zip(names, X.T, strict=True))
    for term in nested.keys() & parts.keys():
        own = {f"{term}[{k}]": column for k, column in enumerate(_within(*nested[term]))}
        columns, parts[term] = columns | own, list(own)
    names = [name for part in parts.values() for name in part]
    X = np.column_stack([X[:, :0], *(columns[name] for name in names)])
    return Columns(np.ascontiguousarray(X), names, parts)


def _within(groups: list[np.ndarray], inner: np.ndarray) -> list[Array]:
    """Each cell less the last of its group. The groups may differ in their numbers of cells."""
    cell = pd.Series(inner).groupby([*groups, inner]).ngroup()
    last = cell.groupby(groups).transform("max")
    pairs = np.unique(np.column_stack([cell, last]), axis=0)
    return [1.0 * (cell.to_numpy() == j) - (cell.to_numpy() == k) for j, k in pairs if j != k]


def _for_formulaic(values: Values) -> object:
    if values.is_factor:
        code = FactorValues if "metadata" in values.coding else C
        return code(pd.Series(values.table), **values.coding)
    if values.fields:
        columns = dict(zip(values.fields, values.table.T, strict=True))
        return FactorValues(columns, kind="numerical", **values.coding)
    return values.table
