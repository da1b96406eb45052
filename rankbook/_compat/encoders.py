"""What release 0.1 stored with a formula fit: formulaic's own description of the model."""

import importlib
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rankbook._compat.pickles import moved
from rankbook._input.frames import Columns, new_frame, read_new
from rankbook._types import Array


@dataclass(frozen=True)
class Scope:
    """The caller's objects that the formula uses, and its modules by name."""

    objects: dict[str, Any]
    modules: dict[str, str]


@dataclass(frozen=True)
class FormulaEncoder:
    """Encodes new rows as that release did. It kept none of the fitted data."""

    spec: Any
    scope: Scope
    levels: dict[str, list[Any]]
    typical: dict[str, Any]
    variables: dict[str, list[str]]
    only_covariates = False

    def sum_coded(self) -> Columns:
        raise ValueError("This fit was stored by release 0.1. Give anova its formula and data.")

    def for_levels(self, term: str, itself: bool) -> "FormulaEncoder":
        return self

    def encode(
        self, new: Any, only: Collection[str] | None = None
    ) -> tuple[Array, pd.Index | None]:
        frame = new_frame(new, list(self.typical))
        data = pd.DataFrame(read_new(frame, self.levels), index=range(len(frame)))
        rows = data.notna().all(axis=1).to_numpy()
        encoded = np.full((len(frame), len(self.spec.column_names) - 1), np.nan)
        if rows.any():
            encoded[rows] = self._matrix(data[rows])
            if not np.isfinite(encoded[rows]).all():
                raise ValueError("A term of the formula is infinite or undefined in the new rows.")
        return encoded, frame.index

    def _matrix(self, data: pd.DataFrame) -> Array:
        modules = {name: importlib.import_module(path) for name, path in self.scope.modules.items()}
        context = self.scope.objects | modules
        try:
            with np.errstate(all="ignore"):
                matrix = self.spec.get_model_matrix(data.reset_index(drop=True), context=context)
        except Exception as error:
            raise ValueError(f"Cannot evaluate the formula: {error}.") from error
        return np.asarray(matrix, dtype=float)[:, 1:]


moved("rankbook._input.formula", "Scope", Scope)
moved("rankbook._input.formula", "FormulaEncoder", FormulaEncoder)
