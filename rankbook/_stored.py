"""The format number that a pickled result carries."""

from collections.abc import Callable
from typing import Any

# Raise this when the attributes of a stored class change, and add an upgrade to `_compat`.
FORMAT = 2

State = dict[str, Any]
#: For a class, what turns its attributes in format 1, which has no number, into today's.
UPGRADES: dict[type, Callable[[State], State]] = {}


class Stored:
    """A result that later releases can load, and that earlier ones refuse."""

    def __reduce__(self) -> tuple[Any, ...]:
        return blank, (_Stamp(), type(self)), (FORMAT, self.__dict__)

    def __setstate__(self, state: tuple[int, State] | State) -> None:
        if isinstance(state, tuple):
            self.__dict__.update(state[1])
        else:
            self.__dict__.update(UPGRADES.get(type(self), dict)(state))


class _Stamp:
    """Is loaded first, so that a later format is refused before its classes are looked for."""

    def __reduce__(self) -> tuple[Any, ...]:
        return check_format, (FORMAT,)


def check_format(number: int) -> None:
    """Refuse a format that this release does not know. Pickles call this by name."""
    if number > FORMAT:
        raise ValueError(
            f"This result was stored in format {number} by a later release of rankbook, and this "
            f"release reads formats 1 to {FORMAT}. Upgrade rankbook to load it."
        )


def blank(stamp: object, cls: type) -> object:
    """An instance with no attributes yet. Pickles call this by name."""
    return object.__new__(cls)
