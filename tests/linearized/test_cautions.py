"""A scale that measures the start, and not the errors, gives no standard errors."""

import numpy as np
import pytest

import rankbook as rb

MESSAGE = "mostly measures the error of the start"


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("tied", [0.6, 0.95])
@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_ties_that_the_error_of_the_start_pulls_apart(signed, tied, unit):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 2))
    y = X @ [1, 2] + rng.normal(size=400) * (rng.uniform(size=400) > tied)
    with pytest.warns(rb.RankbookWarning, match=MESSAGE):
        fit = rb.linearized_fit(unit * y, X, signed=signed)
    assert fit.params[1:] / unit == pytest.approx([1, 2], abs=0.1)
    assert np.isnan(fit.bse).all()
    assert MESSAGE in " ".join(str(fit.summary()).split())


@pytest.mark.parametrize("scale", ["iqr", "sd", (0.1, 0.9)])
def test_a_start_far_away(scale):
    e, x = np.random.default_rng(1).normal(size=(2, 100))
    with pytest.warns(rb.RankbookWarning, match=MESSAGE):
        fit = rb.linearized_fit(e, x, initial=[10], scale=scale)
    assert np.isnan(fit.bse).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("n", "p"), [(5, 1), (8, 2), (12, 5), (30, 6), (200, 3)])
def test_ordinary_samples_raise_no_alarm(n, p):
    rng = np.random.default_rng(2)
    for _ in range(200):
        fit = rb.linearized_fit(rng.standard_t(5, n), rng.normal(size=(n, p)))
        assert np.isfinite(fit.bse).all()
