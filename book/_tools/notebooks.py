"""Turn the book's MyST pages into notebooks that read well in any Jupyter front end.

Directives become plain Markdown, and references become the numbers that the site shows. As a
Sphinx extension this writes each page's download; as a script, ``notebooks.py FOLDER`` writes
the notebooks that the folder does not yet have.
"""

import re
import sys
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

import jupytext

BOOK = Path(__file__).resolve().parents[1]

_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<kind>[\w:-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
_EQUATION = re.compile(r"\$\$ \(([\w-]+)\)")
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")
_SECTION = re.compile(r"^\(([\w-]+)\)=\n+(?:(#+) (.*))?", re.MULTILINE)


class Labels:
    """What each label and citation key of the book is called in print."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.numbers: dict[str, str] = {}
        self.works = _read_bibliography()
        for page in sorted(BOOK.glob("*.md")):
            self._read(page)

    def _read(self, page: Path) -> None:
        text, counts = page.read_text(encoding="utf-8"), Counter[str]()
        chapter = _chapter_number(page)
        for label, _, title in _SECTION.findall(text):
            self.names[label], self.numbers[label] = title, chapter
        found = [
            *re.findall(
                r"\{(?:prf:)?(\w+)\}[^\n]*\n(?::(?!label)[^\n]*\n)*(?::label: (\S+))?",
                "\n".join(re.findall(r"^[`:]{3,}\{(?:prf:|exercise\}).*(?:\n:.*)*\n", text, re.M)),
            ),
            *(("figure", name) for name in re.findall(r"^    name: ([\w-]+)$", text, re.MULTILINE)),
            *(("equation", label) for label in _EQUATION.findall(text)),
        ]
        for kind, label in found:
            counts[kind] += 1
            self.numbers[label] = f"{chapter}.{counts[kind]}".lstrip(".")
            self.names[label] = (
                f"{'Fig.' if kind == 'figure' else kind.title()} {self.numbers[label]}"
            )

    def resolve(self, role: re.Match[str]) -> str:
        """The text of a role such as ``{prf:ref}`label```."""
        kind, (text, _, label) = role[1], role[2].rstrip(">").rpartition("<")
        if kind.startswith("cite"):
            works = [self.works[key.strip()] for key in role[2].split(",")]
            if kind == "cite:t":
                return ", ".join(f"{authors} ({year})" for authors, year in works)
            return f"({'; '.join(f'{authors}, {year}' for authors, year in works)})"
        if kind == "eq":
            return f"({self.numbers[label]})"
        if kind not in ("ref", "numref", "prf:ref"):
            return f"`{role[2].lstrip('~')}`"
        return text.strip().replace("%s", self.numbers[label]) or self.names[label]


def convert(page: Path, labels: Labels) -> Any:
    """The page as a notebook of code cells and plain Markdown."""
    notebook = jupytext.read(page)
    cells = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _plain(cell.source, labels).strip()
        elif {"hide-input", "remove-cell", "remove-input"} & set(cell.metadata.get("tags", ())):
            cell.metadata["jupyter"] = {"source_hidden": True}
        cells.append(cell)
        if figure := cell.metadata.pop("mystnb", {}).get("figure"):
            caption = f"**{labels.names[figure['name']]}.** {_plain(figure['caption'], labels)}"
            cells.append(
                type(cell)(cell_type="markdown", id=f"{cell.id}c", metadata={}, source=caption)
            )
    notebook.cells = [cell for cell in cells if cell.source]
    notebook.metadata.pop("jupytext", None)
    return notebook


def write_notebooks(folder: Path, *, overwrite: bool) -> None:
    """Write a notebook for each page that has code."""
    labels = Labels()
    folder.mkdir(parents=True, exist_ok=True)
    for page in sorted(BOOK.glob("*.md")):
        target = folder / f"{page.stem}.ipynb"
        if "```{code-cell}" in page.read_text(encoding="utf-8") and (
            overwrite or not target.exists()
        ):
            jupytext.write(convert(page, labels), target)


def setup(app: Any) -> dict[str, bool]:
    """Offer the plain notebook as each page's download."""

    def offer(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
        if "kernelspec" in app.env.metadata.get(page, {}):
            context["ipynb_source"] = f"{page}.ipynb"

    def write(app: Any, error: Exception | None) -> None:
        if error is None and not app.config.excerpt:
            write_notebooks(Path(app.outdir, "_sources", "book"), overwrite=True)

    app.connect("html-page-context", offer, priority=400)
    app.connect("build-finished", write)
    return {"parallel_read_safe": True}


def _plain(text: str, labels: Labels) -> str:
    def directive(found: re.Match[str]) -> str:
        kind, title = found["kind"].removeprefix("prf:"), found["title"]
        body = _DIRECTIVE.sub(directive, found["body"]).strip()
        label = re.search(r":label: (\S+)", found["options"])
        if kind == "index":
            return ""
        if kind == "solution-end":
            return "---"
        if kind == "solution-start":
            return f"**Solution to {labels.names[title]}.**"
        if kind == "proof":
            return f"*Proof.* {title} {body}\n\n∎"
        name = labels.names[label[1]] if label else kind.title()
        heading = f"**{name} ({title}).**" if title else f"**{name}.**"
        return f"---\n\n{heading}\n\n{body}\n\n---"

    text = _SECTION.sub(lambda found: f"{found[2]} {found[3]}" if found[2] else "", text)
    text = _EQUATION.sub(lambda found: f"\\tag{{{labels.numbers[found[1]]}}}\n$$", text)
    text = re.sub(r"\n---\s+---\n", "\n---\n", _DIRECTIVE.sub(directive, text))
    return _ROLE.sub(labels.resolve, re.sub(r"\A\s*---\n", "", text))


def _chapter_number(page: Path) -> str:
    prefix = page.stem.partition("-")[0]
    return str(int(prefix)) if prefix.isdigit() else ""


def _read_bibliography() -> dict[str, tuple[str, str]]:
    text = unicodedata.normalize("NFC", (BOOK / "references.bib").read_text(encoding="utf-8"))
    works = {}
    for key, authors, year in re.findall(
        r"\{(\w+),\n  author = \{(.*?)\},\n.*?year = \{(\d+)", text, re.S
    ):
        names = [author.partition(",")[0].strip("{}") for author in authors.split(" and ")]
        works[key] = f"{names[0]} et al." if len(names) > 2 else " and ".join(names), year
    return works


if __name__ == "__main__":
    write_notebooks(Path(sys.argv[1]), overwrite=False)
