"""A formula is the model that its author would compute by hand."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from formulaic import FactorValues
from formulaic.transforms import C, ContrastsRegistry
from numpy.testing import assert_allclose
from scipy import stats

import rankbook as rb


def assert_fits(fit, y, *columns):
    X = np.column_stack([np.asarray(column, dtype=float) for column in columns])
    assert_allclose(fit.params, rb.fit(np.asarray(y, dtype=float), X).params, atol=1e-9)


@pytest.mark.parametrize("left", ["y - x", "y**2", "y + x", "y / x", "-y", "2 * (y - x) + 1"])
def test_the_left_side_is_arithmetic(d, left):
    assert_fits(rb.fit(f"{left} ~ z", d), d.eval(left), d.z)
    assert_fits(rb.fit(f"{{{left}}} ~ z", d), d.eval(left), d.z)


@pytest.mark.parametrize("term", ["I(x * w)", "x:w", "np.where(x > 0, w, 0):x", "I(x * w.copy())"])
def test_a_callers_series_is_paired_by_label(d, term):
    before, d = d, d.sort_values("x")
    for w in (d.z, before.z):  # noqa: B007
        assert_fits(rb.fit(f"y ~ {term}", d), d.y, d.x * d.z)


def test_a_callers_series_of_other_rows(d):
    w = d.z
    assert_fits(rb.fit("y ~ I(x * w)", d[8:]), d.y[8:], (d.x * w)[8:])
    for term in ("w", "I(x * w)", "np.where(x > 0, w, 0)"):
        with pytest.raises(ValueError, match="indexes .* disagree"):
            rb.fit(f"y ~ {term}", d.set_axis(d.index + 5))


def test_columns_come_first_then_the_caller_then_the_transforms(d):
    log, x, scale = np.log10, None, 3  # noqa: F841
    assert_fits(rb.fit("y ~ log(x)", d), d.y, np.log10(d.x))
    assert_fits(rb.fit("y ~ scale(x):I(z * scale)", d), d.y, stats.zscore(d.x, ddof=1) * 3 * d.z)
    assert_fits(rb.fit("y ~ exp10(z)", d), d.y, 10**d.z)


@pytest.mark.parametrize("left", ["np.log(`y.1`)", "np.log(y.1)", "Q('y.1')", "y.1", "d['y.1']"])
def test_dot_leaves_out_what_the_response_is_made_from(d, left):
    d = d.rename(columns={"y": "y.1"})
    assert list(rb.fit(f"{left} - z ~ . - g", d).params.index) == ["Intercept", "x"]


@pytest.mark.parametrize(
    ("right", "message"),
    [
        ("x + x**2", r"I\(x\*\*2\)"),
        ("x + x^2", r"I\(x\*\*2\)"),
        ("x + x:x", r"I\(x\*x\)"),
        ("x / 2", r"I\(...\)"),
        ("x | g", r"'\|'"),
        (". - zz", "Unknown column 'zz'. Did you mean 'z'"),
        ("factor(g)", r"C\(g\)"),
        ("as.factor(g)", r"C\(g\)"),
        ("I(x^2)", r"I\(x\*\*2\)"),
        ("I(x.astype(int)^2)", r"I\(x\*\*2\)"),
        ("x + offset(z)", "'y - z ~ x'"),
        ("sqrt(x)", r"np.sqrt\("),
        ("np.log(z)", "undefined in 21 rows"),
        ("center(np.log(z))", "undefined in 21 rows"),
        ("lag(np.log(z))", "undefined"),
        ("I((x - x) / (z - z))", "undefined"),
        ("x.abs", r"I\(x.abs\)"),
        ("C(poly(x, 2))", "a single column"),
        ("I(x.mean())", "a value for each of the 48 rows"),
    ],
)
def test_what_cannot_be_meant_is_refused_with_the_fix(d, right, message):
    with pytest.raises(ValueError, match=message):
        rb.fit(f"y ~ {right}", d)


@pytest.mark.parametrize("right", ["x - z", "x + np.log(x) - np.log(z)", "x + z - x:z"])
def test_a_removal_that_removes_nothing_is_announced(d, right):
    with pytest.warns(rb.RankbookWarning, match="removes nothing"):
        rb.fit(f"y ~ {right}", d)


def test_a_lag_sees_every_row_and_its_gaps_go_from_everything(d):
    with pytest.warns(rb.RankbookWarning, match=r"Dropped 1 of 48 .*1 in 'lag\(y\)'"):
        assert_fits(rb.fit("y ~ x + lag(y)", d), d.y[1:], d.x[1:], d.y[:-1])
    with pytest.raises(ValueError, match="missing values in 1 of 48"):
        rb.fit("y ~ x + lag(y)", d, missing="raise")
    d.loc[9, "y"] = np.nan
    with pytest.warns(rb.RankbookWarning, match="Dropped 2 of 48"):
        fit = rb.fit("y ~ center(x) + lag(center(z))", d)
    kept = d.assign(before=d.z.shift()).dropna()
    assert_fits(fit, kept.y, kept.x - kept.x.mean(), kept.before - kept.z.mean())


@pytest.mark.parametrize(
    "term",
    [
        *("scale(x)", "poly(x, 2)", "bs(x, df=5)", "stats.zscore(x)", "x.astype(int)"),
        *("scale(poly(x, 2))", "scale(bs(x, df=4))", "center(data=x)", "stats.zscore(a=x)"),
    ],
)
def test_what_cannot_bear_a_gap_is_given_the_complete_rows(d, term):
    d.loc[d.x.idxmax(), "y"] = d.loc[3, "x"] = np.nan
    with pytest.warns(rb.RankbookWarning, match="Dropped 2 of 48"):
        fit = rb.fit(f"y ~ {term}", d)
    assert_allclose(fit.params, rb.fit(f"y ~ {term}", d.dropna()).params)


def test_a_callers_array_loses_the_rows_that_the_data_lose(d):
    w, d.loc[3, "x"] = stats.norm.cdf(d.z), np.nan
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of 48"):
        fit = rb.fit("y ~ x + I(w)", d)
    assert_fits(fit, d.y.drop(3), d.x.drop(3), np.delete(w, 3))
    assert_allclose(fit.predict({"x": 1, "w": 1}), fit.params.sum())
    with pytest.raises(ValueError, match="lacks a column.*'w'"):
        fit.predict(d)


def test_columns_keep_their_types(d):
    d = d.assign(b=d.x > 4, c=d.z > 1, t=pd.date_range("2020", periods=48, freq="11D"))
    assert_fits(rb.fit("y ~ I(b & (z > 0))", d), d.y, d.b & (d.z > 0))
    assert_fits(rb.fit("y ~ I(b + c)", d), d.y, 1 * d.b + d.c)
    fit = rb.fit("y ~ C(t.dt.quarter)", d)
    assert_fits(fit, d.y, *(d.t.dt.quarter == k for k in (2, 3, 4)))
    assert_allclose(fit.predict({"t": ["2031-05-01"]}), fit.params.iloc[:2].sum())


def test_a_callers_series_may_be_a_table_to_look_up(d):
    dose = pd.Series({"a": 1.0, "b": 2.0, "c": 4.0})  # noqa: F841
    fit = rb.fit("y ~ g.map(dose)", d)
    assert_allclose(fit.predict({"g": ["c"]}), fit.params @ [1, 4])


@pytest.mark.parametrize(
    "typed", ["I(x**2)", " I( x ** 2 ) ", "I((x)**2)", "I(x**2) = 0", "2*I(x **2)=0", "`I(x**2)`"]
)
def test_a_term_is_found_however_it_is_spaced(d, typed):
    fit = rb.fit("y ~ x + I(x**2)", d)
    assert fit.drop_test(typed).statistic == pytest.approx(fit.drop_test("I(x ** 2)").statistic)


def test_factors_and_their_columns_are_found_however_they_are_spaced(d):
    fit = rb.fit('y ~ poly(x,2) * C(g,Treatment("b"))', d)
    assert fit.wald_test('C(g,Treatment("b")) : poly(x,2)').df == 4
    assert fit.wald_test("poly(x,2)[1] = poly( x, 2 )[2]").df == 1
    assert len(fit.pairwise('C(g,Treatment("b"))')) == 3


@pytest.mark.parametrize("right", ["g / plot", "g + plot %in% g + center(x)"])
def test_nested_labels_need_not_repeat(d, right):
    repeated = d.assign(plot=np.array([*"pqrs"])[d.index // 12]).drop([0, 7])
    own = repeated.assign(plot=repeated["plot"].map(dict(zip("pqrs", "dbca", strict=True))) + d.g)
    table = rb.anova(f"y ~ {right}", own, tau=1)
    assert_allclose(table, rb.anova(f"y ~ {right}", repeated, tau=1))
    assert table.notna().all(axis=None) and table.df.iloc[-1] == 9
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        fit = rb.fit(f"y ~ {right}", own, tau=1)
    assert_allclose(rb.anova(fit), table)


def test_anova_speaks_of_the_terms_as_typed(d):
    with pytest.raises(ValueError, match=r"^'np.log\(z\)' is infinite or undefined"):
        rb.anova("y ~ g * np.log(z)", d)


def test_groups_with_unequal_numbers_of_plots_are_compared_by_their_average_plot(d):
    d["plot"] = d.g + (d.index // 3 % d.g.map({"a": 2, "b": 3, "c": 4})).astype(str)
    cells = rb.fit("y ~ plot", d, tau=1)
    a = "plot[T.a1] / 2"
    b = " + ".join(f"plot[T.b{k}] / 3" for k in range(3))
    c = " + ".join(f"plot[T.c{k}] / 4" for k in range(4))
    table = rb.anova("y ~ g / plot", d, tau=1)
    assert list(table.df) == [2, 6]
    assert_allclose(table.F["g"], cells.drop_test([f"{a} = {b}", f"{a} = {c}"]).statistic)
    with pytest.warns(rb.RankbookWarning, match="no type III test of 'g:plot'"):
        rb.anova("y ~ g / plot", d.assign(plot=d.g + "0"))


@pytest.mark.filterwarnings("ignore:Dropped")
@pytest.mark.parametrize(
    ("right", "name"),
    [
        ("C(k)", "C(k)[T.1]"),
        ("C(k % 2)", "C(k % 2)[T.1.0]"),
        ("C(np.minimum(k, 2))", "C(np.minimum(k, 2))[T.1.0]"),
        ("C(k) + k:x", "C(k)[T.1.0]"),
        ("C((x > 5) * 1)", "C((x > 5) * 1)[T.1]"),
        ("C((x // 4).astype(int))", "C((x // 4).astype(int))[T.1]"),
    ],
)
def test_levels_have_the_names_that_release_0_1_gave_them(d, right, name):
    d["k"] = d.index % 5
    for data in (d, d.assign(x=d.x.mask(d.index == 3))):
        fit = rb.fit(f"y ~ {right}", data)
        assert fit.params.index[1] == name
        assert_allclose(fit.predict(d[5:9]), fit.fittedvalues.loc[5:8])


def test_an_imported_namesake_hides_no_transform(d):
    from sympy import I, Sum  # noqa: F401

    log = math.log  # noqa: F841
    fit = rb.fit("y ~ log(x) + I(z**2) + C(g, Sum)", d)
    assert_fits(fit, d.y, np.log(d.x), d.z**2, *(1 * (d.g == g) - (d.g == "c") for g in "ab"))


def test_a_function_that_refuses_whole_numbers_is_given_floats(d):
    def inverse(values):
        return values**-1

    d["k"] = d.index + 1
    assert_fits(rb.fit("y ~ inverse(k)", d), d.y, 1 / d.k)


def test_text_is_in_an_expression_what_it_is_by_itself(d):
    text = d.assign(x=d.x.map(repr), b=(d.z > 0).map(str), g=d.g.mask(d.index < 9, d.g + " "))
    with pytest.warns(rb.RankbookWarning, match="another result as written"):
        fit = rb.fit("y ~ np.where(x > 5, x, 0) + np.where(b, z, 0) + I(g == 'a')", text)
    assert_fits(fit, d.y, d.x * (d.x > 5), d.z * (d.z > 0), d.g == "a")
    for new in (text[:5], d.assign(b=d.z > 0)[:5]):
        assert_allclose(fit.predict(new), fit.fittedvalues[:5])
    fit = rb.fit("y ~ C(k) + k:x", d.assign(k=["4", "8", "12"] * 16))
    assert list(fit.params.index[1:3]) == ["C(k)[T.8.0]", "C(k)[T.12.0]"]


@pytest.mark.parametrize(
    "term", ["code.str[:2]", "code.astype(str).str[:2]", "code.isin(['100', '101'])"]
)
def test_digits_stay_text_for_an_expression_that_needs_text(d, term):
    d["code"] = ["010", "011", "100", "101"] * 12
    assert_fits(rb.fit(f"y ~ I({term})", d), d.y, d.code >= "100")


def test_a_minus_beside_a_plus_is_a_level(d):
    assert_fits(rb.fit("y ~ sign", d.assign(sign=np.where(d.z > 0, "+", "-"))), d.y, d.z < 0)


def test_a_factor_that_a_function_has_coded_keeps_its_coding(d):
    def summed(values):
        return C(values, ContrastsRegistry.sum())

    assert_allclose(rb.fit("y ~ summed(g)", d).params, rb.fit("y ~ C(g, Sum)", d).params)
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        fit = rb.fit("y ~ hashed(g, levels=5)", d)
    assert list(fit.params.index[1:]) == [f"hashed(g, levels=5)[{k}]" for k in range(5)]
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(d[:3]), fit.fittedvalues[:3])


def test_each_expression_has_text_as_it_needs_it(d):
    d["code"] = ["01", "02", "10", "11"] * 12
    fit = rb.fit("y ~ I(code == '02') + code.rank()", d)
    assert_fits(fit, d.y, d.code == "02", d.code.astype(int).rank())


def test_a_factor_may_bring_its_own_encoder(d):
    def coded(values):
        return FactorValues(values, kind="categorical", encoder=lambda v, **_: 1.0 * (v == "a"))

    assert_fits(rb.fit("y ~ coded(g)", d), d.y, d.g == "a")


@pytest.mark.parametrize("test", ["code == '01'", "code.isin(['01'])", "code.map(table) > 0"])
def test_digits_are_text_for_a_step_that_needs_text(d, test):
    d["code"], table = ["01", "02", "10"] * 16, {"01": 1, "02": 0, "10": 0}  # noqa: F841
    assert_fits(rb.fit(f"y ~ np.where({test}, x, z)", d), d.y, d.x.where(d.code == "01", d.z))


def test_nothing_overflows_inside_a_function_and_digits_stay_whole(d):
    def fourth(values):
        return values**4 / 1e20

    def logged(values):
        return np.log(np.abs(values**4))

    def last(values):
        return values.map(lambda value: int(str(value)[-1]))

    d["k"] = (d.x * 1e5).astype(int)
    power = d.k.astype(float) ** 4
    assert_fits(rb.fit("y ~ fourth(k)", d), d.y, power / 1e20)
    assert_fits(rb.fit("y ~ I(k.pow(4) / 1e20)", d), d.y, power / 1e20)
    assert_fits(rb.fit("y ~ logged(k)", d), d.y, np.log(power))
    assert_fits(rb.fit("y ~ last(k)", d), d.y, d.k % 10)


def test_an_array_made_from_a_callers_series_keeps_its_rows(d):
    w, other = d.z.sort_values(), d.z.set_axis(d.index + 100)  # noqa: F841
    assert_fits(rb.fit("y ~ stats.rankdata(w)", d), d.y, d.z.rank())
    assert_fits(rb.fit("y ~ I(x * np.mean(other))", d), d.y, d.x * d.z.mean())
    for positions in ("w.to_numpy()", "w.values", "np.array(w)"):
        assert_fits(rb.fit(f"y ~ I({positions})", d), d.y, np.sort(d.z))


@pytest.mark.parametrize("joined", ["a.astype(str) + b.astype(str)", "g + '_' + a.astype(str)"])
@pytest.mark.parametrize("kind", [bool, int])
def test_text_is_joined_to_text(d, joined, kind):
    d = d.assign(a=(d.x > 5).astype(kind), b=(d.z > 0).astype(kind))
    expected = rb.fit("y ~ C(own)", d.assign(own=eval(joined, dict(d))))
    assert_allclose(rb.fit(f"y ~ C({joined})", d).params, expected.params)


@pytest.mark.parametrize("term", ["C(a + b)", "C(a.replace({'1': '2'}))", "C(c.fillna('none'))"])
def test_digits_that_could_be_meant_as_text_are_announced(d, term):
    d = d.assign(a=[*"123"] * 16, b=[*"1122"] * 12, c=["1.1", "1.10", "2.1"] * 16)
    with pytest.warns(rb.RankbookWarning, match=r"another result as written.*astype\(str\)"):
        rb.fit(f"y ~ {term}", d)


def test_dates_as_digits_or_objects(d):
    t = pd.Series(pd.date_range("2020", periods=48, freq="30D"))
    d, day = d.assign(digits=t.dt.strftime("%Y%m%d"), date=t.dt.date), t[20].date()
    assert_fits(rb.fit("y ~ I(pd.to_datetime(digits).dt.year)", d), d.y, t.dt.year)
    assert_fits(rb.fit("y ~ I(date > day)", d), d.y, d.date > day)


@pytest.mark.parametrize(
    "term", ["I(lag(x) > 5)", "np.where(lag(x) > 5, 1, 0)", "np.select([lag(x) > 5], [1])"]
)
def test_a_comparison_with_a_gap_is_a_gap(d, term):
    d.loc[9, "x"] = np.nan
    kept = d.assign(before=d.x.shift()).dropna()
    for data in (d, d.convert_dtypes()):
        with pytest.warns(rb.RankbookWarning, match="Dropped 3 of 48"):
            assert_fits(rb.fit(f"y ~ {term}", data), kept.y, kept.before > 5)


def test_a_series_in_a_dict_is_paired_by_label(d):
    held, d = {"z": d.z}, d.sort_values("x")  # noqa: F841
    assert_fits(rb.fit("y ~ np.where(x > 5, held['z'], 0)", d), d.y, d.z * (d.x > 5))


def test_a_gap_in_a_condition_costs_only_its_own_row(d):
    d.loc[3, "z"] = np.nan
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of 48"):
        fit = rb.fit("y ~ np.where(z > 0, np.log(z), 0)", d)
    assert_fits(fit, d.y.drop(3), np.log(d.z.where(d.z > 0, 1)).drop(3))
