"""A Sphinx extension that turns the first column of a ``grouped`` table into headings.

Each run of rows that begin alike stands under one heading. From the third column on are numbers.
"""

from itertools import groupby
from typing import Any

from docutils import nodes


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-read", _regroup)
    return {"parallel_read_safe": True}


def group(table: nodes.table) -> None:
    grid, body = table.next_node(nodes.tgroup), table.next_node(nodes.tbody)
    grid.pop(0)  # the first column's width
    grid["cols"] -= 1
    for row in table.findall(nodes.row):
        for cell in row[2:]:
            cell["classes"].append("text-right")
    for row in table.next_node(nodes.thead):
        row.pop(0)
    rows, body[:] = body[:], []
    for _, run in groupby(rows, lambda row: row[0].astext()):
        members = list(run)
        heading, *_ = [row.pop(0) for row in members]
        heading["morecols"] = grid["cols"] - 1
        body += [nodes.row("", heading, classes=["group"]), *members]


def _regroup(app: Any, doctree: Any) -> None:
    for table in list(doctree.findall(nodes.table)):
        if "grouped" in table["classes"]:
            group(table)
