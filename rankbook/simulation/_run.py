"""Share the replications among workers, and gather what they return."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from rankbook._input.options import count
from rankbook._messages import warn
from rankbook._solvers.listening import ready_to_listen
from rankbook._types import Array
from rankbook.simulation._report import progress_bar, repeat_warnings
from rankbook.simulation._result import Simulation
from rankbook.simulation._trials import BatchTrial, Experiment, Row, Seed, Trial, split

_SHARES = 50


class _Default(int):
    """A number that the caller did not give, and that joblib's configuration may replace."""


_ONE = _Default(1)


def simulate(
    trial: Trial | BatchTrial,
    replications: int,
    *,
    seed: Seed,
    n_jobs: int | None = _ONE,
    progress: bool | None = None,
    batch: int | None = None,
) -> Simulation:
    """Run ``trial(rng)`` many times, each on its own independent stream of random numbers.

    The trials' warnings are given at the end, each once and with its count, wherever they ran.

    Parameters
    ----------
    trial : callable
        Takes a `numpy.random.Generator` and draws from nothing else. Returns a number, an
        array, or a dict of numbers, in the same form each time.
    replications : int
        At least 2. A longer run with the same seed begins with the shorter one.
    seed : int or tuple of int
        NumPy pads a seed with zeros to four parts, so ``1``, ``(1,)`` and ``(1, 0)`` give the
        same streams. For independent experiments use different tuples of one length.
    n_jobs : int
        The number of joblib workers; -1 is all of them. The results do not depend on it. If it
        is not given, that of an enclosing ``joblib.parallel_config`` holds. Inside
        ``joblib.parallel_config(backend="dask")`` the workers are those of a Dask cluster.
    progress : bool, optional
        Whether to show a progress bar. By default a run of over a second shows one in a
        terminal or notebook, unless the environment variable ``RANKBOOK_PROGRESS`` is ``0``.
    batch : int, optional
        Run up to this many replications in one call, as `rankbook.fit_many` needs. The trial then
        takes a list of generators, and returns a result for each: an array with a row for each,
        a dict or data frame of such vectors, or a list. Each replication has the stream that it
        has without `batch`, so if row k depends on generator k alone, the size changes nothing.

    Raises
    ------
    SimulationError
        If a trial raises an exception, or returns anything else.

    Examples
    --------
    >>> import numpy as np
    >>> import rankbook as rb
    >>> run = rb.simulate(lambda rng: rng.uniform(size=2).sum() < 1, 1000, seed=1)
    >>> bool(abs(run.mean - 0.5) < 4 * run.mean_se)
    True

    The same experiment, 250 replications at a time:

    >>> def trials(rngs):
    ...     Y = np.column_stack([rng.uniform(size=2) for rng in rngs])
    ...     return Y.sum(axis=0) < 1
    >>> np.array_equal(rb.simulate(trials, 1000, seed=1, batch=250).values, run.values)
    True
    """
    if not callable(trial):
        raise ValueError(f"trial must be a function of a random generator, not {trial!r}.")
    replications = count(replications, "replications", 2)
    if isinstance(seed, tuple | list):
        seed = tuple(count(part, "Each part of seed") for part in seed)
    else:
        seed = count(seed, "seed")
    batch = None if batch is None else count(batch, "batch", 1)
    experiment = Experiment(trial, seed, batch, {**np.geterr(), "call": np.geterrcall()})
    step = batch or 1
    shares = split(range(replications), step * -(-replications // (step * _SHARES)))

    rows: list[Row] = []
    warned = []
    with progress_bar(replications, progress) as bar, ready_to_listen():
        for share, heard in _in_parallel(experiment, shares, None if n_jobs is _ONE else n_jobs):
            rows += share
            warned += heard
            bar.update(len(share))
    for share in shares:  # a worker compares results only with the first of its share
        experiment.checked(rows[share[0]], share[0], like=rows[0])
    repeat_warnings(warned, replications)
    return Simulation(_stack(rows, experiment))


def _in_parallel(experiment: Experiment, shares: list[range], n_jobs: int | None) -> Iterable[Any]:
    """What the experiment gives for each share, in order, and as it arrives if joblib can."""
    from joblib import Parallel, delayed, wrap_non_picklable_objects

    try:
        parallel = Parallel(n_jobs=n_jobs, return_as="generator")
    except ValueError:  # the multiprocessing back end, which cannot send a closure either
        parallel = Parallel(n_jobs=n_jobs)
        trial = wrap_non_picklable_objects(experiment.trial, keep_wrapper=False)
        experiment = Experiment(trial, *experiment[1:])
    outputs: Iterable[Any] = parallel(delayed(experiment.run)(share) for share in shares)
    return outputs


def _stack(rows: list[Any], experiment: Experiment) -> Array | pd.DataFrame:
    names = list(rows[0]) if isinstance(rows[0], dict) else None
    values = np.array([[row[name] for name in names] for row in rows] if names else rows, float)
    undefined = np.flatnonzero(np.isnan(values).reshape(len(rows), -1).any(axis=1))
    if len(undefined):
        first = int(undefined[0])
        warn(
            f"{len(undefined)} replications returned NaN, so their summaries are NaN. "
            f"The first is replication {first}. {experiment.rerun(range(first, first + 1))}"
        )
    return values if names is None else pd.DataFrame(values, columns=pd.Index(names))
