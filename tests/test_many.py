"""`fit_many` gives the answers of `fit`."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import rankbook as rb
from rankbook._core.rounded import may_be_rounded
from rankbook._solvers.dispersion import minimize_dispersions
from rankbook._solvers.rows import along, rough_order

FIELDS = ["params", "bse", "tvalues", "pvalues", "tau", "tau_intercept", "dispersion"]
DESIGNS = {
    "continuous": lambda rng: rng.normal(size=(34, 4)),
    "one slope": lambda rng: np.arange(21.0),
    "factor": lambda rng: np.eye(4)[np.arange(24) % 4, 1:],
    "two samples": lambda rng: np.arange(20) % 2,
    "far from zero": lambda rng: 1e4 + rng.normal(size=(25, 2)) * [1e-2, 1e2],
    "long": lambda rng: rng.exponential(size=(300, 2)),
    "few rows": lambda rng: rng.normal(size=(5, 3)),
    "location": lambda rng: np.empty((15, 0)),
}


def responses(rng, n):
    """Ordinary columns, and then one of each awkward kind."""
    e = rng.normal(size=(n, 8))
    outlier = np.where(np.arange(n) == 3, 1e15, e[:, 0])
    awkward = [outlier, e[:, 1].round(), e[:, 2].round(1), e[:, 3] > 0, 1e6 + e[:, 4], np.ones(n)]
    sizes = [1e-120 * e[:, 5], 1e120 * e[:, 6]]
    return np.column_stack([rng.standard_t(1.5, size=(n, 8)), *awkward, *sizes])


def assert_each_is_fit(Y, X, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rb.RankbookWarning)
        fits, singles = rb.fit_many(Y, X, **options), [rb.fit(y, X, **options) for y in Y.T]
    assert (fits.duality_gap <= 1e-9).all()
    for k, single in enumerate(singles):
        size = np.median(np.abs(Y[:, k] - np.median(Y[:, k]))) or 1.0
        for name in FIELDS:
            atol = 1e-8 * (1 if name.endswith("values") else size)
            ours, theirs = getattr(fits, name)[k], getattr(single, name)
            np.testing.assert_allclose(ours, theirs, 1e-7, atol, err_msg=f"{name} of column {k}")
        np.testing.assert_allclose(fits.resid[:, k], single.resid, 1e-7, 1e-8 * size)
        np.testing.assert_allclose(fits.conf_int(0.1)[k], single.conf_int(0.1), 1e-7, 1e-8 * size)


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
@pytest.mark.parametrize("design", DESIGNS)
def test_each_answer_is_that_of_fit(design, score):
    rng = np.random.default_rng(1)
    X = DESIGNS[design](rng)
    assert_each_is_fit(responses(rng, len(X)), X, score=score)


@pytest.mark.parametrize("tau", ["koul-sievers-mckean", "lehmann", 2.5])
def test_the_method_for_tau_is_passed_on(tau):
    rng = np.random.default_rng(2)
    assert_each_is_fit(responses(rng, 30), rng.normal(size=(30, 2)), tau=tau)


def test_continuous_data_need_no_fallback():
    rng = np.random.default_rng(3)
    X = rng.normal(size=(40, 3))
    Q, a = np.linalg.qr(X - X.mean(axis=0))[0], rb.scores.wilcoxon().standardized(40)
    assert minimize_dispersions(rng.standard_t(3, size=(200, 40)), Q, a).solved.all()


def test_resamples_need_no_fallback_even_where_their_slopes_are_zero():
    rng = np.random.default_rng(7)
    X, Y = rng.normal(size=(12, 2)), rng.choice(rng.normal(size=12), (300, 12))
    Q, a = np.linalg.qr(X - X.mean(axis=0))[0], rb.scores.wilcoxon().standardized(12)
    found = minimize_dispersions(Y, Q, a)
    level = ~found.coef.any(axis=1)
    assert found.solved.all() and level.any()
    assert_each_is_fit(Y[level].T, X)


@pytest.mark.parametrize("n", [1, 2, 31, 32, 33, 2000])
def test_the_rough_order_is_a_permutation_that_sorts_to_within_rounding(n):
    rng = np.random.default_rng(n)
    special = rng.choice([0.0, -0.0, 1.0, -1.0, 1e-300, -1e300, np.inf, -np.inf], n)
    values = np.array([rng.standard_cauchy(n), 1 + 1e-15 * rng.normal(size=n), special])
    order = rough_order(values)
    assert (np.sort(order) == np.arange(n)).all()
    np.testing.assert_allclose(along(values, order), np.sort(values), rtol=1e-12)


def test_an_answer_does_not_depend_on_its_neighbours_or_on_the_chunks(monkeypatch):
    rng = np.random.default_rng(4)
    X, Y = rng.normal(size=(30, 3)), rng.normal(size=(30, 40))
    whole = rb.fit_many(Y, X).conf_int()
    np.testing.assert_array_equal(rb.fit_many(Y[:, 11:12], X).conf_int(), whole[11:12])
    monkeypatch.setattr("rankbook._solvers.rows._CHUNK", 200)
    np.testing.assert_array_equal(rb.fit_many(Y[:, ::-1], X).conf_int(), whole[::-1])


def test_a_bad_response_spoils_only_its_row():
    rng = np.random.default_rng(5)
    X, Y = rng.normal(size=(30, 2)), rng.normal(size=(30, 5))
    clean = rb.fit_many(Y, X)
    Y[4, 1], Y[0, 3] = np.nan, np.inf
    with pytest.warns(rb.RankbookWarning, match=r"2 of 5 responses \('1', '3'\).*infinite") as said:
        fits = rb.fit_many(Y, X)
    assert len(said) == 1
    for name in [*FIELDS, "duality_gap"]:
        assert np.isnan(getattr(fits, name)[[1, 3]]).all()
        np.testing.assert_array_equal(getattr(fits, name)[::2], getattr(clean, name)[::2])


def test_coarse_rounding_is_reported_once():
    rng = np.random.default_rng(6)
    x = np.arange(400) % 2
    Y = 0.3 * x[:, None] + rng.normal(size=(400, 4))
    Y[:, 1:] = Y[:, 1:].round()
    with pytest.warns(rb.RankbookWarning) as said:
        rb.fit_many(Y, x, tau=1.0)
    (text,) = [str(item.message) for item in said if "rounded_to=1" in str(item.message)]
    assert text.startswith("In 3 of 4 responses ('1', '2', '3')")


def test_the_screen_for_rounding_keeps_every_grid_and_no_resample():
    e = np.random.default_rng(9).normal(size=40)
    grids = [e.round(), e > 0, 1e6 + e.round(1), np.arange(40) ** 3 / 3, 1e-150 * e.round()]
    assert may_be_rounded(np.array(grids)).all()
    assert not may_be_rounded(np.array([e, np.repeat(e[:20], 2)])).any()


def test_each_caution_names_its_responses_in_any_chunk(monkeypatch):
    monkeypatch.setattr("rankbook._solvers.rows._CHUNK", 100)
    rng = np.random.default_rng(8)
    x, Y = rng.normal(size=40), rng.normal(size=(40, 9))
    Y[0, 1], Y[:, 4], Y[:, 8] = np.nan, 3.0, Y[:, 8] > 0
    with pytest.warns(rb.RankbookWarning) as said:
        rb.fit_many(Y, x, tau=1.0)
    for column, words in [(1, "missing or infinite"), (4, "is constant"), (8, "'8' is binary")]:
        (text,) = [str(item.message) for item in said if words in str(item.message)]
        assert text.startswith(f"In 1 of 9 responses ('{column}')")


def test_frames_give_labels_and_survive_a_pickle():
    data = rb.datasets.load("tobacco")
    X = data[["chlorine"]].assign(twice=2 * data.chlorine, high=list("abc") * 10)
    X.loc[X.index[2], "chlorine"] = np.nan
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of|Collinear"):
        fits, single = rb.fit_many(data[["nitrogen", "log_burn"]], X), rb.fit(data.log_burn, X)
    fits = pickle.loads(pickle.dumps(fits))
    pd.testing.assert_series_equal(fits.bse.loc["log_burn"], single.bse, check_names=False)
    pd.testing.assert_series_equal(fits.resid["log_burn"], single.resid, check_names=False)
    ends = fits.conf_int(df=np.inf).loc["log_burn"]
    pd.testing.assert_frame_equal(ends, single.conf_int(df=np.inf), check_names=False)
    assert fits.tau["log_burn"] == pytest.approx(single.tau)
    assert repr(fits) == f"<Rank regressions of 2 responses, n = 29, {fits.score.name} scores>"


@pytest.mark.parametrize(
    ("Y", "options", "message"),
    [
        (np.ones(9), {}, "a column for each response"),
        (np.ones((9, 0)), {}, "a column for each response"),
        (np.ones((4, 9)), {}, "4 rows but X has 9"),
        ([["a", "b"]] * 9, {}, "must be numeric"),
        (np.eye(9), {"tau": "kms"}, "Did you mean 'ksm'"),
        (np.eye(9), {"score": rb.scores.Score(lambda u: np.sin(6 * u))}, "not nondecreasing"),
    ],
)
def test_bad_input_is_refused(Y, options, message):
    with pytest.raises(ValueError, match=message):
        rb.fit_many(Y, np.arange(9), **options)
