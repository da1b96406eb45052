"""Other packages' spellings, wrong steps, and data outside the assumptions."""

import numpy as np
import pytest

import rankbook as rb

x, e = np.random.default_rng(0).normal(size=(2, 60))
y, whole = x + e, np.round(3 * (x + e))


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (rb.fit, {"cov_type": "HC3"}, "here it is cov="),
        (rb.fit, {"groups": "Batch"}, "here it is cluster="),
        (rb.fit, {"cov": "cluster"}, "cluster= for clustered"),
        (rb.anova, {"cov": "HC3"}, "'sandwich' for robust"),
        (rb.fit, {"cluster": ["Batch", "Field"]}, "name of one column"),
        (rb.quantile_fit, {"tau": 0.9}, "here it is q="),
        (rb.quantile_fit, {"q": [0.1, 0.9]}, "each quantile in turn"),
    ],
)
def test_other_spellings_are_told_ours(function, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        function("Lab ~ Field", rb.datasets.load("pipeline"), **options)


@pytest.mark.parametrize("step", [100, 1e6, 1e300])
def test_a_step_beyond_the_range_is_refused(step):
    with pytest.raises(ValueError, match="more than the whole range"):
        rb.fit(whole, x, rounded_to=step)


@pytest.mark.parametrize("step", [1e-10, 1e-12, 1e-300])
@pytest.mark.parametrize("function", [rb.fit, rb.quantile_fit])
def test_a_negligible_step_changes_nothing(function, step):
    fit = function(whole, x, rounded_to=step)
    assert fit.duality_gap < 1e-9
    assert fit.params[1] == pytest.approx(function(whole, x).params[1])


@pytest.mark.parametrize("order", [1, -1])
def test_values_off_the_step_are_counted_in_any_order_and_remembered(order):
    with pytest.warns(rb.RankbookWarning, match="but 1 of the 60"):
        fit = rb.fit(np.append(9.5, whole[1:])[::order], x[::order], rounded_to=1)
    assert "but 1 of the 60" in fit.cautions[0]


def test_one_cluster_with_most_of_the_rows():
    with pytest.warns(rb.RankbookWarning, match="10 clusters .* count as 1.4"):
        rb.fit(y, x, cluster=np.maximum(np.arange(60), 50))


@pytest.mark.parametrize("side", [1, -1])
def test_a_wild_value_has_a_bounded_say_in_a_far_quantiles_error(side):
    near, far = (
        rb.quantile_fit(np.append(side * wild, y[1:]), x, q=0.5 + 0.4 * side).bse
        for wild in (1e3, 1e12)
    )
    assert near == pytest.approx(far) and far[1] < y.std() * 2


def test_a_quantile_beyond_the_data_does_not_blame_ties():
    with pytest.warns(rb.RankbookWarning, match="Too few rows lie near the fit"):
        assert np.isnan(rb.quantile_fit(y, x, q=0.999).bse).all()
