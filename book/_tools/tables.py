"""Tables in LaTeX: a cell's HTML output, and the columns of a table in the text."""

import re

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.util import texescape

texescape.init()

_LINE, _DENSE_LINE = 82, 95  # letters
_STYLES = {"b": "textbf", "strong": "textbf", "i": "emph", "em": "emph", "code": "texttt"}
_STYLES |= {"sub": "textsubscript", "sup": "textsuperscript"}


def is_dense(table: nodes.table) -> bool:
    """Whether it has so many rows and columns that it needs smaller type."""
    return is_long(table) and len(table.next_node(nodes.row)) > 5


def is_long(table: nodes.table) -> bool:
    """Whether it may break across pages."""
    return len(list(table.findall(nodes.row))) > 8 or len(table.astext()) > 10 * _LINE


def keeps_next(row: nodes.row) -> bool:
    """A page has at least three rows of a table, and whole groups."""
    rows = row.parent.children
    if "group" in rows[0]["classes"]:
        after = row.next_node(descend=False, siblings=True)
        return after is not None and "group" not in after["classes"]
    return row in rows[:-1][:2] + rows[-3:-1]


def columns(table: nodes.table) -> str:
    """Narrow columns keep their width, and the others share what is left of the line."""
    rows = [row.children for row in table.findall(nodes.row) if "group" not in row["classes"]]
    cells = list(zip(*rows, strict=True))
    lengths = [[_length(cell) for cell in column] for column in cells]
    line, gap = (_DENSE_LINE, 2) if is_dense(table) else (_LINE, 2.5)
    room, wrapped = line - gap * len(cells), set(range(len(cells)))
    for j in sorted(wrapped, key=lambda j: max(lengths[j])):
        if max(lengths[j]) <= 1.15 * room / len(wrapped) and max(lengths[j]) <= room:
            room -= max(lengths[j])
            wrapped.remove(j)
    needs = {j: (sum(lengths[j]) * max(lengths[j])) ** 0.4 for j in wrapped}
    shares = {j: room / line * need / sum(needs.values()) for j, need in needs.items()}
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{shares[j]:.3f}\linewidth}}"
        if j in wrapped
        else "lr"["text-right" in column[0]["classes"]]
        for j, column in enumerate(cells)
    )


def _length(cell: nodes.Element) -> float:
    """Roughly how many letters wide the cell is. Code is wider, and a TeX command is one."""
    text = re.sub(r"\\[A-Za-z]+", "x", cell.astext())
    code = sum(len(literal.astext()) for literal in cell.findall(nodes.literal))
    pages = sum("#module-" in link.get("refuri", "") for link in cell.findall(nodes.reference))
    return len(text) + 0.15 * code + pages * len(" (p. 100)")


def latex(html: str) -> str:
    """A cell's output, which is tables and short paragraphs."""
    soup = BeautifulSoup(html, "html.parser")
    blocks = [tag for tag in soup.find_all(["table", "p", "pre"]) if not tag.find_parent("table")]
    return "\n".join(
        _table(tag) if tag.name == "table" else rf"\outputnote{{{_text(tag)}}}"
        for tag in blocks or [soup]
    )


def _raise_names(table: Tag) -> None:
    """pandas gives the index's names a row of their own. They move up, if there is room."""
    heads, stubs = table.select("thead tr"), len(table.select("tbody tr:first-child th"))
    if len(heads) < 2:
        return
    above, names = (row.find_all("th") for row in heads[-2:])
    corner = above[:stubs]
    if not any(cell.text or cell.get("colspan") for cell in corner + names[stubs:]):
        for blank, name in zip(corner, names, strict=False):
            blank.replace_with(name)
        heads[-1].decompose()


def _table(table: Tag) -> str:
    _raise_names(table)
    stubs = len(table.select("tbody tr:first-child th"))
    rows = table.find_all("tr")
    heads = sum(row.find_parent("thead") is not None for row in rows)
    lines, taken = [], set()  # the places that a cell from a higher row reaches down into
    for i, row in enumerate(rows):
        entries: list[str] = []
        j = 0
        for cell in row.find_all(["th", "td"]):
            while (i, j) in taken:
                entries, j = [*entries, ""], j + 1
            wide, deep = (int(cell.get(span, "1")) for span in ("colspan", "rowspan"))
            taken |= {(i + down, j + right) for down in range(deep) for right in range(wide)}
            label = j < stubs or (cell.name == "th" and i >= heads)
            side = "c" if wide > 1 else "l" if label else "r"
            entries.append(rf"\multicolumn{{{wide}}}{{{side}}}{{{_text(cell)}}}")
            j += wide
        lines.append(" & ".join(entries) + r" \\" + (r" \midrule" if i + 1 == heads else ""))
    layout = "r" * (1 + max(j for _, j in taken))
    caption = rf"\outputnote{{{_text(table.caption)}}}\nopagebreak" if table.caption else ""
    return "\n".join([rf"{caption}\begin{{outputtable}}{{{layout}}}", *lines, r"\end{outputtable}"])


def _text(element: object) -> str:
    if isinstance(element, Tag):
        inside = "".join(map(_text, element.children))
        return rf"\{_STYLES[element.name]}{{{inside}}}" if element.name in _STYLES else inside
    # The pieces alternate between text and the mathematics that the site leaves to MathJax.
    pieces = re.split(r"(\$[^$]+\$)", re.sub(r"\s+", " ", str(element)))
    pieces[::2] = [
        texescape.escape(re.sub(r"(?<![^\s(\[])-(?=[\d.]|inf\b)", "−", text), "xelatex")
        for text in pieces[::2]
    ]
    return "".join(pieces)
