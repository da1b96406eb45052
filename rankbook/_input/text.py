"""Decide whether a column of text holds numbers, labels, or a mistake."""

import re
from collections import Counter

from rankbook._messages import listed, warn

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?(?:(?:\d+\.?\d*|\.\d+){_EXPONENT}|(?i:inf|infinity))")
_POINT = re.compile(rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[, ']\d{{3}})+)(?:\.\d*)?(?<=[\d.]){_EXPONENT}")
_COMMA = re.compile(rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[. ']\d{{3}})+)(?:,\d+)?(?<=\d){_EXPONENT}")
# A number in any spelling, perhaps with a unit, a currency, a bound or quotes around it.
_DRESSED = re.compile(
    r"(?:[^\w]|[A-Z]{3} )*\d[\d.,' ]*(?:[eE][+-]?\d+)?(?!(?:st|nd|rd|th)\b)(?: ?[^\d\s]{1,12})?"
)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?:[ T].*)?")
_MISSING_MARKS = {"na", "n.a.", "n.a", "n/a", "#n/a", "nan", "null", "missing", "?", ".", "-", "--"}
_TRUTH = {"true": 1.0, "false": 0.0}
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b")


def tidy(text: str) -> str:
    """Text without the spaces and invisible marks that nobody means to type."""
    return " ".join(text.translate(_INVISIBLE).split())


def read_numbers(texts: list[str], name: str) -> list[float] | None:
    """The numbers that distinct tidy texts spell, or None if they are labels.

    Text that is partly numeric, or that has two readings, is an error.
    """
    texts = [text.replace("\u2212", "-").replace("\u2019", "'") for text in texts]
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
        example = next(text for text in texts if "," in text)
        raise ValueError(
            f"{name} holds text such as {example!r}, whose comma may mark decimals or thousands. "
            "Read the file with pandas.read_csv(..., decimal=',') or (..., thousands=',')."
        )
    if readings:
        return readings[0]
    _refuse_partly_numeric(texts, name)
    return None


def check_labels(labels: list[str], name: str) -> None:
    """Warn of distinct labels that are probably not meant as levels of their own."""
    marks = [label for label in labels if label.casefold() in _MISSING_MARKS]
    if marks:
        warn(
            f"{name} has the level {listed(marks)}, which is kept as a group of its own. If it "
            f"marks a missing value, read the file with pandas.read_csv(..., na_values={marks})."
        )
    spellings = Counter(label.casefold() for label in labels)
    twins = sorted(label for label in labels if spellings[label.casefold()] > 1)
    if twins:
        warn(
            f"{name} has levels that differ only in case ({listed(twins)}), which are kept as "
            "separate groups. If they are the same, apply .str.lower() to the column."
        )


def _refuse_partly_numeric(texts: list[str], name: str) -> None:
    as_factor = "If its values are labels, write C(...) in a formula or use .astype('category')."
    dates = [text for text in texts if _DATE.fullmatch(text)]
    if 2 * len(dates) >= len(texts):
        raise ValueError(
            f"{name} holds dates as text, such as {dates[0]!r}. Convert them to numbers, such as "
            f"days from the first. {as_factor}"
        )
    if 2 * sum(bool(_DRESSED.fullmatch(text)) for text in texts) < len(texts):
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
