"""What a worker does: run replications, each on its own stream, and check what they return."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rankbook._solvers.listening import Heard, listening

Seed: TypeAlias = int | tuple[int, ...]
Outcome: TypeAlias = ArrayLike | Mapping[str, ArrayLike] | pd.Series | pd.DataFrame
Trial: TypeAlias = Callable[[np.random.Generator], Outcome]
BatchTrial: TypeAlias = Callable[[list[np.random.Generator]], Outcome | Sequence[Outcome]]
Row: TypeAlias = np.ndarray | dict[Any, np.ndarray]


class SimulationError(RuntimeError):
    """A trial failed. The message says in which replication, and how to run that one again."""


def replication_rng(seed: Seed, replication: int) -> np.random.Generator:
    """The generator that `simulate` gives to one replication, counted from 0.

    Examples
    --------
    >>> import rankbook as rb
    >>> run = rb.simulate(lambda rng: rng.normal(), 10, seed=1)
    >>> bool(run.values[7] == rb.simulation.replication_rng(1, 7).normal())
    True
    """
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replication,)))


class Experiment(NamedTuple):
    """A trial, its seed, and the size of its batches (None if it takes a single generator)."""

    trial: Callable[[Any], Any]
    seed: Seed
    batch: int | None
    numpy_errors: Mapping[str, Any]  # the caller's `numpy.errstate`, which workers do not inherit

    def run(self, share: range) -> tuple[list[Row], list[tuple[range, Heard]]]:
        """Return a row for each replication, and each warning with the replications behind it."""
        rows: list[Row] = []
        warned = []
        with listening() as heard, np.errstate(**self.numpy_errors):
            for ks in split(share, self.batch or 1):
                for k, result in zip(ks, self._results(ks, heard), strict=True):
                    rows.append(self.checked(result, k, rows[0] if rows else None))
                warned += [(ks, warning) for warning in heard]
                heard.clear()
        return rows, warned

    def _results(self, ks: range, heard: list[Heard]) -> Sequence[Any]:
        rngs = [replication_rng(self.seed, k) for k in ks]
        try:
            result = self.trial(rngs if self.batch else rngs[0])
        except Exception as error:
            before = "".join(f"Before that it warned: {warning.text}\n" for warning in heard[-3:])
            raise SimulationError(
                f"{named(ks).capitalize()} failed with {type(error).__name__}: {error}\n"
                f"{before}{self.rerun(ks)}"
            ) from error
        if not self.batch:
            return [result]
        if isinstance(result, pd.DataFrame):
            result = dict(result.items())
        columns = list(result.values()) if isinstance(result, Mapping) else [result]
        if not columns or any(_length(column) != len(ks) for column in columns):
            raise SimulationError(
                f"{named(ks).capitalize()} returned {result!r:.80}. With batch, a trial must "
                f"return a result for each of its {len(ks)} generators: an array with a row for "
                f"each, a dict of such vectors, or a list.\n{self.rerun(ks)}"
            )
        if isinstance(result, Mapping):
            return [dict(zip(result, row, strict=True)) for row in zip(*columns, strict=True)]
        return list(result)

    def checked(self, result: Any, k: int, like: Row | None) -> Row:
        """Return a copy of a result, once it is known to be numbers in the form of ``like``."""
        row: Row
        if isinstance(result, Mapping | pd.Series):
            row = {name: _array(value) for name, value in result.items()}
            valid = bool(row) and all(x.dtype.kind in "biuf" and not x.ndim for x in row.values())
        else:
            row = _array(result)
            valid = row.dtype.kind in "biuf"
        if not valid or (like is not None and _form(row) != _form(like)):
            raise SimulationError(
                f"Replication {k} returned {result!r:.80}. A trial must return a number, an array "
                f"or a dict of numbers, in the same form each time.\n{self.rerun(range(k, k + 1))}"
            )
        return row

    def rerun(self, ks: range) -> str:
        """Say how to run some replications again."""
        rng = f"rankbook.simulation.replication_rng({self.seed}, {'k' if self.batch else ks[0]})"
        return f"To run it alone: trial({f'[{rng} for k in {ks}]' if self.batch else rng})"


def split(ks: range, size: int) -> list[range]:
    """Cut a range into consecutive ones of the given size; the last may be shorter."""
    return [ks[start : start + size] for start in range(0, len(ks), size)]


def named(ks: range) -> str:
    """What a message calls one call of the trial."""
    return f"replication {ks[0]}" if len(ks) == 1 else f"the batch {ks[0]} to {ks[-1]}"


def _array(value: Any) -> np.ndarray:
    try:
        return np.array(value)
    except ValueError:  # parts of unequal length
        return np.array(None)


def _form(row: Row) -> object:
    return set(row) if isinstance(row, dict) else row.shape


def _length(column: Any) -> int | None:
    listed = isinstance(column, list | tuple) or np.ndim(column)
    return len(column) if listed else None
