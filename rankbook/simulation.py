"""Monte Carlo experiments that give the same answer on any number of cores."""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from os import environ
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.options import count
from rankbook._messages import warn

__all__ = ["Simulation", "SimulationError", "replication_rng", "simulate"]

Seed = int | tuple[int, ...]
Trial = Callable[[np.random.Generator], Any]

_BATCHES = 50


class SimulationError(RuntimeError):
    """A trial failed. The message says in which replication, and how to run that one again."""


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """The results of a simulation, with the Monte Carlo standard error of each summary.

    Each summary has the shape of one result: a number, an array, or a Series by name.

    Attributes
    ----------
    values : ndarray or DataFrame
        A row per replication; a DataFrame if the trial returns a dict.
    """

    values: Any

    @property
    def replications(self) -> int:
        """The number of replications."""
        return len(self.values)

    @property
    def mean(self) -> Any:
        """The mean; for results that are true or false, the proportion."""
        return self._label(self._array.mean(axis=0))

    @property
    def mean_se(self) -> Any:
        """The standard error of `mean`."""
        return self.std / np.sqrt(self.replications)

    @property
    def var(self) -> Any:
        """The sample variance."""
        with np.errstate(invalid="ignore"):
            return self._label(self._array.var(axis=0, ddof=1))

    @property
    def var_se(self) -> Any:
        """The standard error of `var`, from the fourth moment, so without assuming normality."""
        m = self.replications
        with np.errstate(invalid="ignore"):
            fourth = ((self._array - self._array.mean(axis=0)) ** 4).mean(axis=0)
        return np.sqrt((fourth - self.var**2 * (m - 3) / (m - 1)) / m)

    @property
    def std(self) -> Any:
        """The sample standard deviation."""
        return np.sqrt(self.var)

    @property
    def std_se(self) -> Any:
        """The standard error of `std`, by the delta method."""
        return self.var_se / np.maximum(2 * self.std, np.finfo(float).tiny)

    def summary(self) -> pd.DataFrame:
        """A row per quantity: its mean and standard deviation, each with its standard error."""
        columns = ("mean", "mean_se", "std", "std_se")
        table = {name: np.ravel(getattr(self, name)) for name in columns}
        return pd.DataFrame(table, index=getattr(self.values, "columns", None))

    def __repr__(self) -> str:
        return f"Simulation of {self.replications} replications\n{self.summary()}"

    @property
    def _array(self) -> np.ndarray:
        return np.asarray(self.values, dtype=float)

    def _label(self, result: Any) -> Any:
        named = isinstance(self.values, pd.DataFrame)
        return pd.Series(result, self.values.columns) if named else result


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


def simulate(
    trial: Trial, replications: int, *, seed: Seed, n_jobs: int = 1, progress: bool | None = None
) -> Simulation:
    """Run ``trial(rng)`` many times, each on its own independent stream of random numbers.

    Parameters
    ----------
    trial : callable
        Takes a `numpy.random.Generator` and draws from nothing else. Returns a number, an
        array, or a dict of numbers, in the same form each time.
    replications : int
        At least 2. A longer run with the same seed begins with the shorter one.
    seed : int or tuple of int
    n_jobs : int
        The number of joblib workers; -1 is all of them. The results do not depend on it. Inside
        ``joblib.parallel_config(backend="dask")`` the workers are those of a Dask cluster.
    progress : bool, optional
        Whether to show a progress bar. By default a run of over a second shows one in a
        terminal or notebook, unless the environment variable ``RANKBOOK_PROGRESS`` is ``0``.

    Raises
    ------
    SimulationError
        If a trial raises an exception.

    Examples
    --------
    >>> import rankbook as rb
    >>> run = rb.simulate(lambda rng: rng.uniform(size=2).sum() < 1, 1000, seed=1)
    >>> bool(abs(run.mean - 0.5) < 4 * run.mean_se)
    True
    """
    from joblib import Parallel, delayed

    if not callable(trial):
        raise ValueError(f"trial must be a function of a random generator, not {trial!r}.")
    replications = count(replications, "replications", 2)
    if isinstance(seed, tuple | list):
        seed = tuple(count(part, "Each part of seed") for part in seed)
    else:
        seed = count(seed, "seed")
    size = -(-replications // _BATCHES)
    batches = [range(replications)[start : start + size] for start in range(0, replications, size)]
    jobs = (delayed(_run_batch)(trial, seed, batch) for batch in batches)
    results: list[Any] = []
    with _progress_bar(replications, progress) as bar:
        for batch in Parallel(n_jobs=n_jobs, return_as="generator")(jobs):
            results += batch
            bar.update(len(batch))
    return Simulation(_collect(results, seed))


def _run_batch(trial: Trial, seed: Seed, batch: Iterable[int]) -> list[Any]:
    results = []
    for k in batch:
        try:
            result = trial(replication_rng(seed, k))
        except Exception as error:
            raise SimulationError(
                f"Replication {k} failed with {type(error).__name__}: {error}\n{_rerun(seed, k)}"
            ) from error
        named = isinstance(result, Mapping | pd.Series)
        results.append(dict(result.items()) if named else np.array(result))
    return results


def _rerun(seed: Seed, k: int) -> str:
    return f"To run it alone: trial(rankbook.simulation.replication_rng({seed}, {k}))"


def _collect(results: list[Any], seed: Seed) -> Any:
    """Stack the results, once they are known to be numbers of one form."""
    names = list(results[0]) if isinstance(results[0], dict) else None
    rows = []
    for k, result in enumerate(results):
        if names and isinstance(result, dict) and result.keys() == set(names):
            result = [result[name] for name in names]
            row = np.array(result) if not any(map(np.ndim, result)) else np.array(None)
        else:
            row = np.array(None if names else result)
        rows.append(row)
        if row.dtype.kind not in "biuf" or row.shape != rows[0].shape:
            raise SimulationError(
                f"Replication {k} returned {result!r:.80}. A trial must return a number, an array "
                f"or a dict of numbers, in the same form each time.\n{_rerun(seed, k)}"
            )
    values = np.array(rows, dtype=float)
    undefined = np.flatnonzero(np.isnan(values).reshape(len(rows), -1).any(axis=1))
    if len(undefined):
        warn(
            f"{len(undefined)} replications returned NaN, so their summaries are NaN. "
            f"The first is replication {undefined[0]}. {_rerun(seed, undefined[0])}"
        )
    return values if names is None else pd.DataFrame(values, columns=pd.Index(names))


def _progress_bar(total: int, progress: bool | None) -> Any:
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
