"""The formulas that chapter 7 prints, and the limits that it proves."""

import numpy as np
import pytest
from scipy import stats

import rankbook as rb
from rankbook.gamma import formulas


@pytest.mark.parametrize("n", [12, 300])
def test_the_formulas_are_the_public_estimates(n):
    e = np.random.default_rng(n).gamma(2, size=n)
    H = formulas.distances(e)
    assert formulas.sievers(H) == rb.gamma.sievers(e)
    assert formulas.nearest_neighbor(H) == rb.gamma.nearest_neighbor(e)
    assert formulas.schweder(H) == rb.gamma.schweder(e)
    assert formulas.koul_sievers_mckean(H, 2) == rb.gamma.koul_sievers_mckean(e, 2)


def test_relative_variance_against_all_pairs():
    e = np.random.default_rng(0).normal(size=60)
    H = formulas.distances(e)
    counts = np.sum(abs(e[:, None] - e) <= formulas.window(H), axis=1) - 1
    assert formulas.relative_variance(H) == pytest.approx(np.var(counts / counts.mean()))


def test_distances_checks_its_input():
    with pytest.raises(ValueError, match="resid"):
        formulas.distances([1.0])


@pytest.mark.parametrize(
    "score",
    [rb.scores.bent(), rb.scores.quantile(0.3), rb.scores.from_distribution("cauchy")],
    ids=lambda score: score.name,
)
def test_tau_of_a_bounded_score_is_consistent_from_the_residuals_of_another_fit(score):
    law, n = stats.t(3), 20_000
    x = stats.zscore(np.arange(n))

    def ratio(rng):
        e = law.rvs(n, random_state=rng)
        return rb.gamma.tau(e - x * (x @ e) / n, 1, score=score) / truth

    truth = rb.theory.tau(score, law)
    run = rb.simulate(ratio, 12, seed=7)
    assert abs(run.mean - 1) < 4 * run.mean_se < 0.05
