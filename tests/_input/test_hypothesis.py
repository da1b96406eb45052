import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rankbook as rb


@pytest.fixture(scope="module")
def fit():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.normal(size=(45, 4)), columns=["y", "a", "a b", "e"])
    return rb.fit("y ~ a + `a b` + e + C(g)", data.assign(g=np.arange(45) % 3))


@pytest.mark.parametrize(
    ("hypothesis", "R", "r"),
    [
        ("a b", [[0, 0, 1, 0, 0, 0]], [0]),
        ("g", np.eye(6)[4:], [0, 0]),
        ("C(g)", np.eye(6)[4:], [0, 0]),
        (("a", "e"), np.eye(6)[[1, 3]], [0, 0]),
        (["a", "a", "2 * a = 0"], np.eye(6)[[1]], [0]),
        ("a = `a b`", [[0, 1, -1, 0, 0, 0]], [0]),
        ("a b == 2 * (e - 1e-1) / 4", [[0, 0, 1, -0.5, 0, 0]], [-0.05]),
        ("C(g)[T.1] = C(g)[T.2] = -a", [[0, 0, 0, 0, 1, -1], [0, 1, 0, 0, 0, 1]], [0, 0]),
        (["a = 1, e = 2", "a + e = 3"], np.eye(6)[[1, 3]], [1, 2]),
    ],
)
def test_every_spelling(fit, hypothesis, R, r):
    R = np.array(R, dtype=float)
    gap = R @ fit.params - r
    expected = gap @ np.linalg.solve(R @ fit.cov_params().to_numpy() @ R.T, gap) / len(r)
    test = fit.wald_test(hypothesis)
    assert_allclose([test.statistic, test.df], [expected, len(r)])
    assert_allclose(fit.drop_test(hypothesis).statistic, fit.drop_test((R, r)).statistic)


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [
        ("ab", "Did you mean 'a b'"),
        ("a = ee", "Unknown parameter 'ee'"),
        ("a * e = 0", "not a linear constraint"),
        ("a >= 0", "not a linear constraint"),
        ("a = 1, a = 2", "contradict"),
        ("a = a", "constrains nothing"),
        ([], "empty"),
        (3, "pair"),
        (([[1, 0, 0]], [0]), "6 columns"),
        ((np.eye(6)[1:3], [0, 0, 0]), "a value for each row"),
        ((np.eye(6)[1], np.nan), "finite"),
    ],
)
def test_refusals(fit, hypothesis, message):
    with pytest.raises(ValueError, match=message):
        fit.wald_test(hypothesis)


def test_a_collinear_column_cannot_be_tested(tobacco):
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        fit = rb.fit("log_burn ~ nitrogen + twice", tobacco.assign(twice=2 * tobacco.nitrogen))
    with pytest.raises(ValueError, match="'twice', left out"):
        fit.drop_test("twice")
    assert fit.drop_test(["nitrogen", "twice"]).df == 1


@pytest.mark.parametrize(
    ("terms", "hypothesis"),
    [
        ("nitrogen", ["chlorine", "potassium"]),
        ("1", ["nitrogen", "chlorine", "potassium"]),
        ("I(1e6 * (nitrogen + chlorine)) + center(potassium)", "nitrogen = chlorine"),
    ],
)
def test_a_reduced_fit_is_a_hypothesis(tobacco, terms, hypothesis):
    full = rb.fit("log_burn ~ nitrogen + chlorine + potassium", tobacco)
    test, named = full.drop_test(rb.fit(f"log_burn ~ {terms}", tobacco)), full.drop_test(hypothesis)
    assert (test.statistic, test.df) == (pytest.approx(named.statistic), named.df)


def test_a_fit_that_is_no_reduction_is_refused(tobacco):
    full = rb.fit("log_burn ~ nitrogen + chlorine", tobacco)
    for other, message in [
        (full, "special case"),
        (rb.fit("log_burn ~ potassium", tobacco), "special case"),
        (rb.fit("burntime ~ nitrogen", tobacco), "same response"),
        (rb.fit("log_burn ~ nitrogen", tobacco[1:]), "same rows"),
    ]:
        with pytest.raises(ValueError, match=message):
            full.drop_test(other)


def test_a_term_under_an_interaction_says_where_it_is_tested(poisons):
    data = poisons.assign(x=np.random.default_rng(0).normal(size=48))
    fit = rb.fit("time ~ x * treat", data)
    for test in (fit.drop_test("x"), fit.wald_test("x")):
        assert "slope of x at the reference level of treat. rankbook.anova" in test.note
        assert "reference" in repr(test)
    assert "reference level" in rb.fit("time ~ x + x:treat", data).drop_test("x").note
    assert "where x is 0" in fit.drop_test("treat").note
    assert fit.drop_test(["x", "x:treat"]).note == fit.drop_test("x:treat").note == ""
    assert rb.fit("time ~ x * C(treat, contr.sum)", data).drop_test("x").note == ""


def test_a_level_given_for_alpha_is_noticed(tobacco):
    fit, centre = rb.fit("log_burn ~ nitrogen", tobacco), rb.hodges_lehmann(tobacco.log_burn)
    for call in (fit.conf_int, fit.summary, centre.conf_int, lambda a: fit.predict(alpha=a)):
        with pytest.warns(rb.RankbookWarning, match="gives a 10% interval.*alpha=0.1"):
            call(0.9)
