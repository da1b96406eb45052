"""Set text and tables in LaTeX."""

import re
from collections.abc import Sequence

# pdfLaTeX stops at these characters unless they are spelled out.
_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho
varsigma sigma tau upsilon phi chi psi omega"""
_SIGNS = "leq geq neq approx infty surd partial sum in prime Delta Omega"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_MATH = (
    {chr(ord("α") + k): f"\\{name}" for k, name in enumerate(_GREEK.split())}
    | {c: f"\\{name}" for c, name in zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITALS.split(), strict=True)}
    | {c: f"\\{name}" for c, name in zip("≤≥≠≈∞√∂∑∈′\u2206\u2126", _SIGNS.split(), strict=True)}
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
    | {c: f"_{plain}" for c, plain in zip("₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-", strict=True)}
    | {c: f"^{plain}" for c, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True)}
)
_SPECIAL = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # they could be options of \\
    | {character: f"${character}$" for character in "<>|"}
    | {character: f"${math}$" for character, math in _MATH.items()}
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
