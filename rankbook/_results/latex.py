"""Set text and tables in LaTeX."""

import re
from collections.abc import Sequence

_SPECIAL = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # they could be options of \\
    | {character: f"${character}$" for character in "<>|"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        "–": "--",
        "−": "$-$",
        "\n": " ",
    }
)


def escape(text: str) -> str:
    """Text that prints as it is, with a true minus before a number."""
    text = re.sub(r"(?<![\w.)-])-(?=\d|inf)", "−", text).replace("-", "-\0")
    return re.sub("\0(?!-)", "", text.translate(_SPECIAL)).replace("\0", "{}")


def row(cells: Sequence[str]) -> str:
    """A line of a table, from plain text."""
    return " & ".join(map(escape, cells)) + r" \\"


def tabular(head: Sequence[str], body: Sequence[Sequence[str]], width: int) -> str:
    """A booktabs table, from the lines of its head and the plain cells of its body."""
    lines = [r"\toprule", *head, r"\midrule", *map(row, body), r"\bottomrule"]
    return "\n".join([rf"\begin{{tabular}}{{l{'r' * (width - 1)}}}", *lines, r"\end{tabular}"])
