"""Decide whether a column of text holds numbers, labels, or a mistake."""

import re
import unicodedata
from collections import Counter

from rankbook._messages import listed, warn

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?(?:(?:\d+\.?\d*|\.\d+){_EXPONENT}|(?i:inf|infinity))")
_GROUPED = r"[+-]?(?:\d*|[1-9]\d{0,2}(?P<mark>[%s '])\d{3}(?:(?P=mark)\d{3})*)"
_POINT = re.compile(_GROUPED % "," + rf"(?:\.\d*)?(?<=[\d.]){_EXPONENT}")
_COMMA = re.compile(_GROUPED % "." + rf"(?:,\d+)?(?<=\d){_EXPONENT}")
# A number in any spelling, perhaps with a unit, a currency, a bound or quotes around it.
_DRESSED = re.compile(
    r"(?:[^\w]|[A-Z]{3} )*\d[\d.,' ]*(?:[eE][+-]?\d+)?(?!(?:st|nd|rd|th)\b)(?: ?[^\d\s]{1,12})?"
)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?:[ T].*)?")
_MISSING_MARKS = {"na", "n.a.", "n.a", "n/a", "#n/a", "nan", "null", "missing", "?", ".", "-", "--"}
# So many numbers with a unit, each used twice on average, are the settings of an experiment.
_FEW_LEVELS = 12
_TRUTH = {"true": 1.0, "false": 0.0}
_MARKUP = re.compile(r"</?\w+[^<>]*>|\x1b\[[\d;]*m|[\s\u0300-\u036f]")
# Invisible marks go; full-width forms, and the typographic minus and apostrophe, become ASCII.
_RESPELL = {0: None, 0xFEFF: None, 0x200B: None, 0x2212: "-", 0x2019: "'"} | {
    code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)
}


def tidy(text: str) -> str:
    """One spelling for texts that look the same, without the spaces nobody means to type."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_RESPELL).split())


def read_numbers(texts: list[str], name: str, n_rows: int) -> list[float] | None:
    """The numbers that distinct tidy texts spell, or None if they are labels.

    Text that is partly numeric, or that has two readings, is an error.
    """
    if all(_PLAIN.fullmatch(text) for text in texts):
        return [float(text) for text in texts]
    if all(text.casefold() in _TRUTH for text in texts):
        return [_TRUTH[text.casefold()] for text in texts]
    readings = [
        [float(re.sub(f"[{group} ']", "", text).replace(",", ".")) for text in texts]
        for pattern, group in ((_POINT, ","), (_COMMA, "."))
        if all(pattern.fullmatch(text) and text.strip("+-.") for text in texts)
    ]
    if len(readings) == 2 and readings[0] != readings[1]:
        example = next(text for text in texts if "," in text or "." in text)
        raise ValueError(
            f"{name} holds text such as {example!r}, whose mark may be for decimals or thousands. "
            "Read the file with pandas.read_csv(..., decimal=',') or (..., thousands=',')."
        )
    if readings:
        return readings[0]
    _refuse_partly_numeric(texts, name, n_rows)
    return None


def have_one_unit(texts: list[str]) -> bool:
    """Whether most texts are numbers with the same unit, as 40W and 50W are, but not 1a and 1b."""
    units = Counter(re.sub(r"[-\d.,' ]", "", text) for text in texts if _DRESSED.fullmatch(text))
    return any(unit and count > max(1, len(texts) / 2) for unit, count in units.items())


def check_labels(labels: list[str], name: str) -> None:
    """Warn of distinct labels that are probably not meant as levels of their own."""
    marks = [label for label in labels if label.casefold() in _MISSING_MARKS]
    if marks and not (marks == ["-"] and "+" in labels):  # the two settings of a factor
        warn(
            f"{name} has the level {listed(marks)}, which is kept as a group of its own. If it "
            f"marks a missing value, read the file with pandas.read_csv(..., na_values={marks})."
        )
    spellings = Counter(map(_bare, labels))
    twins = sorted((label for label in labels if spellings[_bare(label)] > 1), key=_bare)
    if twins:
        warn(
            f"{name} has levels that differ only in case, accents or punctuation "
            f"({listed(twins)}), which are kept as separate groups. Correct the spelling, or "
            "use .astype('category') if they really differ."
        )


def _bare(label: str) -> str:
    letters = _MARKUP.sub("", unicodedata.normalize("NFD", label.casefold()))
    return letters.strip(".,;:*_`'\"") or label


def _refuse_partly_numeric(texts: list[str], name: str, n_rows: int) -> None:
    as_factor = "If its values are labels, write C(...) in a formula or use .astype('category')."
    dates = [text for text in texts if _DATE.fullmatch(text)]
    if 2 * len(dates) >= len(texts):
        raise ValueError(
            f"{name} holds dates as text, such as {dates[0]!r}. Convert them to numbers, such as "
            f"days from the first. {as_factor}"
        )
    if any(
        _PLAIN.fullmatch(text) or _COMMA.fullmatch(text) or _POINT.fullmatch(text)
        for text in texts
        if text.strip("+-.")
    ):
        if 2 * sum(bool(_DRESSED.fullmatch(text)) for text in texts) < len(texts):
            return
    elif len(texts) <= min(_FEW_LEVELS, n_rows / 2) or not have_one_unit(texts):
        return
    odd = min(
        ([text for text in texts if not form.fullmatch(text)] for form in (_POINT, _COMMA)),
        key=len,
    )
    raise ValueError(
        f"{name} looks numeric but holds text that is not a number: {listed(odd or texts, 4)}. "
        "Correct those entries or remove their units; if they mark missing values, read the file "
        f"with pandas.read_csv(..., na_values=[...]). {as_factor}"
    )
