"""The shape of the package: what it imports, and what it makes public."""

import ast
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import rankbook as rb

PACKAGE = Path(rb.__file__).parent
MODULES = [item for name in rb.__all__ if inspect.ismodule(item := getattr(rb, name))]


def imported_parts(file):
    """The top-level parts of rankbook that a file imports, at any depth of its code."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.ImportFrom):
            package = ".".join(file.relative_to(PACKAGE.parent).parts[:-1])
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        yield from (name.split(".")[1] for name in names if name.startswith("rankbook."))


@pytest.fixture(scope="module")
def imports():
    graph = {}
    for file in PACKAGE.rglob("*.py"):
        part = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        graph.setdefault(part, set()).update(set(imported_parts(file)) - {part})
    del graph["__init__"]
    return graph


def test_imports_run_one_way(imports):
    assert set(TopologicalSorter(imports).static_order()) == set(imports)  # raises on a cycle
    assert imports["_solvers"] == {"_types"}
    assert imports["_input"] <= {"_solvers", "_messages", "_types"}
    assert not any({"plots", "symbolic"} & used for used in imports.values())


def test_slow_packages_load_on_first_use():
    code = (
        "import sys, rankbook as rb; rb.fit([1, 3, 2, 5, 4, 8], [1, 2, 3, 4, 5, 6]).bse;"
        "print(*{'sympy', 'matplotlib', 'formulaic', 'joblib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_every_public_name_is_documented(module):
    assert module.__doc__ and module.__all__
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []
