"""New rows are encoded as the fitted ones were, or refused."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rankbook as rb


@pytest.mark.parametrize(
    "term",
    ["I(x - x.mean())", "I(x / x.max())", "x.rank()", "x.cumsum()", "C(pd.cut(x, 3))"],
)
def test_a_term_that_looks_at_other_rows_cannot_predict(d, term):
    fit = rb.fit(f"y ~ g + {term}", d)
    with pytest.raises(ValueError, match=r"depends on other rows.*center\(x\)"):
        fit.predict({"x": [1], "g": ["a"]})
    assert_allclose(fit.predict(d), fit.fittedvalues)
    assert_allclose(fit.pairwise("g").estimate["b - a"], fit.params["g[T.b]"])


def test_comparisons_that_need_such_a_term_are_refused(d):
    with pytest.raises(ValueError, match="depends on other rows"):
        rb.fit("y ~ g * I(x - x.mean())", d).pairwise("g")


@pytest.mark.parametrize("term", ["I(d.z)", "I(x * d.z)", "I(x * w)", "w", "I(x * d.z.values)"])
def test_new_rows_do_not_borrow_values_from_the_fitted_ones(d, term):
    w = pd.Series(np.sin(np.arange(60)))  # noqa: F841
    fit = rb.fit(f"y ~ {term}", d)
    for new in (d[:2], d):
        with pytest.raises(ValueError):
            fit.predict(new.assign(x=1.0, z=0.0))


def test_a_function_that_has_changed_cannot_predict(d):
    power = [2]
    fit = rb.fit("y ~ I(x ** power[0])", d)
    power[0] = 3
    with pytest.raises(ValueError, match="has changed"):
        fit.predict({"x": [2]})


def test_predictions_survive_a_pickle_and_a_change_of_the_data(d):
    fit = rb.fit("y ~ center(x) * C(g, contr.sum) + bs(z, df=4) + np.log(x)", d)
    new, expected = d[5:8].copy(), fit.fittedvalues[5:8]
    d.loc[:, "x"] = 0.0
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(new), expected)
    assert fit.predict(new[:0]).empty


def test_a_named_series_is_a_column_and_any_other_a_row(d):
    fit = rb.fit("y ~ x", d)
    expected = fit.params.Intercept + fit.params.x * np.arange(3)
    assert_allclose(fit.predict(pd.Series([0, 1, 2], name="x")), expected)
    assert_allclose(fit.predict(d.iloc[4]), fit.fittedvalues[4])


@pytest.mark.filterwarnings("ignore:Dropped")
@pytest.mark.parametrize(
    "term", ["C(t.dt.quarter)", "C(k%3)", "pd.qcut(z, 3)", "C(x > 5)", "C(g == 'a', Sum)"]
)
@pytest.mark.parametrize("rest", ["+ x", "* h", "* x"])
def test_a_computed_factor_is_compared_as_the_same_column_would_be(d, term, rest):
    d = d.assign(t=pd.date_range("2020", periods=48, freq="11D"), k=d.index % 5, h=[*"uuvv"] * 12)
    d["own"] = eval(term, {"C": lambda values, *_: values, "pd": pd, "Sum": None}, dict(d))
    d.loc[4, "y"] = np.nan
    expected = rb.fit(f"y ~ C(own) {rest}", d).pairwise("own")
    assert_allclose(rb.fit(f"y ~ {term} {rest}", d).pairwise(term), expected, atol=1e-7)


@pytest.mark.parametrize("term", ["scale(poly(x, 2))", "scale(bs(x, df=4))", "center(data=x)"])
def test_a_transform_remembers_however_it_is_called(d, term):
    fit = rb.fit(f"y ~ {term}", d)
    assert_allclose(fit.predict(d[3:6]), fit.fittedvalues[3:6])


@pytest.mark.filterwarnings("ignore:Dropped")
@pytest.mark.parametrize("term", ["lag(x, -1)", "x.diff(-1)", "I(x.shift(fill_value=0) > 9)"])
def test_a_term_that_depends_on_the_order_of_the_rows_cannot_predict(d, term):
    with pytest.raises(ValueError, match="depends on other rows"):
        rb.fit(f"y ~ {term}", d).predict(d[10:11])


def test_new_rows_may_lack_some_of_a_functions_columns(d):
    fit = rb.fit("y ~ pd.get_dummies(g, drop_first=True)", d)
    for rows in (slice(1), slice(1, 3)):
        assert_allclose(fit.predict(d[rows]), fit.fittedvalues[rows])


def test_what_was_fitted_as_text_is_predicted_from_text(d):
    fit = rb.fit("y ~ I(code == '3')", d.assign(code=[*"13"] * 24))
    with pytest.raises(ValueError, match="'code' was fitted as text"):
        fit.predict({"code": [3]})
    assert_allclose(fit.pairwise("code").estimate["3 - 1"], fit.params.iloc[1])


@pytest.mark.parametrize("first", ["g", "C(g)"])
def test_comparisons_average_over_a_computed_factor(d, first):
    expected = rb.fit("y ~ g * C(high)", d.assign(high=d.x > 5)).pairwise("g")
    assert_allclose(rb.fit(f"y ~ {first} * C(x > 5)", d).pairwise("g"), expected, atol=1e-7)
