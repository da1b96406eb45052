"""A Sphinx extension that numbers sections, figures and equations by their page's mark.

Sphinx would count the appendices as chapters, and call a chapter that is built alone the first.
"""

from typing import Any

import contents
from docutils import nodes


def setup(app: Any) -> dict[str, bool]:
    app.connect("env-get-updated", _renumber, priority=900)
    return {"parallel_read_safe": True}


def _renumber(app: Any, env: Any) -> list[str]:
    for page, sections in env.toc_secnumbers.items():
        sections.update({anchor: _marked(page, old) for anchor, old in sections.items()})
        for node in env.titles[page], *env.tocs[page].findall(nodes.reference):
            node["secnumber"] = _marked(page, node.get("secnumber"))
    for page, kinds in env.toc_fignumbers.items():
        for numbers in kinds.values():
            for count, anchor in enumerate(sorted(numbers, key=numbers.get), 1):
                numbers[anchor] = (contents.number(page, count),)
    return []


def _marked(page: str, old: Any) -> tuple[Any, ...]:
    return (contents.mark(page), *old[1:]) if old and contents.mark(page) else ()
