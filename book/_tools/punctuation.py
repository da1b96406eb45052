"""A Sphinx extension that keeps punctuation on the line of the formula that it follows.

It also ties a reference to its number, and gives minus signs to the numbers in a cell's table.
"""

import re
from typing import Any

from docutils import nodes

_ATTACHED = re.compile(r"[.,;:?)]+|-\w+")
_TIES = re.compile(r"\b(?:[A-Z][a-z]+|Fig\.|chapters?)\s(?=(?:[A-Z]\.)?\d)|\b[a-z]\s=\s(?=\d)")
_HYPHEN = re.compile(r"(<t[dh]\b[^>]*>)-(?=[\d.]|inf\b)")


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-resolved", _attach)
    app.connect("doctree-resolved", _sign)
    app.connect("doctree-resolved", _tie)
    return {"parallel_read_safe": True}


def _tie(app: Any, doctree: Any, page: str) -> None:
    """No line may break within "Theorem 1.3" or "n = 100"."""
    for paragraph in doctree.findall(nodes.paragraph):
        for text in list(paragraph.findall(nodes.Text)):
            holder = text.parent
            fixed = isinstance(holder, nodes.literal | nodes.math | nodes.raw)
            if not fixed and "caption-number" not in holder["classes"] and _TIES.search(text):
                tied = _TIES.sub(lambda tie: re.sub(r"\s", "\u00a0", tie[0]), text)
                holder.replace(text, nodes.Text(tied))


def _sign(app: Any, doctree: Any, page: str) -> None:
    for output in doctree.findall(nodes.raw):
        if "text_html" in output["classes"]:
            output[:] = [nodes.Text(_HYPHEN.sub(r"\1−", output.astext()))]


def _attach(app: Any, doctree: Any, page: str) -> None:
    for formula in list(doctree.findall(nodes.math)):
        line = formula.parent
        at = line.index(formula)
        after = line[at + 1] if at + 1 < len(line) else None
        if isinstance(after, nodes.Text) and (found := _ATTACHED.match(after)):
            both = nodes.inline("", "", formula, nodes.Text(found[0]), classes=["unbroken"])
            line[at : at + 2] = [both, nodes.Text(after[found.end() :])]
