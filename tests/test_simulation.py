import io
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rankbook as rb
from rankbook.simulation import SimulationError, replication_rng
from rankbook.simulation._report import progress_bar


def test_the_same_for_any_number_of_jobs_and_a_prefix_of_longer_runs():
    shift = 3  # a closure cannot be imported by a worker, like a function in a notebook

    def trial(rng):
        return shift + rng.normal(size=2)

    one, two = (rb.simulate(trial, 123, seed=(1, 2), n_jobs=jobs).values for jobs in (1, 2))
    assert_array_equal(one, two)
    assert_array_equal(rb.simulate(trial, 50, seed=(1, 2)).values, one[:50])
    assert len(np.unique([one, rb.simulate(trial, 123, seed=(1, 3)).values])) == 4 * 123


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:distributed")
def test_on_a_local_dask_cluster():
    from distributed import Client, LocalCluster, get_worker

    def trial(rng):
        return {"draw": rng.normal(), "remote": get_worker().address.startswith("tcp://127.0.0.1")}

    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **addresses) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        run = rb.simulate(trial, 60, seed=1, n_jobs=-1)
    assert run.values.remote.all()
    assert_array_equal(run.values.draw, rb.simulate(lambda rng: rng.normal(), 60, seed=1).values)


def test_monte_carlo_errors_match_theory():
    run = rb.simulate(lambda rng: {"u": rng.uniform(), "hit": rng.uniform() < 0.2}, 10_000, seed=1)
    assert_allclose(run.mean_se, np.sqrt([1 / 12, 0.16]) / 100, rtol=0.03)
    assert_allclose(run.var_se["u"], np.sqrt(1 / 80 - 1 / 144) / 100, rtol=0.03)
    assert_allclose(run.std_se["u"], np.sqrt(3 / 180) / 100, rtol=0.03)
    assert list(run.summary().index) == ["u", "hit"]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_failure_says_how_to_rerun_it(n_jobs):
    bad = replication_rng(7, 13).uniform()

    def trial(rng):
        return 1 / (rng.uniform() - bad)

    with pytest.raises(SimulationError, match=r"(?s)13 failed with ZeroDiv.*_rng\(7, 13\)"):
        rb.simulate(trial, 20, seed=7, n_jobs=n_jobs)


@pytest.mark.parametrize(
    "trial",
    [
        lambda rng: None,
        lambda rng: "text",
        lambda rng: np.ones(rng.integers(1, 4)),
        lambda rng: {rng.integers(3): 1},
        lambda rng: {"a": [1, 2]},
    ],
)
def test_results_must_be_numbers_of_one_form(trial):
    with pytest.raises(SimulationError, match="same form each time"):
        rb.simulate(trial, 20, seed=1)


def test_nan_is_reported():
    with pytest.warns(rb.RankbookWarning, match="5 replications returned NaN"):
        assert np.isnan(rb.simulate(lambda rng: np.nan, 5, seed=1).mean)


def test_a_bar_only_where_it_is_watched(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    def shown(stream, setting):
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setenv("RANKBOOK_PROGRESS", setting)
        with progress_bar(10, None) as bar:
            return not bar.disable

    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    assert [shown(io.StringIO(), ""), shown(Terminal(), "0")] == [False, False]
    assert shown(Terminal(), "")
    rb.simulate(lambda rng: 1, 10, seed=1, progress=True)
    assert "0/10" in sys.stderr.getvalue()


def test_summaries_of_three_known_results():
    results = iter([1, 2, 6])
    run = rb.simulate(lambda rng: next(results), 3, seed=1)
    assert_allclose([run.mean, run.var, run.std**2, run.mean_se**2], [3, 7, 7, 7 / 3])
    assert_allclose(run.var_se**2, 98 / 9)


BACKENDS = [("loky", 1), ("loky", 2), ("threading", 2), ("multiprocessing", 2)]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(("backend", "n_jobs"), BACKENDS)
def test_each_warning_comes_once_with_its_count(backend, n_jobs):
    def trial(rng):
        u = rng.uniform()
        if u < 0.3:
            warnings.warn("low", rb.RankbookWarning, stacklevel=1)
        warnings.warn(f"drew {u}", FutureWarning, stacklevel=1)
        np.log(np.zeros(1))
        return u

    with joblib.parallel_config(backend=backend, n_jobs=n_jobs), np.errstate(divide="ignore"):
        with pytest.warns((rb.RankbookWarning, FutureWarning)) as caught:
            u = rb.simulate(trial, 60, seed=1).values
        with pytest.raises((rb.RankbookWarning, FutureWarning)):
            rb.simulate(trial, 4, seed=1)
    low = np.flatnonzero(u < 0.3)
    assert sorted(str(w.message) for w in caught if "fork" not in str(w.message)) == [
        f"drew {u[0]} [60 times in 60 replications, with various numbers; first in replication 0]",
        f"low [{len(low)} times in 60 replications; first in replication {low[0]}]",
    ]


def test_a_warning_that_was_shown_before_is_still_counted():
    def trial(rng):
        warnings.warn("again", stacklevel=1)
        return 0

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        trial(None)
        rb.simulate(trial, 5, seed=1)
        warnings.filterwarnings("ignore", module=__name__)
        rb.simulate(trial, 5, seed=1)
    assert [str(w.message)[:14] for w in caught] == ["again", "again [5 times"]


def test_threads_leave_the_filters_alone():
    before, show, seen = list(warnings.filters), warnings.showwarning, set()

    def trial(rng):
        seen.add(tuple(warnings.filters))
        return rb.theory.gamma("wilcoxon", "normal")

    with joblib.parallel_config(backend="threading"):
        rb.simulate(trial, 12, seed=1, n_jobs=3)
    assert len(seen) == 1
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(trial, range(12)))
    assert (warnings.filters, warnings.showwarning) == (before, show)


def test_a_trial_can_silence_its_own_warnings():
    def trial(rng):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            gamma = rb.theory.gamma("wilcoxon", "laplace")
            warnings.warn("an error, if it got out", stacklevel=1)
        return gamma

    assert rb.simulate(trial, 2, seed=1).mean == pytest.approx(0.25)


def test_another_thread_keeps_its_own_warnings():
    def trial(rng):
        with ThreadPoolExecutor(1) as pool:
            return isinstance(pool.submit(warnings.warn, "an error here").exception(), UserWarning)

    assert rb.simulate(trial, 2, seed=1).mean == 1


def test_the_configured_number_of_jobs_holds_unless_one_is_given():
    def here(rng):
        return threading.current_thread() is threading.main_thread()

    assert rb.simulate(here, 4, seed=1).mean == 1
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert rb.simulate(here, 4, seed=1).mean == 0
        assert rb.simulate(here, 4, seed=1, n_jobs=1).mean == 1


def test_a_trial_that_returns_nothing_fails_at_once():
    calls = []
    with pytest.raises(SimulationError, match="Replication 0 returned None"):
        rb.simulate(calls.append, 1000, seed=1)
    assert len(calls) == 1


def test_a_seed_is_padded_with_zeros():
    assert len({replication_rng(seed, 3).normal() for seed in (1, (1,), (1, 0), (1, 0, 0, 0))}) == 1


@pytest.mark.parametrize(("batch", "n_jobs"), [(1, 1), (7, 2), (500, 1)])
def test_batches_keep_each_replication_its_stream(batch, n_jobs):
    def one(rng):
        return {"a": rng.normal(), "b": rng.uniform() < 0.5}

    def frame(rngs):
        return pd.DataFrame(map(one, rngs))

    expected = rb.simulate(one, 103, seed=2).values
    for many in (
        frame,
        lambda rngs: [one(rng) for rng in rngs],
        lambda rngs: frame(rngs).to_dict("list"),
        lambda rngs: frame(rngs).to_numpy(float),
    ):
        run = rb.simulate(many, 103, seed=2, batch=batch, n_jobs=n_jobs)
        assert_array_equal(run.values, expected)


@pytest.mark.parametrize("result", [None, 1.0, np.ones((2, 5)), {"a": 1.0}, {}])
def test_a_batch_needs_a_result_for_each_generator(result):
    with pytest.raises(SimulationError, match=r"(?s)each of its 5 generators.*range\(0, 5\)"):
        rb.simulate(lambda rngs: result, 20, seed=1, batch=5)
