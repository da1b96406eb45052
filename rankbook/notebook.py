"""What the chapters of the book need in order to run as notebooks."""

import ast
import inspect
import textwrap
from dataclasses import dataclass
from os import environ
from typing import Any

from rankbook._input.options import count

__all__ = ["Listing", "show_source", "start"]

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333"]


def start(chapter: int) -> int:
    """Switch matplotlib to the book's style, and return the seed for a chapter.

    The seed is the chapter's number, plus 1000 times the environment variable
    ``RANKBOOK_SEED`` if that is set, so that the whole book can be rerun on other samples.
    """
    import matplotlib
    from matplotlib.rcsetup import cycler

    matplotlib.rcParams.update(
        {
            "axes.linewidth": 0.6,
            "axes.prop_cycle": cycler(color=_COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "figure.constrained_layout.use": True,
            "figure.dpi": 130,
            "figure.figsize": (6.4, 3.6),
            "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with matplotlib
            "font.size": 11.5,
            "legend.fontsize": 10.5,
            "legend.frameon": False,
            "lines.linewidth": 1.6,
            "lines.markersize": 4.5,
            "mathtext.fontset": "cm",  # the symbols of the text
        }
    )
    return count(chapter, "chapter") + 1000 * int(environ.get("RANKBOOK_SEED") or 0)


@dataclass(frozen=True, repr=False)
class Listing:
    """Source code, which a notebook shows highlighted."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return f"```python\n{self.text}\n```"


def show_source(*objects: object) -> Listing:
    """The installed source of functions or classes, without their docstrings, for display.

    Examples
    --------
    >>> import rankbook as rb
    >>> show_source(rb.simulation.replication_rng)
    def replication_rng(seed: Seed, replication: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replication,)))
    """
    return Listing("\n\n\n".join(map(_without_docstrings, objects)))


def _without_docstrings(item: object) -> str:
    function: Any = getattr(item, "fget", None) or getattr(item, "func", item)
    source = textwrap.dedent(inspect.getsource(inspect.unwrap(function)))
    hidden: set[int] = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            hidden.update(range(node.body[0].lineno, (node.body[0].end_lineno or 0) + 1))
    return "\n".join(line for k, line in enumerate(source.splitlines(), 1) if k not in hidden)
