"""The shape of the package: what it imports, and what it makes public."""

import ast
import inspect
import re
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


def test_imports_run_downwards(imports):
    assert set(TopologicalSorter(imports).static_order()) == set(imports)  # raises on a cycle
    below = {"_types", "_messages", "_stored"}
    assert imports["_solvers"] == {"_types"}
    assert imports["_input"] <= below | {"_solvers"}
    assert imports["_core"] <= below | {"_solvers", "_input", "scores"}
    assert imports["_results"] <= below | {"_solvers", "_input", "scores", "_core"}
    around = {"plots", "symbolic", "sklearn", "_compat"}
    assert not any(around & used for used in imports.values())


def private_names(file):
    """The underscore names that a file defines, and those that it uses. Modules do not count."""
    defined, used = set(), set()
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.Attribute):
            (defined if isinstance(node.ctx, ast.Store) else used).add(node.attr)
        elif isinstance(node, ast.keyword) and node.arg:
            used.add(node.arg)
        elif isinstance(node, ast.ImportFrom):
            used.update(a.name for a in node.names if not list(PACKAGE.rglob(a.name)))
    return ({name for name in names if re.match("_[^_]", name)} for names in (defined, used))


def test_a_name_with_an_underscore_never_leaves_its_file():
    documented = {"_replace", "_getframe", "_state"}  # of named tuples, sys and formulaic
    strays = {}
    for file in PACKAGE.rglob("*.py"):
        defined, used = private_names(file)
        if foreign := used - defined - documented:
            strays[str(file.relative_to(PACKAGE))] = foreign
    assert strays == {}


def test_no_page_of_the_book_uses_a_private_name():
    pages = list((Path(__file__).parents[1] / "book").rglob("*.md"))
    private = re.compile(r"[\w)]\._[a-z]\w*|import (?:\w+, )*_[a-z]\w*")
    found = {page.name: private.findall(page.read_text(encoding="utf-8")) for page in pages}
    assert pages and {name: names for name, names in found.items() if names} == {}


def public_functions():
    for module in [rb, *MODULES]:
        for item in (getattr(module, name) for name in module.__all__):
            members = inspect.getmembers_static(item) if inspect.isclass(item) else [("f", item)]
            for name, member in members:
                function = getattr(member, "fget", None) or getattr(member, "func", member)
                ours = inspect.isfunction(function) and function.__module__.startswith("rankbook")
                if ours and not name.startswith("_"):
                    yield function


def test_public_signatures_name_their_types():
    vague = {
        f"{function.__module__}.{function.__qualname__}"
        for function in public_functions()
        if {"Any", "typing.Any"} & set(map(str, function.__annotations__.values()))
    }
    assert vague == set()


def test_slow_packages_load_on_first_use():
    code = (
        "import sys, rankbook as rb; rb.fit([1, 3, 2, 5, 4, 8], [1, 2, 3, 4, 5, 6]).bse;"
        "print(*{'sympy', 'matplotlib', 'formulaic', 'joblib', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_every_public_name_is_documented(module):
    assert module.__doc__ and module.__all__
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []
