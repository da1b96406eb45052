"""Parse a formula, and find the columns and Python objects that each of its terms uses."""

import ast
import builtins
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd
from formulaic import Formula
from formulaic.transforms import TRANSFORMS

from rankbook._input.options import unknown


class Uses(NamedTuple):
    """What one factor of a formula reads: columns as they are, columns in ``C()``, and objects."""

    plain: list[str]
    labels: list[str]
    objects: dict[str, Any]


def parse_formula(text: str, frame: pd.DataFrame) -> tuple[list[Any], list[Any]]:
    """The terms on the left and on the right of ``~``."""
    form = (
        "Write it as 'y ~ a + C(b)'; put a name with spaces or symbols in backticks, "
        "and arithmetic in I(...)."
    )
    try:
        formula = Formula(text, _context={"__formulaic_variables_available__": list(frame.columns)})
    except Exception as error:
        cause = str(error).splitlines()[0]
        raise ValueError(f"Cannot read the formula {text!r}: {cause} {form}") from None
    sides: list[Any] = [getattr(formula, side, None) for side in ("lhs", "rhs")]
    if any(side is None or isinstance(side, tuple) for side in sides) or len(sides[0]) != 1:
        raise ValueError(f"The formula {text!r} needs one response, a '~' and terms. {form}")
    return list(sides[0]), list(sides[1])


def find_uses(factor: Any, frame: pd.DataFrame, scope: Mapping[str, Any]) -> Uses:
    """Resolve the names in a factor; columns come before the caller's variables."""
    uses = Uses([], [], {})
    if factor.eval_method.value == "lookup":
        uses.plain.append(_column(factor.expr, frame))
    if factor.eval_method.value != "python":
        return uses
    code = re.sub(r"`([^`]*)`", lambda found: f"Q({found[1]!r})", factor.expr)
    tree = ast.parse(code, mode="eval").body
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    functions = [call.func for call in calls]
    wrapped = [call.args[0] for call in calls if _calls(call, "C")]
    bound = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)} | {
        node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }
    for node in ast.walk(tree):
        columns = uses.labels if node in wrapped else uses.plain
        if isinstance(node, ast.Call) and _calls(node, "Q"):
            columns.append(_column(getattr(node.args[0], "value", ""), frame))
        elif isinstance(node, ast.Name) and node.id not in bound:
            if node.id in frame.columns and node not in functions:
                columns.append(node.id)
            elif node.id in frame.columns and node.id in TRANSFORMS:
                raise ValueError(
                    f"The column {node.id!r} hides the function {node.id}() in {factor.expr!r}. "
                    "Rename the column."
                )
            elif node.id in scope and node.id not in TRANSFORMS:
                uses.objects[node.id] = scope[node.id]
            elif node.id not in TRANSFORMS and not hasattr(builtins, node.id):
                what = "function" if node in functions else "column"
                valid = TRANSFORMS if node in functions else frame.columns
                raise ValueError(unknown(node.id, valid, what) + _reading_hint(frame))
    return uses


def _calls(node: ast.Call, name: str) -> bool:
    return isinstance(node.func, ast.Name) and node.func.id == name and bool(node.args)


def _column(name: str, frame: pd.DataFrame) -> str:
    if name not in frame.columns:
        raise ValueError(unknown(name, frame.columns, "column") + _reading_hint(frame))
    return name


def _reading_hint(frame: pd.DataFrame) -> str:
    """What the column names say about how the file was read."""
    names = list(frame.columns)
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
