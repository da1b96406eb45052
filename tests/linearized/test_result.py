"""Rank-deficient designs, the summary, and input that is refused."""

import pickle
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankbook as rb


@pytest.fixture
def data():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.normal(size=(40, 3)), columns=["y", "a", "b"])
    return data.assign(c=5 + 2 * data.a)


@pytest.mark.parametrize("signed", [False, True])
def test_a_rank_deficient_design_estimates_the_reduced_parameters(data, signed):
    beta = np.array([1.0, 2.0, 3.0, 4.0])
    moved = data.assign(y=data.y + beta[0] + data[["a", "b", "c"]] @ beta[1:])
    reduced = rb.linearized_fit("y ~ a + b", data, signed=signed)
    with pytest.warns(rb.RankbookWarning, match="Collinear.*'c'"):
        fit = rb.linearized_fit("y ~ a + b + c", moved, signed=signed)

    assert fit.estimable.values == pytest.approx(
        np.array([[1, 0, 0, 5], [0, 1, 0, 2], [0, 0, 1, 0]])
    )
    assert fit.params.dropna().values == pytest.approx(
        (reduced.params + fit.estimable @ beta).values
    )
    assert fit.bse.dropna().values == pytest.approx(reduced.bse.values)
    assert np.isnan(fit.params["c"])
    assert fit.df_resid == 37
    assert "The row a estimates a + 2 * c." in str(fit.summary())
    assert "The row b" not in str(fit.summary())


@pytest.mark.parametrize("signed", [False, True])
def test_a_start_is_reduced_with_the_design(data, signed):
    expected = rb.linearized_fit("y ~ a + b", data, initial=[0.6, 0.4, 0.3], signed=signed)
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        fit = rb.linearized_fit("y ~ a + b + c", data, initial=[0.1, 0.2, 0.3, 0.1], signed=signed)
    assert fit.params.dropna().values == pytest.approx(expected.params.values)


def test_with_full_rank_every_parameter_is_estimable(data):
    assert rb.linearized_fit("y ~ a + b", data).estimable.values.tolist() == np.eye(3).tolist()


def test_the_summary_says_what_the_standard_errors_assume(data):
    fit = rb.linearized_fit("y ~ a", data, reference="cauchy", scale=(0.1, 0.9), signed=True)
    for text in str(fit.summary()), fit.summary().as_html():
        words = " ".join(text.split())
        assert "standard errors assume that the errors have the shape of the reference" in words
        for detail in "signed-rank", "cauchy", "least squares", "10% to 90% range":
            assert detail in words


@pytest.mark.parametrize("reference", ["logistic", stats.t(4)])
def test_a_fit_survives_pickling(data, reference):
    fit = rb.linearized_fit("y ~ a", data, reference=reference)
    assert str(pickle.loads(pickle.dumps(fit)).summary()) == str(fit.summary())


def test_the_score_is_computed_once_for_each_law(data):
    first, again, other = (
        rb.linearized_fit("y ~ a", data, reference=stats.t(df)).score for df in (4, 4, 6)
    )
    assert again is first
    assert other.variance == pytest.approx(7 / 9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reference": "cauchy", "scale": "sd"}, "finite variance.*reference law, cauchy"),
        ({"reference": stats.t(2), "scale": "sd"}, "finite variance"),
        ({"reference": stats.uniform}, "Fisher information"),
        ({"reference": stats.gumbel_l, "signed": True}, "symmetric reference"),
        ({"reference": "logistc"}, "Did you mean 'logistic'"),
        ({"scale": "std"}, "Did you mean 'sd'"),
        ({"scale": 0}, "positive"),
        ({"scale": None}, "'iqr', 'sd' or a pair"),
        ({"scale": (10, 90)}, "between 0 and 1"),
        ({"scale": (0.9, 0.1)}, "increasing"),
        ({"scale": (0.1, 0.5, 0.9)}, "pair"),
        ({"signed": "no"}, "True or False"),
        ({"initial": "cell-medians"}, "replicated design"),
        ({"initial": [1, 2, 3]}, "3 values"),
        ({"initial": [np.nan]}, "finite"),
        ({"initial": [1.0], "signed": True}, "depend on the intercept"),
    ],
)
def test_bad_options_are_refused(data, options, message):
    with pytest.raises(ValueError, match=message):
        rb.linearized_fit("y ~ a", data, **options)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("scale", ["iqr", "sd"])
@pytest.mark.parametrize("slope", [0.0, 0.3])
def test_a_perfect_fit_has_no_inference(data, signed, scale, slope):
    with pytest.warns(rb.RankbookWarning, match="initial residuals is 0"):
        fit = rb.linearized_fit(0.1 + slope * data.a, data.a, scale=scale, signed=signed)
    assert fit.params.values == pytest.approx([0.1, slope])
    assert fit.pvalues.isna().all()


def test_ties_at_the_median_cost_only_the_intercept_its_standard_error():
    y, x = np.tile([0] * 13 + [-1, 1], 2), np.repeat([0, 1], 15)
    with pytest.warns(rb.RankbookWarning, match="standard error of the intercept"):
        fit = rb.linearized_fit(y, x, scale="sd")
    assert np.isnan(fit.bse).tolist() == [True, False]


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_a_slope_that_is_rounding_noise_parts_no_ties(seed, signed):
    """Three groups hold the same responses, mostly zeros, so the start and the step are both 0."""
    rng = np.random.default_rng(seed)
    sizes = rng.exponential(size=3)
    y = np.tile([0.0] * 17 + [*sizes, *-sizes], 3)
    x = np.repeat(rng.normal(size=3), 23)
    order = rng.permutation(69)
    with nullcontext() if signed else pytest.warns(rb.RankbookWarning, match="of the intercept"):
        fit = rb.linearized_fit(y[order], x[order], scale="sd", signed=signed)
    assert fit.params == pytest.approx([0, 0], abs=1e-12)
    assert np.isnan(fit.bse).tolist() == [not signed, False]
