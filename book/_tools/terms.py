"""The ``{terms}`` directive: the chapters' ``{index}`` entries, each with its section numbers.

Sphinx's own index cannot stand in the table of contents, and lists every name of the API too.
An entry ``outlier; in a regressor`` stands under its head word.
"""

import unicodedata
from collections import defaultdict
from itertools import groupby
from typing import Any

import contents
from docutils import nodes
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

#: For each section's number, the page and the anchor of a term's first mention there.
Places = dict[str, tuple[str, str]]


class Placeholder(nodes.General, nodes.Element):
    """Where the index goes, once every chapter has been read and numbered."""


class Terms(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [Placeholder()]


def order(term: str) -> str:
    """Alphabetical order, which ignores accents and reads a Greek letter as its name."""
    letters = unicodedata.normalize("NFD", term.casefold())
    return "".join(
        unicodedata.name(letter).split()[-1].lower() if "α" <= letter <= "ω" else letter
        for letter in letters
        if not unicodedata.combining(letter)
    )


def setup(app: Any) -> dict[str, bool]:
    app.add_directive("terms", Terms)
    app.connect("doctree-read", _collect)
    app.connect("doctree-resolved", _fill)
    return {"parallel_read_safe": True}


def _collect(app: Any, doctree: Any) -> None:
    """Note each entry with its anchor and the anchors of the sections around it."""
    found = app.env.metadata[app.env.docname]["terms"] = []
    for mention in doctree.findall(addnodes.index):
        around, node = [], mention
        while (node := node.parent) is not None:
            around += [f"#{anchor}" for anchor in node["ids"][:1]]
        found += [(term, anchor, around) for _, term, anchor, *_ in mention["entries"]]


def _fill(app: Any, doctree: Any, page: str) -> None:
    def line(text: str, places: Places) -> nodes.list_item:
        paragraph = nodes.paragraph(text=text.replace("'", "’"))
        for number, (chapter, anchor) in places.items():
            paragraph += nodes.Text(", ")
            paragraph += make_refnode(app.builder, page, chapter, anchor, nodes.Text(number))
        return nodes.list_item("", paragraph)

    for placeholder in list(doctree.findall(Placeholder)) if app.builder.format == "html" else []:
        index, blocks = _index(app.env), []
        for letter, heads in groupby(sorted(index, key=order), lambda head: order(head)[0]):
            lines = nodes.bullet_list(classes=["terms"])
            for head in heads:
                lines += line(head, index[head].pop("", {}))
                if under := [line(sub, index[head][sub]) for sub in sorted(index[head], key=order)]:
                    lines[-1] += nodes.bullet_list("", *under)
            blocks += [nodes.rubric(text=letter.upper()), lines]
        placeholder.replace_self(blocks)


def _index(env: Any) -> dict[str, dict[str, Places]]:
    index: dict[str, dict[str, Places]] = defaultdict(lambda: defaultdict(dict))
    for page in filter(contents.mark, contents.names()):
        numbers = env.toc_secnumbers.get(page, {})
        for term, anchor, around in env.metadata[page].get("terms", []):
            number = next(filter(None, map(numbers.get, [*around, ""])))
            head, _, sub = map(str.strip, term.partition(";"))
            index[head][sub].setdefault(".".join(map(str, number)), (page, anchor))
    return index
