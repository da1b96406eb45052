"""The table of contents, and the number or letter that each page has in every edition."""

from functools import cache
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[2]


@cache
def table() -> dict[str, Any]:
    return yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))


def names() -> list[str]:
    """The pages in their order, by such names as ``book/03-estimates``."""
    chapters = [chapter for part in table()["parts"] for chapter in part["chapters"]]
    return [table()["root"], *(chapter["file"] for chapter in chapters)]


def pages() -> list[Path]:
    return [ROOT / f"{name}.md" for name in names()]


def mark(name: str) -> str:
    """A chapter's number, an appendix's letter, or nothing."""
    if number := _number(name):
        return number
    numbered = [part for part in table()["parts"] if part.get("numbered")]
    files = [chapter["file"] for part in numbered for chapter in part["chapters"]]
    appendices = [file for file in files if not _number(file)]
    return ascii_uppercase[appendices.index(name)] if name in appendices else ""


def number(name: str, count: int) -> str:
    """What the page's second theorem, say, is called: 3.2, A.2 or 2."""
    return f"{mark(name)}.{count}".lstrip(".")


def _number(name: str) -> str:
    prefix = name.removeprefix("book/").partition("-")[0]
    return str(int(prefix)) if prefix.isdigit() else ""
