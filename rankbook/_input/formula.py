"""Read ``(formula, data)``. Columns are cleaned first, so formulaic never has to guess a type."""

import importlib
import math
import warnings
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec
from formulaic.errors import DataMismatchWarning
from formulaic.formula import SimpleFormula
from formulaic.parser.types import Factor, Term
from formulaic.transforms.contrasts import C, SumContrasts

from rankbook._input.basis import find_basis
from rankbook._input.columns import (
    Column,
    complete_rows,
    keep_rows,
    read_column,
    read_numeric,
)
from rankbook._input.extras import NO_EXTRAS, Extras, extra_columns, keep_extras, read_extras
from rankbook._input.frames import (
    Table,
    as_frame,
    describe,
    factor_levels,
    read_new,
    require_design_memory,
    text_notes,
)
from rankbook._input.terms import Uses, find_uses, parse_formula
from rankbook._messages import caller, listed, warn
from rankbook._types import Array

_INTERCEPT = Term([Factor("1", eval_method="literal")])


@dataclass(frozen=True)
class Scope:
    """The caller's objects that a formula uses. Modules are held by name, so that it pickles."""

    objects: dict[str, Any]
    modules: dict[str, str]

    def evaluate(self, spec: Any, columns: dict[str, Column], n: int) -> Any:
        """The model matrix of `spec` on clean columns."""
        modules = {name: importlib.import_module(path) for name, path in self.modules.items()}
        data = pd.DataFrame(columns, index=pd.RangeIndex(n))
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("error", DataMismatchWarning)
            try:
                return spec.get_model_matrix(data, context={**self.objects, **modules})
            except Exception as error:
                hiding = [name for name in columns if f"{name}(" in str(spec.formula)]
                hint = f" The column {listed(hiding)} hides the function of that name: rename it."
                hint *= bool(hiding) and "not callable" in str(error)
                raise ValueError(f"Cannot evaluate the formula: {error}.{hint}") from error


@dataclass(frozen=True)
class FormulaEncoder:
    """The encoder for a model that was given as a formula."""

    spec: Any
    scope: Scope
    levels: dict[str, list[Any]]
    typical: dict[str, Any]
    variables: dict[str, list[str]]
    columns: Any = None

    @property
    def only_covariates(self) -> bool:
        return all(k is not Factor.Kind.CATEGORICAL for k, _ in self.spec.encoder_state.values())

    def sum_coded(self) -> tuple[Array, list[str], dict[str, list[str]]]:
        n = len(next(iter(self.columns.values())))
        matrix = _sum_coded(list(self.spec.formula), self.spec, self.scope, self.columns, n)
        names, places = matrix.model_spec.column_names, matrix.model_spec.term_indices
        groups = [[names[k] for k in group] for group in places.values()][1:]
        terms = dict(zip(self.variables, groups, strict=True))
        return _finite(matrix)[:, 1:], list(names[1:]), terms

    def encode(self, new: Any) -> tuple[Array, pd.Index | None]:
        frame = as_frame(new.to_frame().T if isinstance(new, pd.Series) else new, "new")
        columns = read_new(frame, list(self.typical), self.levels)
        rows = np.ones(len(frame), dtype=bool)
        for column in columns.values():
            rows &= ~pd.isna(column)
        encoded = np.full((len(frame), len(self.spec.column_names) - 1), np.nan)
        if rows.any():
            complete = {name: column[rows] for name, column in columns.items()}
            encoded[rows] = _finite(self.scope.evaluate(self.spec, complete, rows.sum()))[:, 1:]
        return encoded, frame.index


def read_formula(
    text: str, data: Any, missing: str, sum_coding: bool, extras: Extras = NO_EXTRAS
) -> Table:
    """Clean the columns that the formula uses, then evaluate it on the complete rows."""
    frame = as_frame(data, "With a formula, the second argument")
    _check_shifted(frame)
    vectors = read_extras(extras, frame, {"the data": frame})
    left, right = parse_formula(text, frame.drop(columns=extra_columns(extras)))
    where = caller()[0]
    visible = {**where.f_globals, **where.f_locals}
    uses = {f.expr: find_uses(f, frame, visible) for term in left + right for f in term.factors}
    if left[0] in right:
        raise ValueError(f"The response {str(left[0])!r} stands on both sides of {text!r}.")

    columns = _read_columns(frame, uses, [uses[f.expr] for f in left[0].factors])
    notes = text_notes(frame, columns)
    rows = complete_rows(describe(columns), missing)
    columns = {name: keep_rows(column, rows) for name, column in columns.items()}
    n = int(rows.sum())
    levels = factor_levels(columns, n)
    require_design_memory(n, _width(right, uses, columns), levels)

    scope = _scope(uses)
    response = scope.evaluate(_spec(left), columns, n)
    if response.shape[1] != 1:
        raise ValueError(f"The response of {text!r} must be a single numeric column.")
    if _INTERCEPT not in right:
        _require_intercept(_finite(scope.evaluate(_spec(right), columns, n)), text)
    right = [_INTERCEPT, *(term for term in right if term != _INTERCEPT)]
    matrix = scope.evaluate(_spec(right), columns, n)
    if sum_coding:
        matrix = _sum_coded(right, matrix.model_spec, scope, columns, n)

    spec = matrix.model_spec
    names = list(spec.column_names)
    terms, variables = {}, {}
    for term, fitted in zip(right[1:], list(spec.formula)[1:], strict=True):
        label = ":".join(f.expr for f in term.factors)
        terms[label] = [names[k] for k in spec.term_indices[fitted]]
        used = [name for f in term.factors for name in uses[f.expr].plain + uses[f.expr].labels]
        variables[label] = list(dict.fromkeys(used))
    typical = {
        name: levels[name][0] if name in levels else np.sort(columns[name])[n // 2]
        for used in variables.values()
        for name in used
    }
    return Table(
        y=_finite(response)[:, 0],
        X=np.ascontiguousarray(_finite(matrix)[:, 1:]),
        names=names[1:],
        terms=terms,
        response=response.model_spec.column_names[0],
        index=frame.index[rows],
        n_dropped=len(frame) - n,
        encoder=FormulaEncoder(spec, scope, levels, typical, variables, columns),
        notes=notes,
        mask=rows,
        extras=keep_extras(vectors, rows),
    )


def _read_columns(
    frame: pd.DataFrame, uses: dict[str, Uses], response: list[Uses]
) -> dict[str, Column]:
    plain = [name for use in uses.values() for name in use.plain]
    labels = [name for use in uses.values() for name in use.labels]
    numeric = [name for use in response for name in use.plain]
    if not numeric:
        raise ValueError("The response of a formula must be made from numeric columns of the data.")
    return {
        name: read_numeric(frame[name], f"The response {name!r}")
        if name in numeric
        else read_column(frame[name], f"Column {name!r}", as_labels=name not in plain)
        for name in dict.fromkeys(plain + labels)
    }


def _check_shifted(frame: pd.DataFrame) -> None:
    """pandas reads a file whose rows end in a separator with every column shifted left."""
    unnamed_index = not isinstance(frame.index, pd.RangeIndex) and frame.index.names[0] is None
    if unnamed_index and frame.size and frame.iloc[:, -1].isna().all():
        warn(
            f"The last column, {frame.columns[-1]!r}, is empty and the index holds data. If the "
            "rows of the file end in a separator, every column is under the wrong name: "
            "read it with pandas.read_csv(..., index_col=False)."
        )


def _width(terms: list[Any], uses: dict[str, Uses], columns: dict[str, Column]) -> int:
    """An upper bound on the columns that factors give, without making them."""

    def levels(use: Uses) -> int:
        factors = use.labels + [name for name in use.plain if hasattr(columns[name], "codes")]
        return math.prod(len(pd.unique(columns[name])) for name in set(factors))

    return sum(math.prod(levels(uses[f.expr]) for f in term.factors) for term in terms)


def _scope(uses: dict[str, Uses]) -> Scope:
    found = {name: value for use in uses.values() for name, value in use.objects.items()}
    modules = {name: m.__name__ for name, m in found.items() if isinstance(m, ModuleType)}
    return Scope({name: value for name, value in found.items() if name not in modules}, modules)


def _spec(terms: list[Any]) -> Any:
    formula = SimpleFormula(terms, _ordering="none")
    return ModelSpec(formula=formula, na_action="ignore", output="numpy")


def _sum_coded(
    terms: list[Any], spec: Any, scope: Scope, columns: dict[str, Column], n: int
) -> Any:
    """The model matrix with every factor coded by contrasts that sum to zero.

    It uses names of its own, since a column may be called ``C``, ``contr`` or ``class``.
    """
    aliases = {name: f"_column{k}" for k, name in enumerate(columns)}

    def recode(factor: Any) -> Any:
        kind, _ = spec.encoder_state.get(factor.expr, (None, None))
        if kind is not Factor.Kind.CATEGORICAL:
            return factor
        return Factor(f"_sum({aliases.get(factor.expr, factor.expr)})", eval_method="python")

    recoded = [Term([recode(factor) for factor in term.factors]) for term in terms]
    scope = Scope(scope.objects | {"_sum": partial(C, contrasts=SumContrasts())}, scope.modules)
    both = columns | {alias: columns[name] for name, alias in aliases.items()}
    return scope.evaluate(_spec(recoded), both, n)


def _finite(matrix: Any) -> Array:
    values = np.asarray(matrix, dtype=float)
    bad = ~np.isfinite(values)
    if bad.any():
        names = np.array(matrix.model_spec.column_names)[bad.any(axis=0)]
        raise ValueError(
            f"{listed(names)} is infinite or undefined in {bad.any(axis=1).sum()} rows, as the "
            "logarithm of zero or of a negative number is. Change the term, or remove those rows."
        )
    return values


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
