"""A Sphinx extension for theorems and their like, proofs, exercises and solutions.

The syntax is that of sphinx-proof and sphinx-exercise. A statement gets its number as it is read,
so that the site, the PDF and a page that is built alone all agree.
"""

from typing import Any

import contents
from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.domains import Domain
from sphinx.roles import XRefRole
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

KINDS = [
    "algorithm",
    "assumption",
    "corollary",
    "definition",
    "example",
    "lemma",
    "proposition",
    "remark",
    "theorem",
]
MARKS = ["easy", "medium", "hard", "pencil", "keyboard"]

_log = logging.getLogger(__name__)


class Statement(nodes.General, nodes.Element):
    """A heading and a body, with a ``kind`` such as "lemma", and a ``label`` that may be empty."""


class Heading(nodes.Part, nodes.TextElement):
    """The first child of a statement."""


class End(nodes.General, nodes.Element):
    """Where a solution that holds code cells ends."""


class _Directive(SphinxDirective):
    has_content = True
    optional_arguments = 1
    final_argument_whitespace = True
    option_spec = {"label": directives.unchanged_required, "class": directives.class_option}

    def statement(self, kind: str, *words: nodes.Node) -> Statement:
        classes = self.options.get("class", [])
        node = Statement(kind=kind, label="", classes=["statement", kind, *classes])
        self.set_source_info(node)
        node += Heading("", "", nodes.inline("", "", *words, classes=["caption-number"]))
        self.state.nested_parse(self.content, self.content_offset, node)
        return node

    def add_title(self, node: Statement) -> None:
        if self.arguments:
            node[0] += self.state.inline_text(f"({self.arguments[0]})", self.lineno)[0]
            node[0].insert(1, nodes.Text(" "))


class _Numbered(_Directive):
    def run(self) -> list[nodes.Node]:
        kind, page = self.name.removeprefix("prf:"), self.env.docname
        name = f"{kind.title()} {contents.number(page, self.env.new_serialno(kind) + 1)}"
        node = self.statement(kind, nodes.Text(name))
        self.add_title(node)
        node["marks"] = [mark for mark in MARKS if mark in node["classes"]]
        if label := self.options.get("label"):
            labels = self.env.get_domain("std")
            if label.lower() in labels.labels:
                _log.warning(f"the label {label!r} is used twice", location=node)
            labels.note_hyperlink_target(label.lower(), page, label, name)
            node["label"], node["ids"] = label, [label]
        return [node]


class _Proof(_Directive):
    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        node = self.statement("proof", nodes.Text("Proof"))
        opening = node[1].next_node(nodes.emphasis)
        if opening and opening.astext() == "Sketch.":
            opening.parent.remove(opening)
            node[0][0][:] = [nodes.Text("Sketch of proof")]
        self.add_title(node)
        return [node]


class _Solution(_Directive):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        link, _ = self.state.inline_text(f"{{ref}}`{self.arguments[0]}`", self.lineno)
        node = self.statement("solution", nodes.Text("Solution to "), *link)
        node["exercise"], node["open"] = self.arguments[0], self.name == "solution-start"
        return [node]


class _SolutionEnd(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.set_source_info(node := End())
        return [node]


class _Reference(XRefRole):
    def result_nodes(self, document: Any, env: Any, node: Any, is_ref: bool) -> Any:
        node["refdomain"] = "std"
        return [node], []


class _Proofs(Domain):
    name = label = "prf"
    directives = dict.fromkeys(KINDS, _Numbered) | {"proof": _Proof}
    roles = {"ref": _Reference(lowercase=True, innernodeclass=nodes.inline, warn_dangling=True)}

    def resolve_any_xref(self, *_: Any) -> list[Any]:
        return []

    def merge_domaindata(self, *_: Any) -> None:
        """The labels belong to Sphinx's standard domain, so there is nothing to merge."""


def setup(app: Any) -> dict[str, bool]:
    app.add_domain(_Proofs)
    app.add_directive("exercise", _Numbered)
    app.add_directive("solution", _Solution)
    app.add_directive("solution-start", _Solution)
    app.add_directive("solution-end", _SolutionEnd)
    app.add_node(Statement, html=(_visit, _depart))
    app.add_node(Heading, html=(_visit_heading, _depart_heading))
    app.connect("doctree-read", _gather, priority=50)
    return {"parallel_read_safe": True}


def _gather(app: Any, doctree: Any) -> None:
    """Move what stands between a solution's start and its end into it."""
    for end in list(doctree.findall(End)):
        siblings, at = end.parent, end.parent.index(end)
        starts = [k for k in range(at) if siblings[k].get("open")]
        if starts:
            body, solution = siblings[starts[-1] + 1 : at], siblings[starts[-1]]
            del siblings[starts[-1] + 1 : at]
            solution["open"] = False
            solution += body
        else:
            _log.warning("no solution starts before this end, in its section", location=end)
        siblings.remove(end)
    for node in doctree.findall(Statement):
        if node.get("open"):
            _log.warning("this solution does not end in its section", location=node)


def _tags(statement: Statement) -> tuple[str, str]:
    return ("details", "summary") if "folded" in statement["classes"] else ("div", "p")


def _visit(writer: Any, node: Statement) -> None:
    node["classes"] = ["folded" if name == "dropdown" else name for name in node["classes"]]
    writer.body.append(writer.starttag(node, _tags(node)[0]))


def _depart(writer: Any, node: Statement) -> None:
    writer.body.append(f"</{_tags(node)[0]}>\n")


def _visit_heading(writer: Any, node: Heading) -> None:
    writer.body.append(f'<{_tags(node.parent)[1]} class="heading">')


def _depart_heading(writer: Any, node: Heading) -> None:
    if marks := node.parent.get("marks"):
        writer.body.append(f' <span class="marks">{", ".join(marks)}</span>')
    writer.body.append(f"</{_tags(node.parent)[1]}>\n")
