"""Find a term or a parameter by its name, however that is spaced."""

import ast
import re
from collections.abc import Collection
from contextlib import suppress


def find_name(text: str, names: Collection[str]) -> str | None:
    """The one name that a text spells: ``I(x**2)`` finds ``I(x ** 2)``, and ``b:a`` ``a:b``."""
    for exact in (text, text.strip().strip("`")):
        if exact in names:
            return exact
    wanted = _parts(text)
    found = [name for name in names if _parts(name) == wanted]
    return found[0] if len(found) == 1 else None


def name_pattern(name: str) -> str:
    """A regular expression for a name inside other text. ``a-b`` must not match ``a - b``."""
    if not re.search(r"[(\[:]", name):
        return re.escape(name)
    pieces = re.findall(r"\w+(?: \w+)*|\S", name)
    return r"\s*".join("['\"]" if piece in "'\"" else re.escape(piece) for piece in pieces)


def _parts(name: str) -> list[str]:
    parts = []
    for part in name.split(":"):
        part = part.strip().removeprefix("{").removesuffix("}")
        if "(" in part and not re.search(r"[\\#]|\d[a-df-z]", part):  # Python would warn, or cut
            with suppress(SyntaxError, ValueError, RecursionError):
                part = ast.unparse(ast.parse(part, mode="eval"))
        parts.append(re.sub(r"\s*([^\w\s])\s*", r"\1", part).replace("`", "").replace('"', "'"))
    return sorted(parts)
