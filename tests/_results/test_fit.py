import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import rankbook as rb

COLUMNS = ["nitrogen", "chlorine", "potassium"]


@pytest.fixture
def fit(tobacco):
    return rb.fit(tobacco.log_burn, tobacco[COLUMNS])


def test_covariance_by_its_formula(fit, tobacco):
    X = tobacco[COLUMNS].to_numpy()
    mean = X.mean(axis=0)
    V = fit.tau**2 * np.linalg.inv((X - mean).T @ (X - mean))
    top = np.append(fit.tau_intercept**2 / 30 + mean @ V @ mean, -V @ mean)
    assert_allclose(fit.cov_params(), np.vstack([top, np.column_stack([-V @ mean, V])]))
    assert_allclose(fit.bse**2, np.diag(fit.cov_params()))
    assert_allclose(fit.pvalues, 2 * stats.t.sf(abs(fit.params / fit.bse), 26))


def test_wald_intervals_use_the_right_tail_and_df(fit):
    assert_allclose(fit.conf_int(0.1).upper, fit.params + stats.t.ppf(0.95, 26) * fit.bse)
    assert_allclose(fit.conf_int(df=np.inf).lower, fit.params - stats.norm.ppf(0.975) * fit.bse)
    less, greater = (fit.conf_int(alternative=side, df=9) for side in ("less", "greater"))
    assert_allclose(less.upper, fit.params + stats.t.ppf(0.95, 9) * fit.bse)
    assert_allclose(greater.lower, fit.params - stats.t.ppf(0.95, 9) * fit.bse)
    assert (less.lower == -np.inf).all() and (greater.upper == np.inf).all()


def test_wald_test_by_its_formula(fit):
    R, r = np.array([[1.0, 2, 0, 0], [0, 1, -1, 0.5]]), np.array([1.0, 0.1])
    gap = R @ fit.params - r
    statistic = gap @ np.linalg.solve(R @ fit.cov_params().to_numpy() @ R.T, gap) / 2
    test = fit.wald_test((R, r))
    assert_allclose([test.statistic, test.pvalue], [statistic, stats.f.sf(statistic, 2, 26)])
    assert "Intercept + 2 nitrogen = 1" in repr(test)
    assert test.to_frame().loc[0, "df_denom"] == 26
    assert_allclose(fit.wald_test("chlorine").pvalue, fit.pvalues["chlorine"])


def test_predictions_and_their_intervals(fit, tobacco):
    assert_allclose(fit.predict(), tobacco.log_burn - fit.resid, atol=1e-12)
    new = tobacco.iloc[[7, 3], ::-1]  # other rows, and the columns in another order
    Z = np.column_stack([np.ones(2), new[COLUMNS]])
    table = fit.predict(new, alpha=0.1)
    se = np.sqrt(np.diag(Z @ fit.cov_params().to_numpy() @ Z.T))
    assert list(table.index) == [7, 3]
    assert_allclose(table.fit, Z @ fit.params)
    assert_allclose(table.upper, table.fit + stats.t.ppf(0.95, 26) * se)
    assert_allclose(fit.predict(Z[:, 1:]), table.fit)
    assert_allclose(fit.predict(Z[0, 1:]), table.fit.iloc[:1])
    assert_allclose(fit.predict(tobacco.loc[7]), table.fit.iloc[:1])


def test_prediction_intervals_keep_their_digits_far_from_zero(fit, tobacco):
    far = rb.fit(tobacco.log_burn, tobacco[COLUMNS] + 1e9)
    expected = fit.predict(tobacco, alpha=0.05)
    assert_allclose(far.predict(tobacco + 1e9, alpha=0.05), expected, atol=1e-5)


def test_a_formula_applies_its_fitted_transforms_to_new_rows(poisons):
    poisons["dose"] = np.arange(48) % 7

    def half(x):
        return x / 2

    fit = rb.fit("np.log(time) ~ poison + center(dose) + half(dose**2)", poisons)
    assert_allclose(fit.predict(poisons.tail(3)), fit.fittedvalues.tail(3))
    assert_allclose(fit.predict({"poison": "I", "dose": 0}), fit.fittedvalues[:1])


@pytest.mark.parametrize("as_formula", [True, False])
def test_new_rows_that_cannot_be_predicted(poisons, as_formula):
    model = ("time ~ poison", poisons) if as_formula else (poisons.time, poisons[["poison"]])
    fit = rb.fit(*model)
    with pytest.raises(ValueError, match="level of 'poison': 'IV'"):
        fit.predict({"poison": ["IV"]})
    with pytest.raises(ValueError, match="lacks a column.*Did you mean 'poisn'"):
        fit.predict({"poisn": ["I"]})
    with pytest.warns(rb.RankbookWarning, match="1 new rows have missing"):
        assert_allclose(fit.predict({"poison": ["I", None]}), [fit.params.iloc[0], np.nan])


def test_prediction_off_a_collinear_plane_is_refused(tobacco):
    tobacco["total"] = tobacco.nitrogen + tobacco.chlorine
    with pytest.warns(rb.RankbookWarning, match="'total'"):
        fit = rb.fit("log_burn ~ nitrogen + chlorine + total", tobacco)
    assert_allclose(fit.predict(tobacco), fit.fittedvalues)
    with pytest.warns(rb.RankbookWarning, match="30 new rows depend on the collinear"):
        assert fit.predict(tobacco.assign(total=0)).isna().all()


def test_arrays_in_give_arrays_out(fit, tobacco):
    plain = rb.fit(tobacco.log_burn.to_numpy(), tobacco[COLUMNS].to_numpy())
    for name in ("params", "bse", "tvalues", "pvalues", "resid", "fittedvalues", "leverage"):
        assert type(getattr(plain, name)) is np.ndarray
        assert isinstance(getattr(fit, name), pd.Series)
        assert_allclose(getattr(plain, name), getattr(fit, name), atol=1e-12)
    assert list(plain.to_frame().index) == ["Intercept", "x1", "x2", "x3"]


def test_changing_a_result_does_not_change_the_fit(tobacco):
    fit = rb.fit(tobacco.log_burn.to_numpy(), tobacco.nitrogen.to_numpy())
    fit.params[:], fit.resid[:] = 0, 0
    assert fit.params.all() and fit.resid.any()


def test_summary_names_its_methods_and_escapes_html(tobacco):
    fit = rb.fit(tobacco.log_burn, tobacco.nitrogen.rename("<b>N&</b>"), score="normal")
    summary = fit.summary(0.1)
    assert all(
        word in str(summary) for word in ("normal", "Koul–Sievers–McKean", "90%", "<b>N&</b>")
    )
    assert "&lt;b&gt;N&amp;" in summary._repr_html_() and "<b>" not in summary._repr_html_()
