"""Turn the book's MyST pages into notebooks for students, which read well in any front end.

Directives become plain Markdown, and references become the numbers that the site shows. The
solutions move to the end, and the assertions that the site hides are left out, so that a reader
can change things. As a Sphinx extension this writes each page's download; as a script,
``notebooks.py FOLDER`` writes the notebooks that the folder does not yet have.
"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import contents
import jupytext
from labels import EQUATION, SECTION, Labels
from nbformat.v4 import new_code_cell, new_markdown_cell

FIRST_CELL = """\
try:
    import rankbook
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "This notebook needs rankbook. Run `%pip install FOLDER` in a cell, where FOLDER is "
        "your copy of the book's repository, and then restart the kernel."
    ) from error"""

_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<kind>[\w:-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
_GATE = re.compile(r"^[`:]{3,}\{solution-(?:start|end)\} *(\S*)\n(?::\w.*\n)*[`:]{3,}", re.M)
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")


def convert(page: Path, labels: Labels) -> Any:
    """The page as a notebook of code cells and plain Markdown."""
    notebook = jupytext.read(page)
    text: list[Any] = [new_code_cell(FIRST_CELL)]
    solutions: list[Any] = []
    cells = text
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cells += _code(cell, labels)
            continue
        # The pieces alternate: text, then the label of a solution's start, or "" for its end.
        for k, piece in enumerate(_GATE.split(cell.source)):
            if k % 2 == 0:
                cells.append(new_markdown_cell(_plain(piece, labels)))
            elif piece:
                cells = solutions
                cells.append(_folded(f"### Solution to {labels.names[piece]}"))
            else:
                cells = text
    if cited := _references(page, labels):
        text.append(new_markdown_cell("\n\n".join(["## References", *cited])))
    if solutions:
        text += [new_markdown_cell("## Solutions to the exercises"), *solutions]
    notebook.cells = [cell for cell in text if cell.source]
    for k, cell in enumerate(notebook.cells):
        cell.id = f"cell-{k}"
    notebook.metadata.pop("jupytext", None)
    return notebook


def write_notebooks(folder: Path, *, overwrite: bool) -> None:
    """Write a notebook for each page that has code to show."""
    labels = Labels()
    folder.mkdir(parents=True, exist_ok=True)
    for page in contents.pages()[1:]:
        target = folder / f"{page.stem}.ipynb"
        if "```{code-cell}" in page.read_text(encoding="utf-8") and (
            overwrite or not target.exists()
        ):
            jupytext.write(convert(page, labels), target)


def setup(app: Any) -> dict[str, bool]:
    """Offer the plain notebook as each page's download."""

    def offer(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
        if "kernelspec" in app.env.metadata.get(page, {}) and page != app.config.root_doc:
            context["ipynb_source"] = f"{page}.ipynb"

    def write(app: Any, error: Exception | None) -> None:
        if error is None and app.builder.format == "html" and not app.config.excerpt:
            write_notebooks(Path(app.outdir, "_sources", "book"), overwrite=True)

    app.connect("html-page-context", offer, priority=400)
    app.connect("build-finished", write)
    return {"parallel_read_safe": True}


def _code(cell: Any, labels: Labels) -> Iterator[Any]:
    """The cell, unless it only checks the book, and the caption of its figure."""
    tags = set(cell.metadata.pop("tags", ()))
    figure = cell.metadata.pop("mystnb", {}).get("figure")
    if {"hide-input", "remove-input"} & tags:
        cell.source = _without_assertions(cell.source)
        cell.metadata["jupyter"] = {"source_hidden": True}
    if "remove-cell" not in tags:
        yield cell
    if figure:
        caption = _plain(figure["caption"], labels)
        yield new_markdown_cell(f"**{labels.names[figure['name']]}.** {caption}")


def _without_assertions(code: str) -> str:
    lines = code.splitlines()
    for node in reversed(ast.parse(code).body):
        if isinstance(node, ast.Assert):
            del lines[node.lineno - 1 : node.end_lineno]
    return "\n".join(lines).strip()


def _folded(heading: str) -> Any:
    return new_markdown_cell(heading, metadata={"jp-MarkdownHeadingCollapsed": True})


def _references(page: Path, labels: Labels) -> list[str]:
    roles = _ROLE.findall(page.read_text(encoding="utf-8"))
    keys = {key.strip() for kind, text in roles if "cite" in kind for key in text.split(",")}
    return sorted(str(labels.works[key]) for key in keys)


def _plain(text: str, labels: Labels) -> str:
    def directive(found: re.Match[str]) -> str:
        kind, title = found["kind"].removeprefix("prf:"), found["title"]
        body = _DIRECTIVE.sub(directive, found["body"]).strip()
        options = dict(re.findall(r":([\w-]+): *(.*)", found["options"]))
        if kind == "index":
            return ""
        if kind == "admonition":
            return f"**{title}**\n\n{body}"
        if kind == "proof":
            end = "\n\n∎" if body.endswith(("$$", "```")) else " ∎"
            return f"*Proof{f' ({title})' if title else ''}.* {body}{end}"
        name = labels.names[options["label"]] if "label" in options else kind.title()
        heading = f"**{name} ({title}).**" if title else f"**{name}.**"
        if kind == "exercise" and "class" in options:
            heading += f" *{', '.join(options['class'].split())}*"
        return f"---\n\n{heading}\n\n{body}\n\n---"

    text = SECTION.sub(lambda found: f"{found[2]} {found[3]}" if found[2] else "", text)
    text = EQUATION.sub(lambda found: f"\\tag{{{labels.numbers[found[1]]}}}\n$$", text)
    text = re.sub(r"\n---\s+---\n", "\n---\n", _DIRECTIVE.sub(directive, text))
    return _ROLE.sub(labels.resolve, re.sub(r"\A\s*---\n|\n\n---\s*\Z", "", text)).strip()


if __name__ == "__main__":
    write_notebooks(Path(sys.argv[1]), overwrite=False)
