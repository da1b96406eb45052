"""Set a cell's HTML output, which is tables and short paragraphs, in LaTeX."""

import re

from bs4 import BeautifulSoup, Tag
from sphinx.util.texescape import escape

_STYLES = {"b": "textbf", "strong": "textbf", "i": "emph", "em": "emph", "code": "texttt"}
_STYLES |= {"sub": "textsubscript", "sup": "textsuperscript"}


def latex(html: str) -> str:
    soup = BeautifulSoup(html, "html.parser")
    blocks = [tag for tag in soup.find_all(["table", "p", "pre"]) if not tag.find_parent("table")]
    return "\n".join(
        _table(tag) if tag.name == "table" else rf"\outputnote{{{_text(tag)}}}"
        for tag in blocks or [soup]
    )


def _table(table: Tag) -> str:
    rows = table.find_all("tr")
    heads = sum(row.find_parent("thead") is not None for row in rows)
    lines, taken = [], set()  # the places that a cell from a higher row reaches down into
    for i, row in enumerate(rows):
        entries, j = [], 0
        for cell in row.find_all(["th", "td"]):
            while (i, j) in taken:
                entries, j = [*entries, ""], j + 1
            wide, deep = (int(str(cell.get(span, 1))) for span in ("colspan", "rowspan"))
            taken |= {(i + down, j + right) for down in range(deep) for right in range(wide)}
            side = "c" if wide > 1 else "l" if cell.name == "th" and i >= heads else "r"
            entries.append(rf"\multicolumn{{{wide}}}{{{side}}}{{{_text(cell)}}}")
            j += wide
        lines.append(" & ".join(entries) + r" \\" + (r" \midrule" if i + 1 == heads else ""))
    columns = "r" * (1 + max(j for _, j in taken))
    caption = rf"\outputnote{{{_text(table.caption)}}}\nopagebreak" if table.caption else ""
    return "\n".join([rf"{caption}\begin{{outputtable}}{{{columns}}}", *lines, r"\end{outputtable}"])


def _text(element: object) -> str:
    if isinstance(element, Tag):
        inside = "".join(map(_text, element.children))
        return rf"\{_STYLES[element.name]}{{{inside}}}" if element.name in _STYLES else inside
    # The pieces alternate between text and the mathematics that the site leaves to MathJax.
    pieces = re.split(r"(\$[^$]+\$)", re.sub(r"\s+", " ", str(element)))
    pieces[::2] = [
        escape(re.sub(r"(?<![^\s(\[])-(?=[\d.])", "−", text), "xelatex") for text in pieces[::2]
    ]
    return "".join(pieces)
