"""The ``{terms}`` directive: the chapters' ``{index}`` entries, each with its section numbers.

Sphinx's own index cannot stand in the table of contents, and lists every name of the API too.
"""

import unicodedata
from collections import defaultdict
from itertools import groupby
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode


class Placeholder(nodes.General, nodes.Element):
    """Where the index goes, once every chapter has been read and numbered."""


class Terms(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [Placeholder()]


def setup(app: Any) -> dict[str, bool]:
    app.add_directive("terms", Terms)
    app.connect("doctree-resolved", _fill)
    return {"parallel_read_safe": True}


def _fill(app: Any, doctree: Any, page: str) -> None:
    for placeholder in list(doctree.findall(Placeholder)):
        places, blocks = _places(app.env), []
        for letter, terms in groupby(sorted(places, key=_order), lambda term: _order(term)[0]):
            lines = nodes.bullet_list(classes=["terms"])
            for term in terms:
                line = nodes.paragraph(text=term)
                for number, (chapter, anchor) in sorted(places[term].items()):
                    label = nodes.Text(".".join(map(str, number)))
                    line += nodes.Text(", ")
                    line += make_refnode(app.builder, page, chapter, anchor, label)
                lines += nodes.list_item("", line)
            blocks += [nodes.rubric(text=letter.upper()), lines]
        placeholder.replace_self(blocks)


def _places(env: Any) -> dict[str, dict[tuple[int, ...], tuple[str, str]]]:
    """For each term, the page and the anchor of its first mention in each numbered section."""
    places: dict[str, dict[tuple[int, ...], tuple[str, str]]] = defaultdict(dict)
    for chapter, numbers in env.toc_secnumbers.items():
        for mention in env.get_doctree(chapter).findall(addnodes.index):
            number, node = None, mention
            while not number and (node := node.parent) is not None:
                number = node["ids"] and numbers.get(f"#{node['ids'][0]}")
            for _, term, anchor, *_ in mention["entries"]:
                places[term.replace(";", ",")].setdefault(number or numbers[""], (chapter, anchor))
    return places


def _order(term: str) -> str:
    """Alphabetical order, which ignores accents and reads a Greek letter as its name."""
    letters = unicodedata.normalize("NFD", term.casefold())
    return "".join(
        unicodedata.name(letter).split()[-1].lower() if "α" <= letter <= "ω" else letter
        for letter in letters
        if not unicodedata.combining(letter)
    )
