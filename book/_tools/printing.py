"""A Sphinx extension that writes the book in LaTeX, for the layout of ``rankbook.sty``.

Every number is the site's own, written out. Folded code is left out, and solutions go to the back.
"""

import subprocess
import unicodedata
from typing import Any

import contents
import tables
import terms
from docutils import nodes
from sphinx.transforms.post_transforms.images import ImageConverter
from sphinx.writers.latex import LaTeXTranslator
from statements import Statement


class _Translator(LaTeXTranslator):
    def __init__(self, document: Any, *rest: Any) -> None:
        super().__init__(document, *rest)
        self.solutions: dict[str, list[str]] = {}
        self.solved = {node.get("exercise") for node in document.findall(Statement)}
        self.sections = {i for section in document.findall(nodes.section) for i in section["ids"]}

    def astext(self) -> str:
        symbols = sorted({c for c in "".join(self.body) if c > "\u02ff" and c not in "–—‘’“”…"})
        self.elements["preamble"] += "".join(map(_symbol, symbols))
        return super().astext()

    def visit_document(self, node: Any) -> None:
        """The title page keeps its subtitle, its figure and its legend."""
        super().visit_document(node)
        page = node.next_node(nodes.section)
        parts = [
            page.next_node(nodes.rubric).children,
            [page.next_node(nodes.image)],
            page.next_node(lambda n: isinstance(n, nodes.container) and "legend" in n["classes"]),
        ]
        self.body.append(r"\frontpages" + "".join(f"{{{self.latex(p[:])}}}" for p in parts))
        page[1:] = [child for child in page if isinstance(child, nodes.compound)]

    def latex(self, children: list[Any]) -> str:
        self.pushbody([])
        for child in children:
            child.walkabout(self)
        return "".join(self.popbody()).strip()

    def visit_start_of_file(self, node: Any) -> None:
        page, mark = node["docname"], contents.mark(node["docname"])
        if node.next_node(terms.Placeholder):
            raise nodes.SkipNode  # makeindex writes the index
        self.body.append("\n" + {"1": r"\mainmatter", "A": r"\appendix"}.get(mark, ""))
        for part in contents.table()["parts"]:
            if part["chapters"][0]["file"] == page and "caption" in part:
                self.body.append(rf"\part{'' if mark.isdigit() else '*'}")
                self.body.append(f"{{{self.encode(part['caption'])}}}")
        if page == "book/bibliography":
            self.body.append(r"\backmatter\chapter{Solutions to the exercises}")
            for chapter, solutions in self.solutions.items():
                self.body += [rf"\solutionsof{{{chapter}}}", *solutions]
        self.body.append(rf"\setcounter{{secnumdepth}}{{{1 if mark else -1}}}")
        super().visit_start_of_file(node)

    def visit_Statement(self, node: Statement) -> None:
        kind, page = node["kind"], self.curfilestack[-1]
        layout = kind if kind in ("proof", "exercise", "solution") else "statement"
        notes = list(node.get("marks", []))
        if node["label"] in self.solved:
            notes.append(rf"solved on p.~\pageref{{solution:{node['label']}}}")
        label = self.hypertarget(node["label"]) if node["label"] else ""
        if kind == "solution":
            label = rf"\phantomsection\label{{solution:{node['exercise']}}}"
        name, title = self.latex(node[0][:1]), self.latex(node[0][1:])
        self.no_latex_floats += 1
        body = self.latex(node[1:])
        self.no_latex_floats -= 1
        heading = f"{{{kind}}}{{{label}{name}}}{{{title}}}{{{', '.join(notes)}}}"
        text = f"\n\n\\begin{{book{layout}}}{heading}%\n{body}\n\\end{{book{layout}}}\n"
        if kind == "solution":
            mark = contents.mark(page)
            chapter = f"{'Chapter' if mark.isdigit() else 'Appendix'} {mark}"
            self.solutions.setdefault(chapter, []).append(text)
        else:
            self.body.append(text)
        raise nodes.SkipNode

    def visit_container(self, node: Any) -> None:
        hidden = node.parent.get("hide_mode", "").replace("all", "input+output").split("+")
        if any(f"cell_{part}" in node["classes"] for part in hidden):
            raise nodes.SkipNode
        answered = "cell_input" in node["classes"] and len(node.parent) > 1 and not any(hidden)
        if answered and (lines := len(node.astext().splitlines())) <= 3:  # keep it with its output
            self.body.append(f"\n\\needspace{{{lines + 6}\\baselineskip}}")
        super().visit_container(node)

    def visit_number_reference(self, node: Any) -> None:
        try:
            super().visit_number_reference(node)
        finally:
            self.body[-1] = self.body[-1].replace(r" \ref", r"~\ref")

    def depart_reference(self, node: Any) -> None:
        """On paper, a link to a section by its name needs a page number."""
        super().depart_reference(node)
        target = node.get("refuri") or f"%{self.curfilestack[-1]}#{node.get('refid')}"
        page, _, anchor = target[1:].partition("#")
        if anchor in self.sections and not self.in_title:
            place = rf"p.~\pageref{{{self.idescape(f'{page}:{anchor}')}}}"
            after = node.next_node(descend=False, siblings=True)
            in_brackets = after is not None and after.astext().startswith(")")
            self.body.append(f", {place}" if in_brackets else f" ({place})")

    def visit_table(self, node: Any) -> None:
        self.next_table_colspec = tables.columns(node)
        if tables.is_long(node) and not self.no_latex_floats:
            node["classes"].append("longtable")
            self.body.append(r"\needspace{8\baselineskip}")
        size = "dense" if tables.is_dense(node) else "small"
        size = "grouped" if "grouped" in node["classes"] else size
        self.body.append(rf"\def\tablesize{{\{size}}}")
        super().visit_table(node)

    def visit_row(self, node: Any) -> None:
        if "group" in node["classes"]:
            heading = self.latex(node[0][0][:])
            self.body.append(rf"\grouprow{{{self.table.colcount}}}{{{heading}}}\\*" + "\n")
            raise nodes.SkipNode
        super().visit_row(node)

    def depart_row(self, node: Any) -> None:
        start = len(self.body)
        super().depart_row(node)
        if tables.keeps_next(node):
            self.body[start] = "\\\\*\n"

    def visit_raw(self, node: Any) -> None:
        if "text_html" in node["classes"]:
            self.body.append(f"\n{tables.latex(node.astext())}\n")
        super().visit_raw(node)

    def visit_math_block(self, node: Any) -> None:
        if node.get("nowrap"):
            super().visit_math_block(node)
        formula = "\n".join(filter(str.strip, node.astext().splitlines()))
        if r"\\" in formula:
            formula = rf"\begin{{aligned}}{formula}\end{{aligned}}"
        tag = ""
        if node.get("label"):
            tag = rf"\tag{{{self.number('displaymath', node)}}}"
            tag += rf"\label{{equation:{node['docname']}:{node['label']}}}"
        elif node.parent.get("kind") == "proof" and node is node.parent[-1]:
            tag = r"\closeproof"
        self.body.append(f"\\begin{{equation*}}\\fitted{{{formula}\n}}{tag}\\end{{equation*}}")
        raise nodes.SkipNode

    def visit_caption(self, node: Any) -> None:
        self.body.append(rf"\def\thefigure{{{self.number('figure', node.parent)}}}")
        super().visit_caption(node)

    def number(self, kind: str, node: Any) -> str:
        numbers = self.builder.env.toc_fignumbers[self.curfilestack[-1]][kind]
        return next(numbers[anchor][0] for anchor in node["ids"] if anchor in numbers)

    def visit_index(self, node: Any) -> None:
        """An entry opens the paragraph that follows it, and so has that paragraph's page."""
        if not node["entries"] or not contents.mark(self.curfilestack[-1]):
            raise nodes.SkipNode
        after = node.next_node(lambda n: not isinstance(n, nodes.Invisible), siblings=True)
        self.body.append("\n\n\\leavevmode" if isinstance(after, nodes.paragraph) else "\n\n")
        for _, term, *_ in node["entries"]:
            words = [word.strip() for word in term.replace("'", "’").split(";")]
            entry = "!".join(f"{terms.order(word)}@{self.encode(word)}" for word in words)
            self.body.append(rf"\index{{{entry}}}\ignorespaces")
        raise nodes.SkipNode


def _symbol(character: str) -> str:
    """A Greek letter is set as mathematics, and any other symbol in a font that has them all."""
    name = unicodedata.name(character).lower().split()[-1]
    greek = "α" <= character <= "ω"
    name = {"lamda": "lambda", "phi": "varphi", "epsilon": "varepsilon"}.get(name, name)
    form = rf"\ensuremath{{\{name}}}" if greek else rf"\text{{\symbolface {character}}}"
    return f"\n\\newunicodechar{{{character}}}{{\\texorpdfstring{{{form}}}{{{character}}}}}"


class _Vectors(ImageConverter):
    conversion_rules = [("image/svg+xml", "application/pdf")]

    def is_available(self) -> bool:
        return True

    def convert(self, source: str, target: str) -> bool:
        subprocess.run(["rsvg-convert", "--format=pdf", f"--output={target}", source], check=True)
        return True


def setup(app: Any) -> dict[str, bool]:
    def choose(app: Any) -> None:
        if app.builder.format == "latex":  # the theme drops its own translator if there is another
            app.set_translator("latex", _Translator)

    app.connect("builder-inited", choose)
    app.add_post_transform(_Vectors)
    return {"parallel_read_safe": True}
