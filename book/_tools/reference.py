"""A Sphinx extension that writes the API reference: a page for each module that has ``__all__``."""

import pkgutil
import re
from dataclasses import is_dataclass
from importlib import import_module
from inspect import isclass, isfunction, ismodule
from typing import Any

from contents import ROOT
from docutils import nodes
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective

from rankbook import Comparison, Fit

FOLDER = ROOT / "book" / "api"


def write_pages() -> None:
    """Fill ``book/api``, which git ignores."""
    package = import_module("rankbook")
    # A module such as `anova` is hidden by its own function, and is described as that function.
    modules = [
        import_module(f"rankbook.{found.name}")
        for found in pkgutil.iter_modules(package.__path__)
        if not found.name.startswith("_") and ismodule(getattr(package, found.name, package))
    ]
    modules = [module for module in modules if hasattr(module, "__all__")]
    for module in modules:  # the list grows by the public modules within them
        modules += filter(ismodule, (getattr(module, name) for name in module.__all__))
    described: set[int] = set()
    pages = {}
    for module in *modules, package:
        items = {name: getattr(module, name) for name in module.__all__}
        own = [n for n, item in items.items() if id(item) not in described and not ismodule(item)]
        described.update(map(id, items.values()))
        title = module.__name__
        page = f"{title}\n{'=' * len(title)}\n\n.. automodule:: {title}\n"
        pages[FOLDER / f"{title}.rst"] = f"{page}   :members: {', '.join(own)}\n"
    FOLDER.mkdir(exist_ok=True)
    for file in set(FOLDER.glob("*.rst")) - set(pages):
        file.unlink()
    for file, text in pages.items():
        if not file.exists() or file.read_text() != text:  # so that Sphinx need not read it again
            file.write_text(text)


class _Modules(SphinxDirective):
    """The ``{modules}`` directive: a table of the pages, with the first line of each."""

    def run(self) -> list[Any]:
        rows = ["| Module | Its subject |", "|---|---|"]
        for name in sorted(page.stem for page in FOLDER.glob("*.rst")):
            summary = " ".join(str(import_module(name).__doc__).partition("\n\n")[0].split())
            summary = re.sub(r":(\w+):(?=`)", r"{\1}", summary)  # a role, as MyST writes it
            rows.append(f"| {{mod}}`{name}` | {summary} |")
        self.state.nested_parse(rows, self.content_offset, holder := nodes.Element())
        return holder.children


def setup(app: Any) -> dict[str, bool]:
    app.add_directive("modules", _Modules)
    app.connect("autodoc-process-signature", _hide_constructor)
    app.connect("autodoc-process-docstring", _keep_colon, priority=400)
    app.connect("autodoc-skip-member", _skip)
    app.connect("object-description-transform", _mark_up)
    return {"parallel_read_safe": True}


def _skip(app: Any, what: str, name: str, item: Any, *_: Any) -> bool | None:
    """Leave out methods that scikit-learn adds to our classes, and those that `Fit` describes."""
    if not isfunction(item):
        return None
    general = vars(Fit).get(name, item)
    repeated = general is not item and general.__doc__ == item.__doc__
    return repeated or not item.__module__.startswith("rankbook") or None


def _mark_up(app: Any, domain: str, kind: str, content: Any) -> None:
    """Parameters are code. In their types, so are strings, and our classes are links."""
    for fields in (child for child in content if isinstance(child, nodes.field_list)):
        for names in list(fields.findall(nodes.strong)):
            names[:] = [nodes.literal(text=names.astext())]
        for words in list(fields.findall(nodes.emphasis)):
            pieces = filter(None, re.split(r'("[^"]*"|\b[A-Z]\w+)', words.astext()))
            words[:] = list(map(_piece_of_type, pieces))


def _piece_of_type(text: str) -> nodes.Node:
    if text[0].isupper():
        target = {"refdomain": "py", "reftype": "class", "reftarget": text, "refspecific": True}
        return addnodes.pending_xref("", nodes.Text(text), **target)
    return nodes.literal(text=text) if text[0] == '"' else nodes.Text(text)


def _keep_colon(app: Any, what: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """Napoleon would take the words before a colon, in a property's first line, for its type."""
    if what in ("attribute", "data", "property") and lines:
        lines[:0] = [".. no type", ""]


def _hide_constructor(app: Any, what: str, name: str, item: Any, *_: Any) -> Any:
    """Only the library makes results and warnings."""
    made_here = isclass(item) and (is_dataclass(item) or issubclass(item, Warning | Comparison))
    return ("", None) if made_here else None
