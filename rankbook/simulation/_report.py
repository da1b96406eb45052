"""What the caller of a simulation sees: its progress, and its trials' warnings."""

import re
import sys
import warnings
from os import environ
from typing import TYPE_CHECKING

from rankbook._solvers.listening import Heard
from rankbook.simulation._trials import named

if TYPE_CHECKING:
    from tqdm import tqdm as Bar

_NUMBER = re.compile(r"[-+]?\d[\d.,]*(e[-+]?\d+)?")
_MOST_WORDINGS = 5  # more texts than this, alike but for their numbers, count as one warning


def repeat_warnings(warned: list[tuple[range, Heard]], replications: int) -> None:
    """Give each of the trials' warnings once, with its count, under the caller's filters."""
    kinds: dict[object, dict[str, list[tuple[range, Heard]]]] = {}
    for ks, heard in warned:
        wordings = kinds.setdefault((heard.category, _NUMBER.sub("#", heard.text)), {})
        wordings.setdefault(heard.text, []).append((ks, heard))
    for wordings in kinds.values():
        groups, varied = list(wordings.values()), len(wordings) > _MOST_WORDINGS
        for group in [[each for some in groups for each in some]] if varied else groups:
            ks, heard = group[0]
            text = (
                f"{heard.text} [{len(group)} time{'s' * (len(group) > 1)} in {replications} "
                f"replications{', with various numbers' * varied}; first in {named(ks)}]"
            )
            try:
                message = heard.category(text)
            except TypeError:  # its constructor takes more than a text
                message = UserWarning(f"{heard.category.__name__}: {text}")
            warnings.warn_explicit(
                message, type(message), heard.filename, heard.lineno, heard.module
            )


def progress_bar(total: int, progress: bool | None) -> "Bar":
    """A bar that clears itself; in a notebook without ipywidgets, the text one."""
    from importlib.util import find_spec

    from tqdm import tqdm

    in_notebook = "ipykernel" in sys.modules
    watched = in_notebook or bool(sys.stderr and sys.stderr.isatty())
    show = watched and environ.get("RANKBOOK_PROGRESS") != "0" if progress is None else progress
    if show and in_notebook and find_spec("ipywidgets"):
        from tqdm.auto import tqdm
    delay = 0 if progress else 1
    return tqdm(total=total, disable=not show, leave=False, delay=delay, unit=" trials")
