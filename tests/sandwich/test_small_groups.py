from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rankbook as rb

CLUSTERS = np.arange(400) % 100
FITS = {
    "sandwich": partial(rb.fit, cov="sandwich"),
    "clusters": partial(rb.fit, cluster=CLUSTERS),
    "rounded": lambda y, X: rb.fit(y.round(), X, cov="sandwich", rounded_to=1),
    "Hodges-Lehmann": partial(rb.fit, cov="sandwich", intercept="hodges-lehmann"),
    "median": rb.quantile_fit,
    "median, clusters": partial(rb.quantile_fit, cluster=CLUSTERS),
    "GR": partial(rb.resistant_fit, method="gr"),
}


@pytest.mark.parametrize("outlier", [10, 1e6])
@pytest.mark.parametrize("method", FITS)
def test_an_outlier_in_a_group_of_two_widens_only_that_groups_interval(method, outlier):
    y, x = np.random.default_rng(0).normal(size=(2, 400))
    X = np.column_stack([x, np.arange(400) < 2])
    clean = FITS[method](y, X).bse
    y[0] += outlier
    spoilt = FITS[method](y, X).bse
    assert_allclose(spoilt[:2], clean[:2], rtol=0.25)
    assert spoilt[2] > outlier / 4
