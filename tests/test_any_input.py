"""Input as people bring it: each case against every public function that takes data."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rankbook as rb

# The data here are tied on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:The test rejects the end")


def inference(fit):
    return np.asarray(fit.tvalues)[1:3]


def second_column(X):
    return "x2" if np.ndim(X) == 2 and not isinstance(X, pd.DataFrame) else "b"


def at_start(y, X, **options):
    """Slopes at which to evaluate a statistic, which follow the units of the data."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return rb.linearized_fit(y, X, **options).initial_params


def in_standard_errors(values, y, X, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.asarray(values) / np.asarray(rb.fit(y, X, **options).bse)[2]


def times_tau(gamma, y, X, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return gamma * rb.fit(y, X, **options).tau


def with_name(function):
    return lambda y, X, **options: function(
        y, X, "b" if isinstance(y, str) else second_column(X), **options
    )


def gamma_by(function, **fixed):
    return lambda y, X, **o: times_tau(function(y, X, **fixed, **o), y, X, **o)


def statistic(y, X, **options):
    values = rb.rank_statistic(y, X, at_start(y, X, **options), **options)
    return (
        np.asarray(values)[1]
        * in_standard_errors(1, y, X, **options) ** -1
        / times_tau(1, y, X, **options)
    )


# Each returns numbers that depend neither on the units nor on the order of the rows.
MODELS = {
    "fit": lambda y, X, **o: inference(rb.fit(y, X, **o)),
    "fit, sign": lambda y, X, **o: inference(rb.fit(y, X, score="sign", **o)),
    "fit, rank interval": lambda y, X, **o: in_standard_errors(
        np.asarray(rb.fit(y, X, **o).conf_int(method="rank"))[2], y, X, **o
    ),
    "anova": lambda y, X, **o: rb.anova(y, X, **o).F.to_numpy()[1],
    "linearized_fit": lambda y, X, **o: inference(rb.linearized_fit(y, X, **o)),
    "linearized_fit, signed": lambda y, X, **o: inference(
        rb.linearized_fit(y, X, signed=True, **o)
    ),
    "one_step_fit": lambda y, X, **o: inference(rb.one_step_fit(y, X, **o)),
    "cross_information": gamma_by(lambda *a, **o: rb.cross_information(*a, **o).estimate),
    "interval_length": gamma_by(rb.crossinfo.interval_length),
    "perturbation": gamma_by(rb.crossinfo.perturbation),
    "window": gamma_by(rb.crossinfo.window),
    "regression_rank_scores": lambda y, X, **o: np.sort(
        rb.regression_rank_scores(y, X, **o).scores("normal")
    ),
    "rank_score_test": lambda y, X, **o: with_name(rb.rank_score_test)(y, X, **o).statistic,
    "aligned_rank_test": lambda y, X, **o: with_name(rb.aligned_rank_test)(y, X, **o).statistic,
    "kolmogorov_smirnov_test": lambda y, X, **o: (
        with_name(rb.ranktests.kolmogorov_smirnov_test)(y, X, **o).statistic
    ),
    "rank_score_interval": lambda y, X, **o: in_standard_errors(
        with_name(rb.rank_score_interval)(y, X, **o), y, X, **o
    ),
    "rank_statistic": statistic,
    "kappa": lambda y, X, **o: np.asarray(rb.intervals.kappa(y, X, **o))[1],
    "check_design": lambda y, X, **o: np.asarray(rb.linearity.check_design(y, X, **o).noether)[1],
}

# Each returns a length in the units of the sample.
SAMPLES = {
    "hodges_lehmann": lambda x: np.ptp(rb.hodges_lehmann(x).conf_int()),
    "tau": lambda x: rb.gamma.tau(x, 2),
    "tau, sign": lambda x: rb.gamma.tau(x, 2, score="sign"),
    "sievers": lambda x: 1 / rb.gamma.sievers(x),
    "nearest_neighbor": lambda x: 1 / rb.gamma.nearest_neighbor(x),
    "koul_sievers_mckean": lambda x: 1 / rb.gamma.koul_sievers_mckean(x, 2),
    "lehmann": lambda x: 1 / rb.gamma.lehmann(x),
    "schweder": lambda x: 1 / rb.gamma.schweder(x),
    "inference": lambda x: 1 / rb.gamma.inference(x, 2).std_error,
}


@pytest.fixture(params=MODELS)
def model(request):
    return MODELS[request.param]


@pytest.fixture(params=SAMPLES)
def of_sample(request):
    return SAMPLES[request.param]


@pytest.fixture
def data():
    """Whole numbers with many ties in X, and repeated rows.

    The errors are skewed, which keeps least squares away from the R-estimate, as the search for
    the cross-information needs.
    """
    rng = np.random.default_rng(2)
    a, b = rng.integers(0, 2, 40), rng.integers(0, 9, 40)
    frame = pd.DataFrame(
        {"y": 9 * a + 3 * b + rng.integers(0, 200, 40) ** 2 // 200, "a": a, "b": b}
    )
    return pd.concat([frame, frame.head(3)], ignore_index=True).astype(float)


def arrays(data):
    return data.y.to_numpy(copy=True), data[["a", "b"]].to_numpy(copy=True)


def test_every_type_gives_the_float64_result(model, data):
    y, X = arrays(data)
    expected = model(y, X)
    nullable = data.astype({"y": "Float64", "a": "boolean", "b": "Int64"})
    before = nullable.copy()
    for given in [
        (y.tolist(), X.tolist()),
        (y.astype("uint8")[:, None], X.astype("int8")),
        (y.astype("float16"), np.asfortranarray(X, dtype="float32")),
        (nullable[["y"]], nullable[["a", "b"]]),
        ("y ~ a + b", nullable),
        ("y ~ a + b", data.astype({"a": bool})),
        ("y ~ a + b", data.to_dict("list")),
    ]:
        assert_allclose(model(*given), expected, atol=1e-10)
    pd.testing.assert_frame_equal(nullable, before)
    assert_allclose((*y, *X.flat), (*data.y, *data[["a", "b"]].to_numpy().flat), rtol=0)


def test_missing_values(model, data):
    holes = data.astype({"b": "Int64"})
    holes.loc[4, "y"], holes.loc[9, "b"] = np.nan, pd.NA
    for given in [("y ~ a + b", holes), (holes.y, holes[["a", "b"]])]:
        with pytest.warns(rb.RankbookWarning, match="Dropped 2 of 43 rows"):
            assert_allclose(model(*given), model(*arrays(data.drop([4, 9]))), atol=1e-10)
        with pytest.raises(ValueError, match="missing values in 2 of 43"):
            model(*given, missing="raise")


def test_unusable_rows(model, data):
    X = data[["a", "b"]]
    for y, given, message in [
        (data.y.replace(data.y[5], np.inf), X, "infinite value in y"),
        (data.y, X.replace(8, -np.inf), "infinite value in column 'b'"),
        (data.y[1:], X, "y has 42 rows but X has 43"),
        (data.y[::-1], X, "indexes of y and X disagree"),
        (data.y[:0], X[:0], "no rows"),
        ([1, 2, 4], [[1, 2], [2, 1], [4, 4]], "too few rows"),
    ]:
        with pytest.raises(ValueError, match=message):
            model(y, given)


def test_text_that_is_numeric(model, data):
    text = data.assign(b=[f" {value:.0f},0" for value in data.b])
    for given in [("y ~ a + b", text), (text.y, text[["a", "b"]])]:
        assert_allclose(model(*given), model(*arrays(data)), atol=1e-10)
    text.loc[3, "b"] = "n.a."
    with pytest.raises(ValueError, match="'b' looks numeric.*'n.a.'"):
        model("y ~ a + b", text)


def test_names(model, data):
    renamed = data.rename(columns={"y": "durée totale", "a": "âge (ans)"})
    found = model("`durée totale` ~ `âge (ans)` + b", renamed)
    assert_allclose(found, model(*arrays(data)), atol=1e-10)
    with pytest.raises(ValueError, match="Did you mean 'durée totale'"):
        model("`duree totale` ~ b", renamed)


def test_the_intercept(model, data):
    expected = model(*arrays(data))
    assert_allclose(model(data.y, data.assign(one=1)[["one", "a", "b"]]), expected, atol=1e-10)
    with pytest.raises(ValueError, match="no intercept"):
        model("y ~ a + b - 1", data)


@pytest.mark.parametrize("name", [name for name in MODELS if name != "anova"])
def test_collinear_columns(name, data):
    with pytest.warns(rb.RankbookWarning, match="Collinear.*'twice'"):
        found = MODELS[name]("y ~ a + b + twice", data.assign(twice=2 * data.a + 1))
    assert_allclose(found, MODELS[name](*arrays(data)), atol=1e-10)


@pytest.mark.parametrize("column", ["y", "a", "b"])
@pytest.mark.parametrize(("factor", "shift"), [(1e12, 0), (1e-12, 0), (0.1, 1e9)])
def test_other_units(model, data, column, factor, shift):
    changed = data.assign(**{column: data[column] * factor + shift})
    tolerance = 1e-4 if shift else 1e-8  # adding 1e9 leaves six digits of 0.1
    assert_allclose(model(*arrays(changed)), model(*arrays(data)), rtol=tolerance, atol=tolerance)


def test_row_order_and_ties_off_by_rounding(model, data):
    expected = model(*arrays(data))
    for seed in range(3):
        rng = np.random.default_rng(seed)
        y, X = arrays(data.sample(frac=1, random_state=rng))
        jittered = y * (1 + np.finfo(float).eps * rng.integers(-1, 2, len(y)))
        assert_allclose(model(jittered, X), expected, atol=1e-8)


def test_an_id_as_a_factor_is_refused_at_once(model):
    ids = np.arange(200_000)
    big = pd.DataFrame({"y": ids % 7, "b": ids % 5, "id": ids // 2})
    with pytest.raises(ValueError, match=r"limit is .* 'id' has 100,000 levels"):
        model("y ~ C(id) + b", big)


FITS = [rb.fit, rb.linearized_fit, rb.one_step_fit]
TESTS = [rb.rank_score_test, rb.aligned_rank_test, rb.ranktests.kolmogorov_smirnov_test]


@pytest.mark.parametrize("function", FITS)
@pytest.mark.parametrize("line", [(0.3, 0, 0), (0.3, 0.7, 0.1)], ids=["constant", "perfect"])
def test_nothing_to_infer_from(function, line, data):
    X = arrays(data)[1]
    with pytest.warns(rb.RankbookWarning):
        fit = function(line[0] + X @ line[1:], X)
    assert_allclose(fit.params, line, atol=1e-12)
    assert np.isnan([*fit.bse, *fit.pvalues, fit.wald_test("x1").pvalue]).all()
    assert "nan" in str(fit.summary())


@pytest.mark.parametrize("function", FITS)
def test_overwhelming_ties(function, data):
    X = arrays(data)[1]
    with pytest.warns(rb.RankbookWarning):
        fit = function(X[:, 1] + (np.arange(43) % 20 == 0), X)
    assert not (fit.pvalues < 1e-100).any()


@pytest.mark.parametrize("test", TESTS)
def test_no_pvalue_when_the_null_model_fits_perfectly(test, data):
    with pytest.warns(rb.RankbookWarning):
        assert np.isnan(test("y ~ a + b", data.assign(y=0.3 + 0.7 * data.a), "b").pvalue)


@pytest.mark.parametrize("function", FITS)
def test_collinear_columns_get_nan_and_df_follow_the_rank(function, data):
    with pytest.warns(rb.RankbookWarning, match="'total'"):
        fit = function("y ~ a + b + total", data.assign(total=data.a + data.b))
    assert fit.to_frame().loc["total"].isna().all() and fit.df_resid == 40


def test_results_pickle_and_convert_to_frames(data):
    results = [function("y ~ a + b", data) for function in FITS]
    results += [test("y ~ a + b", data, "b") for test in TESTS]
    results += [rb.regression_rank_scores("y ~ a", data), rb.cross_information("y ~ a", data)]
    results += [rb.hodges_lehmann(data.y), rb.gamma.inference(data.y, 0)]
    for result in results:
        frame = result.to_frame()
        assert len(frame)
        pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).to_frame(), frame)


@pytest.mark.parametrize("function", [rb.fit, rb.one_step_fit, rb.anova, rb.cross_information])
def test_a_misspelt_score(function, data):
    with pytest.raises(ValueError, match="Did you mean 'wilcoxon'"):
        function("y ~ a + b", data, score="wilcoxen")


def test_a_sample_in_any_form(of_sample):
    x = np.random.default_rng(1).integers(0, 250, 60)
    expected = of_sample(x.astype(float))
    forms = [x.tolist(), x.astype("uint8"), x[:, None], pd.array(x), x.astype(str), x[::-1]]
    assert_allclose([of_sample(form) for form in forms], expected)
    assert_allclose([of_sample(x * unit) / unit for unit in (1e12, 1e-12, 0.1)], expected)
    assert_allclose(of_sample(0.1 * x + 1e9) / 0.1, expected, rtol=1e-5)
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of 61"):
        assert_allclose(of_sample([*x, None]), expected)


@pytest.mark.parametrize(
    ("x", "message"),
    [([1, 2, 3, np.inf], "infinite"), ([], "no rows"), (["1", "2", "n.a."], "looks numeric")],
)
def test_an_unusable_sample(of_sample, x, message):
    with pytest.raises(ValueError, match=message):
        of_sample(x)
