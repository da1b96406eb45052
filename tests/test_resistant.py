"""The GR and HBR fits."""

import json
import pickle
from itertools import combinations
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import rankbook as rb
from rankbook._solvers.halves import least_trimmed_squares, mcd_distances
from rankbook._solvers.weighted import Capped
from rankbook.resistant._inference import pair_influence

R = json.loads((Path(__file__).parent / "data" / "r_stars.json").read_text())
METHODS = ["gr", "hbr"]
quiet = pytest.mark.filterwarnings("ignore::rankbook.RankbookWarning")


def spoilt(rng, n, p, share, at=(10, -20), spread=0.5):
    X, k = rng.normal(size=(n, p)), round(share * n)
    y = X.sum(axis=1) + rng.normal(size=n)
    X[:k], y[:k] = rng.normal(at[0], spread, (k, p)), rng.normal(at[1], spread, k)
    return y, X


@pytest.mark.parametrize("method", METHODS)
def test_r_is_reproduced_from_its_distances_and_start(method):
    start = {"initial": R["least_trimmed_squares_coef"]} if method == "hbr" else {}
    distances = np.sqrt(R["squared_robust_distances"])
    stars = rb.datasets.load("star")
    fit = rb.resistant_fit("light ~ temp", stars, method=method, distances=distances, **start)
    np.testing.assert_allclose(fit.params, R[method]["coef"], rtol=1e-10)


@quiet
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("digits", [0, 1, 9])
def test_the_definition_by_a_linear_programme(method, digits):
    y, X = (v.round(digits) for v in spoilt(np.random.default_rng(digits), 40, 2, 0.08))
    start = {"initial": [0.1, 0.93, 1.1]} if method == "hbr" else {}
    fit = rb.resistant_fit(y, X, method=method, **start)
    w, (i, j) = stats.chi2.isf(0.05, 2) / (fit.distances**2).clip(1e-9), np.triu_indices(40, 1)
    w = w.clip(max=1)
    a = (y - 0.1 - X @ [0.93, 1.1]) / w
    c = (np.median(a) + 3 * 1.4826 * stats.median_abs_deviation(a)) ** 2
    b = w[i] * w[j] if method == "gr" else c / np.maximum(abs(a[i] * a[j]), c)
    dual = optimize.linprog(
        y[j] - y[i], A_eq=(X[i] - X[j]).T, b_eq=[0, 0], bounds=np.outer(b, [-1, 1])
    )
    assert b @ abs(fit.resid[i] - fit.resid[j]) == pytest.approx(-dual.fun, rel=1e-9)
    assert fit.duality_gap < 1e-12
    means = (np.bincount(i, b, 40) + np.bincount(j, b, 40)) / 39
    np.testing.assert_allclose(fit.weights, w if method == "gr" else means)


@quiet
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "p", "digits"), [(30, 1, 0), (60, 3, 1), (700, 2, 9), (400, 2, 0)])
def test_one_answer_in_any_order_and_units(method, n, p, digits):
    rng = np.random.default_rng(n)
    y, X = ((3 * v).round(digits) for v in spoilt(rng, n, p, 0.08))
    order, units = rng.permutation(n), np.array([1e-6, 1.8, 3e7])[:p]
    first = rb.resistant_fit(y, X, method=method)
    second = rb.resistant_fit(0.37 * y[order] - 5, (X[order] + 32) * units, method=method)
    np.testing.assert_allclose(second.params[1:] * units / 0.37, first.params[1:], rtol=1e-7)
    np.testing.assert_allclose(second.bse[1:] * units / 0.37, first.bse[1:], rtol=1e-6)
    np.testing.assert_allclose(second.weights, first.weights[order], rtol=1e-6)


@pytest.mark.parametrize("p", [1, 3])
@pytest.mark.parametrize("at", [(10, -20), (10, 0), (6, -6), (1e6, 1e3)])
def test_a_cluster_of_bad_leverage_points_is_resisted(p, at):
    y, X = spoilt(np.random.default_rng(p), 200, p, 0.3, at)
    with pytest.warns(rb.RankbookWarning, match="of the 200 rows lie far out in X and off the fit"):
        fit = rb.resistant_fit(y, X)
    assert (fit.weights[:60] == 0).all() and (abs(fit.params - np.r_[0, [1] * p]) < 0.35).all()
    assert (fit.bse < 0.15).all()


def test_without_the_screen_only_a_remote_cluster_is_resisted():
    slopes = [
        rb.resistant_fit(*spoilt(np.random.default_rng(0), 200, 1, 0.3, at), screen=False).params[1]
        for at in [(10, -20), (100, -200)]
    ]
    assert slopes[0] < 0.5 and abs(slopes[1] - 1) < 0.3


def test_good_leverage_points_are_kept_and_used():
    y, X = spoilt(np.random.default_rng(2), 100, 1, 0.2, at=(10, 10))
    hbr, gr = (rb.resistant_fit(y, X, method=method) for method in ("hbr", "gr"))
    assert hbr.weights[:20].min() > gr.weights[:20].min() > 0 and hbr.bse[1] < 0.05


def test_intervals_cover_on_clean_data():
    rng, m = np.random.default_rng(3), 300
    fits = (rb.resistant_fit(rng.normal(size=100), rng.normal(size=100)) for _ in range(m))
    for missed in sum(fit.pvalues < 0.05 for fit in fits):
        assert stats.binomtest(int(missed), m, 0.05).pvalue > 1e-3


@pytest.mark.parametrize("n", [25, 200])
def test_the_sandwich_is_that_of_all_pairs(n):
    rng = np.random.default_rng(n)
    e, X, w = rng.normal(size=n).round(1), rng.normal(size=(n, 2)), rng.lognormal(size=n)
    b, d, dx = np.minimum(1, np.outer(w, w)), e[:, None] - e, X[:, None] - X
    h = np.einsum("ij,ijk->ik", b * np.sign(d), dx)
    A = np.einsum("ij,ijk,ijl->kl", b * (abs(d) <= 0.55), dx, dx) / 2 / 0.55
    np.testing.assert_allclose(pair_influence(e, X, Capped(w), 0.55), h @ np.linalg.inv(A))


def test_least_trimmed_squares_finds_the_best_half():
    y, X = spoilt(np.random.default_rng(4), 13, 2, 0.2)
    Z = np.column_stack([np.ones(13), X])
    best = min(np.linalg.lstsq(Z[h], y[h])[1][0] for h in map(list, combinations(range(13), 8)))
    assert np.sort(least_trimmed_squares(y, X) ** 2)[:8].sum() == pytest.approx(best)


def test_distances_of_a_normal_sample_are_chi_squared():
    X = np.random.default_rng(5).normal(size=(20_000, 2)) @ [[1, 5], [0, 1]]
    assert mcd_distances(X).mean() == pytest.approx(2, abs=0.05)


def test_factors_stay_out_of_the_distances():
    gas = rb.datasets.load("whiteside")
    fit, alone = (rb.resistant_fit(f"Gas ~ {terms}", gas) for terms in ("Insul * Temp", "Temp"))
    pd.testing.assert_series_equal(fit.distances, alone.distances)
    assert (abs(fit.params - rb.fit("Gas ~ Insul * Temp", gas).params) < fit.bse).all()
    assert fit.wald_test("Insul:Temp").pvalue < 0.05
    again = pickle.loads(pickle.dumps(fit))
    assert again.predict(gas[:2], alpha=0.05).equals(fit.predict(gas[:2], alpha=0.05))
    with pytest.warns(rb.RankbookWarning, match="No column is continuous"):
        assert not rb.resistant_fit("Gas ~ Insul", gas).distances.any()


def test_a_rare_level_is_fitted():
    rng = np.random.default_rng(6)
    data = pd.DataFrame({"x": rng.normal(size=3000), "g": ["b"] * 3 + ["a"] * 2997})
    data["y"] = data["x"] + 50 * (data["g"] == "b") + rng.normal(size=3000)
    fit = rb.resistant_fit("y ~ x + g", data)
    assert abs(fit.params["g[T.b]"] - 50) < 2 and fit.weights[:3].min() > 0.5


@pytest.mark.parametrize("p", [1, 2])
def test_a_degenerate_mcd_falls_back_with_a_message(p):
    rng = np.random.default_rng(p)
    X = rng.normal(size=(100, p))
    X[:60, 0] = 0
    y = X.sum(axis=1) + rng.normal(size=100)
    X[-1, 0] = 1000
    with pytest.warns(rb.RankbookWarning, match="MCD of 'x1'.* is degenerate"):
        fit = rb.resistant_fit(y, X)
    assert fit.weights[-1] < 0.1 and abs(fit.params[1] - 1) < 0.5


def test_a_line_through_most_rows_is_found_exactly():
    x = np.linspace(0, 1, 30)
    y = 0.1 + 0.7 * x + (np.arange(30) > 19) * np.cos(np.arange(30))
    with pytest.warns(rb.RankbookWarning, match="exactly on the fitted line"):
        fit = rb.resistant_fit(y, x)
    np.testing.assert_allclose(fit.params, [0.1, 0.7])
    assert np.isnan(fit.bse).all()


def test_clusters_widen_the_intervals():
    rng, group = np.random.default_rng(7), np.arange(300) // 10
    x, y = rng.normal(size=30)[group], rng.normal(size=30)[group] + rng.normal(0, 0.3, 300)
    assert rb.resistant_fit(y, x, cluster=group).bse[1] > 2 * rb.resistant_fit(y, x).bse[1]


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (200_001, {}, "at most 200,000 rows"),
        (9, {"method": "lts"}, "Unknown method"),
        (9, {"method": "gr", "initial": [0, 1]}, "initial is for method='hbr'"),
        (9, {"distances": -np.ones(9)}, "not negative"),
        (9, {"distances": np.full(9, 1e200)}, "at most 1e.50"),
        (9, {"initial": [np.nan, 1]}, "its intercept is nan"),
    ],
)
def test_refusals(n, options, message):
    with pytest.raises(ValueError, match=message):
        rb.resistant_fit(np.cos(np.arange(n)), np.arange(n), **options)


def test_the_outlier_map_tells_the_giants_from_the_cool_stars():
    stars = rb.datasets.load("star")
    ax = rb.plots.outlier_map(rb.resistant_fit("light ~ temp", stars), label=4)
    handles, names = ax.get_legend_handles_labels()
    counts = {name: len(line.get_xdata()) for name, line in zip(names, handles, strict=True)}
    assert counts == {"regular": 41, "good leverage": 2, "bad leverage": 4}
    assert {int(text.get_text()) for text in ax.texts} == set(stars.index[stars["temp"] < 3.6])
    plt.close(ax.figure)
    with pytest.raises(ValueError, match="resistant_fit"):
        rb.plots.outlier_map(rb.fit("light ~ temp", stars))


def test_outliers_on_one_side_do_not_inflate_the_error_of_the_intercept():
    fit = rb.resistant_fit("Species ~ Area", rb.datasets.load("galapagos"))
    assert fit.bse["Intercept"] < fit.scale / 2


def test_a_binary_response_is_reported():
    y, X = spoilt(np.random.default_rng(8), 50, 2, 0)
    with pytest.warns(rb.RankbookWarning, match="is binary"):
        rb.resistant_fit(1.0 * (y > 0), X)


@pytest.mark.parametrize("method", METHODS)
def test_rounding_is_reported_only_if_it_displaces_the_slope(method):
    x, e = np.random.default_rng(9).normal(size=(2, 400))
    with pytest.warns(rb.RankbookWarning, match="recorded in steps of 1"):
        rb.resistant_fit((0.15 * x + 1.2 * e).round(), x, method=method)
    fit = rb.resistant_fit((5 * x + 10 * e).round(), x, method=method)
    assert not any("steps of" in caution for caution in fit.cautions)


def test_a_value_too_far_to_compute_with_is_refused():
    x, y = np.random.default_rng(10).normal(size=(2, 60))
    with pytest.raises(ValueError, match=r"1e.300 of 'y'"):
        rb.resistant_fit(np.r_[1e300, y[1:]], x)
    with pytest.raises(ValueError, match=r"1e.15 of 'x1'"):
        rb.resistant_fit(y, np.r_[1e15, x[1:]])
    assert rb.resistant_fit(np.r_[1e37, y[1:]], x).weights[0] < 1e-20


@quiet
def test_the_screen_seldom_acts_on_a_small_clean_sample():
    samples = np.random.default_rng(11).normal(size=(40, 15, 4))
    assert sum(not rb.resistant_fit(s[:, 0], s[:, 1:]).weights.all() for s in samples) <= 5


def test_columns_made_from_one_variable_are_reported():
    cars, curve = rb.datasets.load("cars"), "dist ~ speed + I(speed**2)"
    with pytest.warns(rb.RankbookWarning, match="Several columns are made from 'speed'"):
        rb.resistant_fit(curve, cars)
    distances = rb.resistant_fit("dist ~ speed", cars).distances
    assert rb.resistant_fit(curve, cars, distances=distances).weights.min() > 0.5


def test_too_few_rows_are_not_taken_for_rounding():
    with pytest.warns(rb.RankbookWarning, match="use more rows or fewer columns"):
        rb.resistant_fit("sr ~ pop15 + ddpi", rb.datasets.load("savings")[:8], method="gr")
