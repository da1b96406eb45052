"""What the names in a formula mean: columns, then the caller's objects, then the transforms."""

import ast
import builtins
import importlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS

from rankbook._input.formulas.syntax import label, our_spelling, parse, quote
from rankbook._input.formulas.values import on_rows
from rankbook._input.options import unknown

# formulaic's own exp10 raises x to the tenth power.
_TRANSFORMS = TRANSFORMS | {"exp10": partial(np.power, 10.0)}
# Their log, Treatment, Sum and so on cannot work on a column, so they hide no transform.
_NAMESAKES = "math", "patsy", "sympy"


@dataclass(frozen=True)
class Names:
    """What one expression uses. Modules are held by name, so that it pickles.

    `vectors` are the caller's objects that have a value for each row. They count as `columns`, so
    they lose the rows that the data lose, and new data must bring them.
    """

    columns: list[str] = field(default_factory=list)
    vectors: dict[str, Any] = field(default_factory=dict)
    objects: dict[str, Any] = field(default_factory=dict)
    modules: dict[str, str] = field(default_factory=dict)

    @property
    def have_index(self) -> bool:
        """Whether some object of the caller's may be paired with the rows by label."""
        return _holds_index(self.vectors | self.objects)

    def scope(self, data: pd.DataFrame, is_column: bool) -> dict[str, Any]:
        modules = {name: importlib.import_module(path) for name, path in self.modules.items()}
        columns = {quote(name): data[name] for name in self.columns}
        return _TRANSFORMS | modules | self.objects | columns | ({} if is_column else self.vectors)


def resolve(code: str, frame: pd.DataFrame, visible: Mapping[str, Any]) -> Names:
    """Find each name in a code. As in R, a call skips a caller's object that is no function."""
    tree, names, columns = parse(code), Names(), list(frame.columns)
    nodes = list(ast.walk(tree))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    words = [node for node in nodes if isinstance(node, ast.Name)]
    bound = {node.arg for node in nodes if isinstance(node, ast.arg)}
    bound |= {node.id for node in words if isinstance(node.ctx, ast.Store)}
    for node in words:
        name = label(node.id)
        if name in columns and node not in called:
            names.columns.append(name)
        elif name in columns:
            raise ValueError(
                f"The column {name!r} hides the function {name}() in {label(code)!r}. "
                "Rename the column."
            )
        elif node.id in bound:
            continue
        elif name in visible and _fits(name, visible[name], node in called, node is tree):
            if isinstance(visible[name], ModuleType):
                names.modules[node.id] = visible[name].__name__
            elif _has_rows(visible[name], frame.index):
                names.vectors[node.id] = visible[name]
                names.columns.append(name)
            else:
                names.objects[node.id] = visible[name]
        elif node is tree or not (name in _TRANSFORMS or hasattr(builtins, name)):
            if node not in called:
                dotted = f" For an attribute, write I({name})." * ("." in name and node is tree)
                hint = our_spelling(code) or _hint(columns)
                raise ValueError(unknown(name, columns, "column") + hint + dotted)
            numpy = f" Write np.{name}(...)." if hasattr(np, name) else ""
            raise ValueError(
                f"{unknown(name, _TRANSFORMS, 'function')}{our_spelling(code) or numpy}"
            )
    return replace(names, columns=list(dict.fromkeys(names.columns)))


def made_from(code: str, names: Names) -> set[str]:
    """The columns that a code uses, also by way of the caller's: ``d.y``, ``d["y"]``, a Series."""
    values = (names.vectors | names.objects).values()
    found = {*names.columns, *(str(v.name) for v in values if isinstance(v, pd.Series))}
    for node in ast.walk(parse(code)):
        match node:
            case (
                ast.Attribute(value=ast.Name(id=owner), attr=key)
                | ast.Subscript(value=ast.Name(id=owner), slice=ast.Constant(value=str(key)))
            ) if key in getattr(names.objects.get(owner), "columns", ()):
                found.add(key)
    return found


def _holds_index(value: object) -> bool:
    if isinstance(value, dict | list | tuple):
        return any(map(_holds_index, value.values() if isinstance(value, dict) else value))
    return isinstance(value, pd.Series | pd.DataFrame)


def _has_rows(value: Any, index: pd.Index) -> bool:
    with suppress(ValueError):
        return np.shape(value) == (len(index),) and on_rows(value, "", index) is not None
    return False


def _fits(name: str, value: object, called: bool, alone: bool) -> bool:
    """Whether an object can be what is called, or what stands alone as a term."""
    if name in _TRANSFORMS and str(getattr(value, "__module__", "")).split(".")[0] in _NAMESAKES:
        return False
    return callable(value) if called else not alone or hasattr(value, "__len__")


def _hint(names: Sequence[str]) -> str:
    """What the column names say about how the file was read."""
    for separator in ";\t|":
        if any(separator in name for name in names):
            return f" The file seems to need pandas.read_csv(..., sep={separator!r})."
    if any(name != name.strip() for name in names):
        return " Some names have stray spaces: use data.rename(columns=str.strip)."
    if len(names) == 1 or any(name.startswith("Unnamed:") for name in names[1:]):
        return " If lines stand above the header, use pandas.read_csv(..., skiprows=...)."
    if any(not name.isidentifier() for name in names):
        return " A name with spaces or symbols goes in backticks."
    return ""
