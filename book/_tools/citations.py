"""A Sphinx extension that cites as statistics journals do: Jaeckel (1972), or (Jaeckel, 1972)."""

from dataclasses import dataclass, field
from typing import Any

import pybtex.plugin
import terms
from pybtex.style.formatting.plain import Style
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class _Journal(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)


class _Bibliography(Style):
    """Surnames come first, in an order that ignores accents."""

    def __init__(self) -> None:
        super().__init__(name_style="lastfirst", abbreviate_names=True)
        self.sort = lambda entries: sorted(entries, key=_order)


def _order(entry: Any) -> tuple[list[str], str]:
    return [terms.order(str(person)) for person in entry.persons["author"]], entry.fields["year"]


def setup(app: Any) -> dict[str, bool]:
    pybtex.plugin.register_plugin("pybtex.style.formatting", "journal", _Bibliography, force=True)
    register_plugin("sphinxcontrib.bibtex.style.referencing", "journal", _Journal, force=True)
    return {"parallel_read_safe": True}
