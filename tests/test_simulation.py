import io
import sys

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rankbook as rb
from rankbook.simulation import SimulationError, replication_rng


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
        with rb.simulation._progress_bar(10, None) as bar:
            return not bar.disable

    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    assert [shown(io.StringIO(), ""), shown(Terminal(), "0")] == [False, False]
    assert shown(Terminal(), "")
    rb.simulate(lambda rng: 1, 10, seed=1, progress=True)
    assert "0/10" in sys.stderr.getvalue()
