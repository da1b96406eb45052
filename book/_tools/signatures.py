"""Leave the constructors of result classes out of the API page: only the library calls them."""

from dataclasses import is_dataclass
from typing import Any


def setup(app: Any) -> dict[str, bool]:
    app.connect("autodoc-process-signature", _hide)
    return {"parallel_read_safe": True}


def _hide(app: Any, what: str, name: str, item: Any, *_: Any) -> tuple[str, None] | None:
    return ("", None) if what == "class" and is_dataclass(item) else None
