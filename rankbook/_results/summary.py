"""Lay out a fit's summary as text, HTML and LaTeX. It computes nothing."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

from rankbook._results import latex
from rankbook._stored import Stored

_METHODS = {
    "ksm": "Koul–Sievers–McKean",
    "koul-sievers-mckean": "Koul–Sievers–McKean, as published",
}


@dataclass(frozen=True, repr=False)
class Summary(Stored):
    """A table that prints as text, and shows as HTML in a notebook."""

    _title: str
    _details: list[tuple[str, str]]
    _table: list[list[str]]
    _notes: list[str]

    def as_text(self) -> str:
        """The summary as plain text."""
        widths = [max(map(len, column)) for column in zip(*self._table, strict=True)]
        rows = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
            for row in self._table
        ]
        label_width = max(len(label) for label, _ in self._details) + 2
        details = [f"{label + ':':<{label_width}}{value}" for label, value in self._details]
        notes = [textwrap.fill(note, 80) for note in self._notes]
        return "\n\n".join(
            "\n".join(part) for part in ([self._title], rows, details, notes) if part
        )

    def as_html(self) -> str:
        """The summary as HTML, with every name escaped."""
        left = ' style="text-align: left"'
        details = "".join(
            f"<tr><th{left}>{escape(label)}</th><td{left}>{escape(value)}</td></tr>"
            for label, value in self._details
        )
        head = "".join(f"<th>{escape(cell)}</th>" for cell in self._table[0])
        body = "".join(
            f"<tr><th{left}>{escape(name)}</th>"
            + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
            + "</tr>"
            for name, *cells in self._table[1:]
        )
        notes = "".join(f"<p>{escape(note)}</p>" for note in self._notes)
        return (
            f'<div class="rankbook-summary"><p><strong>{escape(self._title)}</strong></p>'
            f'<table class="dataframe"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
            f'<table class="dataframe"><tbody>{details}</tbody></table>'
            f"{notes}</div>"
        )

    def as_latex(self) -> str:
        r"""The summary for a LaTeX document with ``\usepackage{booktabs}``, every name escaped.

        It is a ``tabular`` and a paragraph in small type, to put inside your own ``table``.
        """
        table = latex.tabular([latex.row(self._table[0])], self._table[1:], len(self._table[0]))
        details = [f"{label}: {value}." for label, value in self._details]
        below = "\n".join(map(latex.escape, [f"{self._title}.", *details, *self._notes]))
        return f"{table}\n\\par\\smallskip\n{{\\footnotesize {below}\\par}}"

    __repr__ = as_text
    _repr_html_ = as_html


def method_name(method: str) -> str:
    """The name of a method for τ, as a report would give it."""
    first, space, rest = method.partition(" ")
    return _METHODS.get(first, first) + space + rest


def with_details(
    summary: Summary, details: list[tuple[str, str]], notes: Sequence[str] = ()
) -> Summary:
    """The summary with an estimator's own details and notes."""
    *common, last = summary._details
    return replace(summary, _details=[*common, *details, last], _notes=[*summary._notes, *notes])
