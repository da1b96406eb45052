"""What the book's labels and citation keys are called in print, read without Sphinx."""

import re
import unicodedata
from collections import Counter
from pathlib import Path

import contents
from contents import ROOT

EQUATION = re.compile(r"\$\$ \(([\w-]+)\)")
SECTION = re.compile(r"^\(([\w-]+)\)=\n+(?:(#+) (.*))?", re.MULTILINE)

_STATEMENT = re.compile(
    r"^ *[`:]{3,}\{(?:prf:|(?=exercise\}))(\w+)\}.*\n(?: *:(?!label).*\n)*(?: *:label: (\S+))?",
    re.MULTILINE,
)
_HEADING = re.compile(r"^(?:\(([\w-]+)\)=\n+)?(##?) ", re.MULTILINE)
_FIGURE = re.compile(r"^    name: ([\w-]+)$", re.MULTILINE)


class Work(dict[str, str]):
    """The fields of an entry of the bibliography."""

    @property
    def authors(self) -> str:
        names = [author.partition(",")[0] for author in self["author"].split(" and ")]
        return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)

    def __str__(self) -> str:
        source = [f"*{self[field]}*" for field in ("journal", "booktitle") if field in self]
        fields = ["volume", "pages", "type", "institution", "publisher"]
        where = ", ".join(filter(None, [*source, *map(self.get, fields)]))
        return f"{self['author']} ({self['year']}). {self['title']}. {where}."


class Labels:
    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.numbers: dict[str, str] = {}
        self.works = _read_bibliography()
        for page in sorted(ROOT.glob("book/*.md")):
            self._read(page)

    def _read(self, page: Path) -> None:
        text, name, counts = page.read_text(encoding="utf-8"), f"book/{page.stem}", Counter[str]()
        for label, level in _HEADING.findall(re.sub(r"(?ms)^```\{code-cell.*?^```", "", text)):
            counts["section"] += level == "##"
            section = contents.number(name, counts["section"])
            if label:
                self.numbers[label] = section if level == "##" else contents.mark(name)
        for label, _, title in SECTION.findall(text):
            self.names[label] = title
            self.numbers.setdefault(label, contents.mark(name))
        found = [
            *_STATEMENT.findall(text),
            *(("Fig.", label) for label in _FIGURE.findall(text)),
            *(("equation", label) for label in EQUATION.findall(text)),
        ]
        for kind, label in found:
            counts[kind] += 1
            self.numbers[label] = contents.number(name, counts[kind])
            self.names[label] = f"{kind.title()} {self.numbers[label]}"

    def resolve(self, role: re.Match[str]) -> str:
        """The text of a role such as ``{prf:ref}`label```."""
        kind, (text, _, label) = role[1], role[2].rstrip(">").rpartition("<")
        if kind.startswith("cite"):
            works = [self.works[key.strip()] for key in role[2].split(",")]
            if kind == "cite:t":
                return ", ".join(f"{work.authors} ({work['year']})" for work in works)
            return "(" + "; ".join(f"{work.authors}, {work['year']}" for work in works) + ")"
        if kind not in ("eq", "ref", "numref", "prf:ref"):
            return f"`{text.strip() or label.lstrip('~')}`"
        if label not in self.numbers:
            return text.strip() or label  # Sphinx reports it
        if kind == "eq":
            return f"({self.numbers[label]})"
        return text.strip().replace("%s", self.numbers[label]) or self.names[label]


def _read_bibliography() -> dict[str, Work]:
    text = unicodedata.normalize("NFC", (ROOT / "book/references.bib").read_text(encoding="utf-8"))
    return {
        key: Work(
            (field, re.sub(r"[{}\\]", "", " ".join(value.split())).replace("--", "–"))
            for field, value in re.findall(r"^ +(\w+) *= \{(.*?)\},?$", body, re.M | re.S)
        )
        for key, body in re.findall(r"^@\w+\{(\w+),\n(.*?)^\}", text, re.M | re.S)
    }
