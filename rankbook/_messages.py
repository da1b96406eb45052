"""Warnings that point at the user's line, and the limit on dense arrays."""

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from types import FrameType

_PACKAGE = str(Path(__file__).with_name("_")).removesuffix("_")
MAX_ENTRIES = 2**27


class RankbookWarning(UserWarning):
    """The category of every warning that rankbook gives."""


def caller() -> tuple[FrameType, int]:
    """The nearest frame outside the package, and its stack level for whoever asks."""
    frame, level = sys._getframe(1), 1
    while frame.f_back is not None and (
        frame.f_code.co_filename.startswith(_PACKAGE)
        or frame.f_globals.get("__name__") == "functools"
    ):
        frame, level = frame.f_back, level + 1
    return frame, level


def warn(text: str) -> None:
    """Give a `RankbookWarning` at the line that called the library."""
    warnings.warn(text, RankbookWarning, stacklevel=caller()[1])


def require_memory(n_entries: float, what: str, way_round: str) -> None:
    """Refuse, before it is allocated, an array of more than 2**27 numbers (1 GiB)."""
    if n_entries > MAX_ENTRIES:
        raise ValueError(
            f"{what} would hold {n_entries:,.0f} numbers ({n_entries / 2**27:,.1f} GiB of memory); "
            f"the limit is {MAX_ENTRIES:,} (1 GiB). {way_round}"
        )


def listed(items: Iterable[object], most: int = 6) -> str:
    """The first few items, quoted, for a message."""
    shown = [repr(str(item)) for item in items]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest
