"""The two spellings of a model function's first arguments: ``(y, X)`` and ``(formula, data)``."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, overload

from rankbook._types import Data, Response

P = ParamSpec("P")
R = TypeVar("R", covariant=True)

# What statsmodels and R call our options.
_OURS = {"cov_type": "cov", "vcov": "cov", "se": "cov", "groups": "cluster", "tau": "q"}


class ModelFunction(Protocol[P, R]):
    """What a type checker sees: either spelling, and then the function's own parameters."""

    __name__: str

    @overload
    def __call__(self, y: Response, X: Data, *args: P.args, **kwargs: P.kwargs) -> R: ...

    @overload
    def __call__(self, formula: str, data: Data, *args: P.args, **kwargs: P.kwargs) -> R: ...


def accepts_formula(function: Callable[Concatenate[Any, Any, P], R]) -> ModelFunction[P, R]:
    """Let ``f(y, X, ...)`` be called as ``f("y ~ x", data=d)`` and ``f(formula=..., data=...)``."""
    name = function.__name__
    _, data, *rest = inspect.signature(function).parameters.values()
    needs_data, options = data.default is data.empty, [parameter.name for parameter in rest]

    @functools.wraps(function)
    def either_spelling(*args: Any, **kwargs: Any) -> R:
        named = [key for key in ("formula", "data") if key in kwargs]
        first = [*args[:1], *(kwargs.pop(key) for key in ("y", "formula") if key in kwargs)]
        second = [*args[1:2], *(kwargs.pop(key) for key in ("X", "data") if key in kwargs)]
        usage = f"Call {name}(y, X, ...) or {name}('y ~ x', data, ...)"
        if len(first) > 1 or len(second) > 1:
            twice = "y and formula" if len(first) > 1 else "X and data"
            raise TypeError(
                f"{twice} are two names of one argument, which {name}() got twice. {usage}; "
                "after an argument given by name, name the later ones too."
            )
        if not first or (needs_data and not second):
            lacking = "X, or the data of a formula" if first else "y, or a formula"
            raise TypeError(f"{name}() needs {lacking}. {usage}.")
        if named and not isinstance(first[0], str):
            raise TypeError(
                f"{named[0]}= needs a formula as text, not {type(first[0]).__name__}. {usage}."
            )
        for key in kwargs.keys() - options:
            if _OURS.get(key) in options:
                raise TypeError(f"{name}() has no option {key!r}: here it is {_OURS[key]}=.")
        return function(*first, *second, *args[2:], **kwargs)

    return either_spelling
