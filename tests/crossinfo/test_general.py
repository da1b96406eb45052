"""The estimate for any model, against statistics whose answer is known."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import optimize, signal, stats

import rankbook as rb
from rankbook.crossinfo import estimate

N = 100


def linear(J, root, upsilon):
    return lambda theta: -J * np.sqrt(N) * np.linalg.solve(upsilon, theta - root)


def regression(seed=0, n=60, p=3):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p)) @ rng.normal(size=(p, p))
    X -= X.mean(axis=0)
    y = X.sum(axis=1) + rng.laplace(size=n)
    return y, X


def wilcoxon_model(y, X):
    n = len(y)

    def statistic(b):
        return X.T @ (stats.rankdata(y - X @ b) / (n + 1) - 0.5) / np.sqrt(n)

    return statistic, np.linalg.lstsq(X, y)[0], np.linalg.inv(X.T @ X / n), n


@pytest.mark.parametrize("J", [1e-12, 0.3, 1e12])
@pytest.mark.parametrize("upsilon", [np.eye(2), [[2, 1], [1, 3]], [[1, 4], [-2, 1]], -np.eye(2)])
@pytest.mark.parametrize("at_origin", [False, True])
def test_a_linear_statistic_gives_its_slope_and_its_root(J, upsilon, at_origin):
    root = np.array([1.0, -2.0]) / J
    start = 0 * root if at_origin else 1.1 * root
    found = estimate(linear(J, root, upsilon), start, lambda theta: upsilon, N)
    assert found.estimate == pytest.approx(J, rel=1e-10, abs=0)
    np.testing.assert_allclose(found.one_step, root, rtol=1e-10)
    np.testing.assert_allclose(found.products, 1 - J * found.lengths, atol=1e-9)
    assert found.lengths[0] == 0 and (np.diff(found.lengths) > 0).all()


def test_upsilon_is_evaluated_along_the_path():
    def upsilon(theta):
        return np.array([[1, theta[0]], [0, 1]])

    # S is constant, so the product 2 + theta[0] = 2 - length moves through Upsilon alone.
    found = estimate(lambda theta: [-1.0, -1.0], [0, 0], upsilon, 1)
    assert found.step == pytest.approx(2)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
def test_the_first_change_of_sign_is_taken(unit):
    def statistic(theta):  # a dip on (1, 1.05), long before the last change at 4
        t = theta / unit - 7
        return (1 - t) * (1.05 - t) * (4 - t) / 4.2

    assert estimate(statistic, 7 * unit, 1, 1).step == pytest.approx(unit, rel=1e-9, abs=0)


def test_the_units_of_each_parameter_do_not_matter():
    y, X = regression()
    plain = estimate(*wilcoxon_model(y, X)).estimate
    assert plain == pytest.approx(rb.cross_information(y, X).estimate, rel=1e-9)

    statistic, start, upsilon, n = wilcoxon_model(y, X)
    D = np.array([1e-9, 1, 1e9])
    gradient = estimate(lambda b: statistic(b / D) / D, D * start, D * upsilon * D[:, None], n)
    assert gradient.estimate == pytest.approx(plain, rel=1e-9)

    def unit_free(D):
        return estimate(lambda b: statistic(b / D), D * start, D[:, None] * upsilon, n).estimate

    assert unit_free(D) == pytest.approx(unit_free(np.array([1, 2, 3])), rel=1e-9)


def test_the_identity_metric_gives_the_product_of_the_paper():
    statistic, start, upsilon, n = wilcoxon_model(*regression(1))
    found = estimate(statistic, start, upsilon, n, metric=np.eye(3))
    d = upsilon @ statistic(start)

    def product(length):
        return upsilon @ statistic(start + length * d / np.sqrt(n)) @ d

    assert product(found.step * (1 + 1e-9)) < 0
    assert min(map(product, np.linspace(0, found.step * (1 - 1e-9), 200))) >= 0


@pytest.mark.parametrize("c", [7.0, 50.0])
def test_the_discretized_estimate_is_its_definition(c):
    statistic, start, upsilon, n = wilcoxon_model(*regression(2))

    def rounded(b):
        return np.sign(b) * np.ceil(c * np.sqrt(n) * abs(b)) / (c * np.sqrt(n))

    d = upsilon @ statistic(rounded(start))

    def h(ell):
        moved = rounded(rounded(start) + ell / c * d / np.sqrt(n))
        return upsilon @ statistic(moved) @ d if ell else d @ d

    ell = next(ell for ell in range(10_000) if h(ell + 1) < 0)
    expected = ell / c + h(ell) / (h(ell) - h(ell + 1)) / c
    found = estimate(statistic, start, upsilon, n, discretization=c, metric=np.eye(3))
    assert found.step == pytest.approx(expected, rel=1e-12)


def test_a_fine_grid_gives_the_infimum_and_a_coarse_one_is_reported():
    model = wilcoxon_model(*regression(3))
    fine = estimate(*model, discretization=1e9)
    assert fine.estimate == pytest.approx(estimate(*model).estimate, rel=1e-6)
    with pytest.warns(rb.RankbookWarning, match="first grid point"):
        estimate(lambda theta: 1e6 * (0.95 - theta), 1.0, 1, N, discretization=10)


@pytest.mark.parametrize("p", [1, 3])
@pytest.mark.parametrize("seed", range(5))
def test_the_r_estimate_is_refused_as_a_start(seed, p):
    y, X = regression(seed, p=p)
    statistic, _, upsilon, n = wilcoxon_model(y, X)
    with pytest.warns(rb.RankbookWarning, match=r"Assumption \(B\)"):
        found = estimate(statistic, rb.fit(y, X).params[1:], upsilon, n)
    assert np.isnan(found.estimate) and "(B)" in repr(found)


@pytest.mark.parametrize(
    "statistic, upsilon, message",
    [
        (lambda t: 0.0, 1, r"\(B\)"),
        (lambda t: 0.5 + 1e-16 - t, 1, r"\(B\)"),
        (lambda t: 1.0, 1, "never changes sign"),
        (lambda t: 1 / (1 + t), 1, "never changes sign"),
        (lambda t: 1 + np.tanh(t), 1, "never changes sign"),
        (lambda t: 2 - t, lambda t: 1 - t**2, "parameter space"),
        (lambda t: 1 + np.sqrt(1 - t), 1, "parameter space"),
        (lambda t: 1 + rb.scores.wilcoxon()(t), 1, "parameter space.*between 0 and 1"),
    ],
)
@pytest.mark.parametrize("c", [None, 100])
def test_a_failed_search_says_why(statistic, upsilon, message, c):
    with pytest.warns(rb.RankbookWarning, match=message):
        found = estimate(statistic, 0.5, upsilon, N, discretization=c)
    assert np.isnan(found.estimate) and np.isnan(found.one_step).all()


def test_a_root_near_the_edge_of_the_parameter_space_is_found():
    found = estimate(lambda t: 0.999 - t, 0.5, lambda t: 1 - t**2, N)
    assert found.one_step == pytest.approx(0.999)
    assert pickle.loads(pickle.dumps(found)).estimate == found.estimate


@pytest.mark.parametrize(
    "change, message",
    [
        ({"theta": [1, np.nan]}, "theta holds a missing"),
        ({"theta": []}, "empty"),
        ({"theta": ["a", "b"]}, "must hold numbers"),
        ({"statistic": lambda t: np.ones(3)}, r"statistic\(theta\) must have shape"),
        ({"statistic": lambda t: t * np.inf}, r"statistic\(theta\) holds"),
        ({"upsilon": np.ones(2)}, r"upsilon\(theta\) must have shape"),
        ({"upsilon": np.ones((2, 2))}, "singular"),
        ({"metric": -np.eye(2)}, "positive definite"),
        ({"n": 0}, "n must be"),
        ({"discretization": -1}, "discretization must be"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"statistic": lambda t: -t, "theta": [1, 2], "upsilon": np.eye(2), "n": N}
    with pytest.raises(ValueError, match=message):
        estimate(**arguments | change)


def autoregression(seed, n):
    """A serial rank statistic, which drifts between its jumps, and least squares. J is 3/32."""
    series = signal.lfilter([1], [1, -0.6], np.random.default_rng(seed).laplace(size=n + 101))
    now, before = series[101:], series[100:-1]

    def statistic(theta):
        a = ((now - theta * before).argsort().argsort() + 1) / (n + 1) - 0.5
        return a @ signal.lfilter([0, 1], [1, -theta], a) / np.sqrt(n)

    return statistic, now @ before / (before @ before)


@pytest.mark.parametrize(("n", "digits"), [(200, 4), (200, 5), (200, 6), (800, 6)])
def test_a_rounded_root_is_refused_though_the_statistic_drifts(n, digits):
    for seed in range(5):
        statistic, _ = autoregression(seed, n)
        start = round(optimize.brentq(statistic, 0.2, 0.95), digits)
        with pytest.warns(rb.RankbookWarning, match=r"Assumption \(B\)"):
            found = estimate(statistic, start, lambda t: 1 - t**2, n, resolution=16)
        assert np.isnan(found.estimate)


def test_an_ordinary_start_is_seldom_refused():
    with warnings.catch_warnings(action="ignore", category=rb.RankbookWarning):
        found = [
            estimate(*autoregression(seed, 400), lambda t: 1 - t**2, 400, resolution=16).estimate
            for seed in range(30)
        ]
    assert np.isnan(found).sum() <= 3
    assert np.nanmedian(found) == pytest.approx(3 / 32, rel=0.15)


@pytest.mark.parametrize(("beyond", "believed"), [(1.0, True), (0.1, False), (5.0, False)])
def test_a_few_jumps_are_believed_only_if_their_slope_goes_on(beyond, believed):
    def statistic(t):  # five steps down to the change of sign at 1, and then a line
        return 0.9 - np.floor(5 * t) / 5 if t < 1.1 else -0.1 - beyond * (t - 1.1)

    with warnings.catch_warnings(record=True, action="always") as heard:
        found = estimate(statistic, 0.0, 1, 1)
    assert (found.failure is None) == believed == (not heard)
