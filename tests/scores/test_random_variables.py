"""A normal law keeps its parameters when it is stored, or sent to a worker."""

import pickle

import pytest
from scipy import stats

import rankbook as rb


def test_a_stored_score_keeps_the_width_of_its_law():
    score = pickle.loads(pickle.dumps(rb.scores.from_distribution(stats.Normal(sigma=2))))
    assert score(0.9) == pytest.approx(stats.norm.ppf(0.9) / 2)


def test_a_worker_gets_the_contaminated_law():
    law = stats.Mixture([stats.Normal(), stats.Normal(sigma=3)], weights=[0.9, 0.1])
    run = rb.simulate(lambda rng: law.variance(), 2, seed=1, n_jobs=2)
    assert run.mean == pytest.approx(1.8)
