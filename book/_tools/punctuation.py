"""A Sphinx extension that keeps punctuation on the line of the formula that it follows."""

import re
from typing import Any

from docutils import nodes

_ATTACHED = re.compile(r"[.,;:?)]+|-\w+")


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-resolved", _attach)
    return {"parallel_read_safe": True}


def _attach(app: Any, doctree: Any, page: str) -> None:
    for formula in list(doctree.findall(nodes.math)):
        line = formula.parent
        at = line.index(formula)
        after = line[at + 1] if at + 1 < len(line) else None
        if isinstance(after, nodes.Text) and (found := _ATTACHED.match(after)):
            both = nodes.inline("", "", formula, nodes.Text(found[0]), classes=["unbroken"])
            line[at : at + 2] = [both, nodes.Text(after[found.end() :])]
