import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import rankbook as rb


def sample(rng, n=200, slope=0.2):
    x = rng.normal(size=n)
    return (slope * x + rng.normal(size=n)).round(), x


def test_it_minimizes_the_averaged_loss_of_the_pairs():
    y, x = sample(np.random.default_rng(0))

    def loss(b):
        z = abs(np.subtract.outer(y - b * x, y - b * x))
        return (z + np.maximum(0, 1 - z) ** 3 / 3).sum()

    fit = rb.fit(y, x, rounded_to=1)
    assert fit.params[1] == pytest.approx(optimize.minimize_scalar(loss).x, abs=1e-4)
    assert fit.duality_gap < 1e-9


@pytest.mark.parametrize("cov", ["iid", "sandwich"])
@pytest.mark.parametrize("options", [{}, {"score": "sign"}, {"intercept": "hodges-lehmann"}])
def test_order_and_units_do_not_matter(options, cov):
    y, x = sample(np.random.default_rng(1))
    x, order = x.round(), np.random.default_rng(0).permutation(200)
    first = rb.fit(y, x, rounded_to=1, cov=cov, **options)
    second = rb.fit(y[order] / 10, x[order], rounded_to=0.1, cov=cov, **options)
    assert_allclose(10 * second.params, first.params, atol=1e-8)
    assert_allclose(10 * second.bse, first.bse, rtol=1e-6)


def test_a_fine_step_changes_little():
    tobacco, model = rb.datasets.load("tobacco"), "log_burn ~ nitrogen + chlorine + potassium"
    plain, fine = rb.fit(model, tobacco), rb.fit(model, tobacco, rounded_to=0.01)
    assert (abs(fine.params - plain.params) < plain.bse / 10).all()
    assert_allclose(fine.bse, plain.bse, rtol=0.25)


def test_the_intervals_cover():
    def trial(rng):
        lower, upper = rb.fit(*sample(rng), rounded_to=1).conf_int(0.2).T
        return (lower < [0, 0.2]) & (upper > [0, 0.2])

    for hits in rb.simulate(trial, 500, seed=2).values.sum(axis=0):
        assert stats.binomtest(int(hits), 500, 0.8).pvalue > 1e-4


def test_a_step_that_the_data_contradict_is_questioned():
    y, x = sample(np.random.default_rng(3))
    with pytest.warns(rb.RankbookWarning, match="after any transformation"):
        rb.fit(np.exp(y), x, rounded_to=1)
    with pytest.warns(rb.RankbookWarning, match="Refit with rounded_to=5"):
        rb.fit(5 * y, x, rounded_to=1)
    with pytest.raises(ValueError, match="rounded_to must be a finite positive"):
        rb.fit(y, x, rounded_to=0)
