"""A Sphinx extension for building some pages without the rest of the book.

A reference to a page that is left out becomes the text that it has in the whole book.
"""

from typing import Any

from docutils import nodes
from labels import Labels
from sphinx import addnodes
from sphinx.util import logging


def setup(app: Any) -> dict[str, bool]:
    app.add_config_value("excerpt", False, "env")
    app.connect("doctree-read", _detach, priority=100)
    return {"parallel_read_safe": True}


def _detach(app: Any, doctree: Any) -> None:
    if not app.config.excerpt:
        return
    labels, source = Labels(), app.env.doc2path(app.env.docname)
    with open(source, encoding="utf-8") as file:
        text = file.read()
    for link in list(doctree.findall(addnodes.pending_xref)):
        label = next((k for k in labels.names if k.lower() == link["reftarget"]), link["reftarget"])
        here = any(form in text for form in (f"({label})=", f"$$ ({label})", f": {label}\n"))
        if link.get("refdomain") == "cite" or here:
            continue
        if link.get("refdomain") == "py" or link["reftype"] in ("doc", "myst"):
            link.replace_self(link.children)
        elif label not in labels.names:
            logging.getLogger(__name__).warning(f"no page has the label {label!r}", location=link)
            link.replace_self(nodes.Text(f"[{label}?]"))
        elif link.get("refexplicit"):
            link.replace_self(nodes.Text(link.astext().replace("%s", labels.numbers[label])))
        elif link["reftype"] == "eq":
            link.replace_self(nodes.Text(f"({labels.numbers[label]})"))
        else:
            link.replace_self(nodes.Text(labels.names[label]))
