"""Collect the warnings of one thread, and leave those of every other thread alone.

Python keeps one list of warning filters for all threads. `warnings.catch_warnings` saves that list
and restores it, so two threads that overlap can leave an "ignore" in force for good. We restore no
list. While any thread listens there is one more filter, which matches only in a thread that does.
"""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, NamedTuple, cast


class Heard(NamedTuple):
    """A warning, with what is needed to give it again in another thread or process."""

    text: str
    category: type[Warning]
    filename: str
    lineno: int
    module: str


class _ThisThread(threading.local):
    heard: list[Heard] | None = None


_thread, _lock = _ThisThread(), threading.Lock()


class _WhileListening(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _thread.heard is not None


class _AnyWarning(Warning, metaclass=_WhileListening):
    """The category of every warning in a thread that listens, and of none elsewhere."""


_FILTER = ("always", None, _AnyWarning, None, 0)


class _Tap:
    """Stands in for `warnings.showwarning` from the first listener's start to the last's end."""

    def __init__(self) -> None:
        self.users, self.show = 0, warnings.showwarning
        self.filters = cast(list[Any], warnings.filters)
        self.filters.insert(0, _FILTER)
        # Changes no filter, but makes Python forget which warnings it has shown already.
        warnings.simplefilter("always", _AnyWarning, append=True)
        warnings.showwarning = self

    def __call__(
        self, message: Any, category: Any, filename: str, lineno: int, *rest: Any, **named: Any
    ) -> None:
        if _thread.heard is None:
            return self.show(message, category, filename, lineno, *rest, **named)
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename != filename:
            frame = frame.f_back
        module = frame.f_globals.get("__name__", filename) if frame else filename
        return _thread.heard.append(Heard(str(message), category, filename, lineno, module))

    def close(self) -> None:
        with suppress(ValueError):  # `warnings.resetwarnings` has removed it
            self.filters.remove(_FILTER)
        while isinstance(warnings.showwarning, _Tap) and not warnings.showwarning.users:
            warnings.showwarning = warnings.showwarning.show


@contextmanager
def ready_to_listen() -> Iterator[None]:
    """Held by a thread that starts others, so that they can listen without changing any filter."""
    with _lock:
        tap = warnings.showwarning
        if not (isinstance(tap, _Tap) and tap.users and warnings.filters[:1] == [_FILTER]):
            tap = _Tap()
        tap.users += 1
    try:
        yield
    finally:
        with _lock:
            tap.users -= 1
            if not tap.users:
                tap.close()


@contextmanager
def listening() -> Iterator[list[Heard]]:
    """Put this thread's warnings in a list, instead of showing, raising or ignoring them."""
    outer = _thread.heard
    with ready_to_listen():
        heard: list[Heard] = []
        _thread.heard = heard
        try:
            yield heard
        finally:
            _thread.heard = outer
