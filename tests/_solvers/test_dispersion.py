import numpy as np
import pytest
from scipy import sparse, stats
from scipy.optimize import linprog

from rankbook._solvers.dispersion import minimize_dispersion
from rankbook._solvers.dispersion._certificate import duality_gap

SCORES = {
    "wilcoxon": lambda u: u,
    "normal": stats.norm.ppf,
    "sign": lambda u: np.sign(u - 0.5),
    "quantile": lambda u: 1.0 * (u > 0.3),
    "winsorized": lambda u: np.clip(u, 0.2, 0.7),
    "logrank": lambda u: -np.log1p(-u),
}


def scores(name, n):
    a = SCORES[name](np.arange(1, n + 1) / (n + 1))
    return a - a.mean()


def basis(X):
    return np.linalg.qr(X - X.mean(axis=0))[0]


def slopes(y, X, a, **options):
    Q, R = np.linalg.qr(X - X.mean(axis=0))
    minimum = minimize_dispersion(y, Q, a, **options)
    assert minimum.gap <= 1e-9
    return np.linalg.solve(R, minimum.coef)


def problem(rng, tied, largest=20):
    while True:
        n, p = rng.integers(6, largest), rng.integers(1, 5)
        X = rng.integers(0, 3, (n, p)).astype(float) if tied else rng.normal(size=(n, p))
        errors = rng.integers(0, 4, n) if tied else rng.standard_t(2, n)
        if np.linalg.matrix_rank(X - X.mean(axis=0)) == p:
            return X @ rng.integers(-2, 3, p) + errors, X


def linear_programme(y, X, a):
    """The minimum by the dual of the assignment problem: s_i + t_k >= a_k (y_i - x_i'b)."""
    n, p = X.shape
    i, k = np.divmod(np.arange(n * n), n)
    identity = sparse.identity(n, format="csr")
    rows = sparse.hstack([sparse.csr_matrix(a[k, None] * X[i]), identity[i], identity[k]])
    cost = np.append(np.zeros(p), np.ones(2 * n))
    return linprog(cost, A_ub=-rows, b_ub=-a[k] * y[i], bounds=(None, None)).fun


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("name", SCORES)
def test_matches_a_linear_programme(name, tied):
    rng = np.random.default_rng([list(SCORES).index(name), tied])
    for _ in range(35):
        y, X = problem(rng, tied)
        a, Q = scores(name, len(y)), basis(X)
        minimum = minimize_dispersion(y, Q, a)
        assert minimum.gap <= 1e-11
        assert minimum.dispersion == pytest.approx(linear_programme(y, X, a), rel=1e-10, abs=1e-10)
        assert minimum.dispersion == pytest.approx(a @ np.sort(y - Q @ minimum.coef), abs=1e-10)


@pytest.mark.parametrize("name", SCORES)
def test_fitted_values_ignore_row_order_units_and_coding(name):
    rng = np.random.default_rng(list(SCORES).index(name))
    for trial in range(40):
        y, X = problem(rng, tied=True, largest=40)
        if trial % 2:
            y = y + rng.normal(size=len(y))
        n, p = X.shape
        a, rows, shift = scores(name, n), rng.permutation(n), rng.normal(size=p)
        recoded = X[rows] @ np.linalg.qr(rng.normal(size=(p, p)))[0] * 1e6
        unit = 10.0 ** rng.integers(-12, 13)
        first = (X - X.mean(axis=0)) @ (slopes(y, X, a) + shift)
        second = recoded @ slopes(unit * (y + X @ shift + 7)[rows], recoded, a) / unit
        np.testing.assert_allclose(second - second.mean(), first[rows], atol=1e-8)


def test_one_slope_takes_the_midpoint_of_a_flat_minimum():
    rng = np.random.default_rng(1)
    x = np.repeat([0.0, 1.0], [6, 8])
    for _ in range(20):
        y = np.round(rng.normal(size=14), 1)
        shift = np.median(y[6:, None] - y[:6])
        assert slopes(y, x[:, None], scores("wilcoxon", 14)) == pytest.approx([shift], abs=1e-13)
        medians = np.median(y[6:]) - np.median(y[:6])
        assert slopes(y, x[:, None], scores("sign", 14)) == pytest.approx([medians], abs=1e-13)


def test_a_flat_minimum_with_symmetry_gives_its_centre_of_symmetry():
    y = np.array([-3, -1, 1, 3, 6, 8, 12, 14, 15, 19, 21, 25.0])
    X = np.eye(3).repeat(4, axis=0)[:, 1:]
    np.testing.assert_allclose(slopes(y, X, scores("sign", 12)), [10, 20], atol=1e-10)


@pytest.mark.parametrize("name", SCORES)
@pytest.mark.parametrize("outliers", [[1], [1, 1, 1, -1]])
def test_the_size_of_gross_outliers_is_irrelevant(name, outliers):
    rng = np.random.default_rng(2)
    X = rng.normal(size=(40, 3))
    y = X.sum(axis=1) + rng.normal(size=40)
    answers = []
    for size in (100.0, 1e12, 1e200):
        y[: len(outliers)] = size * np.array(outliers)
        answers.append(slopes(y, X, scores(name, 40)))
    np.testing.assert_allclose(answers[1:], [answers[0]] * 2, atol=1e-10)


def test_a_far_response_that_the_model_explains_is_not_an_outlier():
    rng = np.random.default_rng(3)
    X = np.column_stack([rng.normal(size=30), np.arange(30) < 5])
    errors, a = rng.normal(size=30), scores("normal", 30)
    shifted = slopes(errors + X @ [0, 1e7], X, a)
    np.testing.assert_allclose(shifted - [0, 1e7], slopes(errors, X, a), atol=1e-7)


def test_perfect_fits_and_constant_responses_have_no_dispersion():
    Q, a = basis(np.random.default_rng(4).normal(size=(25, 3))), scores("wilcoxon", 25)
    for coef in ([0.0, 0.0, 0.0], [1.0, -2.0, 0.3]):
        minimum = minimize_dispersion(2 + Q @ coef, Q, a)
        np.testing.assert_allclose(minimum.coef, coef, atol=1e-14)
        assert (minimum.dispersion, minimum.gap) == (0, 0)


def test_no_slopes():
    minimum = minimize_dispersion(np.array([4.0, 1, 2]), np.empty((3, 0)), np.array([-1.0, 0, 1]))
    assert (minimum.coef.shape, minimum.dispersion, minimum.gap) == ((0,), 3, 0)


def test_ties_blurred_by_rounding_give_the_same_answer():
    rng = np.random.default_rng(5)
    for _ in range(30):
        y, X = problem(rng, tied=True, largest=40)
        a = scores("wilcoxon", len(y))
        blurred = slopes(y / 10 + 1e9, X, a, rounding=np.spacing(1e9))
        np.testing.assert_allclose(blurred, slopes(y / 10, X, a), atol=1e-5)


@pytest.mark.parametrize("blur", [1e-13, 1e-10, 1e-7, 1e-4])
def test_near_ties_are_resolved(blur):
    rng = np.random.default_rng(6)
    for name in SCORES:
        y, X = problem(rng, tied=True, largest=200)
        y = y + blur * rng.normal(size=len(y))
        assert minimize_dispersion(y, basis(X), scores(name, len(y))).gap <= 1e-11


def test_near_ties_in_the_design_can_leave_a_long_way_to_go():
    for seed in range(12):
        rng = np.random.default_rng(seed)
        X = np.eye(5)[np.arange(40) % 5][:, 1:] + 1e-6 * rng.normal(size=(40, 4))
        y = rng.integers(0, 4, 40) + 1e-9 * rng.normal(size=40)
        assert minimize_dispersion(y, basis(X), scores("sign", 40)).gap <= 1e-11


@pytest.mark.parametrize(("n", "p"), [(34, 4), (400, 30), (20_000, 5)])
def test_the_vertex_has_p_ties_to_machine_precision(n, p):
    rng = np.random.default_rng(n)
    Q, y = basis(rng.normal(size=(n, p))), rng.standard_t(3, n)
    minimum = minimize_dispersion(y, Q, scores("wilcoxon", n))
    assert minimum.gap <= 1e-12
    assert np.count_nonzero(np.diff(np.sort(y - Q @ minimum.coef)) < 1e-14) == p


@pytest.mark.parametrize("name", ["wilcoxon", "sign"])
def test_many_rows_with_few_values(name):
    rng = np.random.default_rng(7)
    X = np.eye(4)[rng.integers(4, size=20_000)][:, 1:]
    y = X @ [1, 2, 3] + np.round(rng.normal(size=20_000))
    np.testing.assert_allclose(slopes(y, X, scores(name, 20_000)), [1, 2, 3], atol=1e-12)


def test_the_certificate_keeps_its_digits_in_a_large_tied_sample():
    rng = np.random.default_rng(9)
    Q, y = basis(np.eye(4)[rng.integers(4, size=60_000)][:, 1:]), rng.integers(0, 3, 60_000)
    assert minimize_dispersion(1.0 * y, Q, scores("sign", 60_000)).gap <= 1e-12


def test_large_blocks_of_ties_away_from_the_median():
    rng, n = np.random.default_rng(0), 100_000
    X = rng.integers(0, 3, (n, 5)).astype(float)
    y = np.maximum(0, X @ [1, -1, 2, -0.5, 0.1] + rng.normal(size=n))
    assert minimize_dispersion(y, basis(X), scores("logrank", n)).gap <= 1e-12


@pytest.mark.parametrize("name", SCORES)
def test_a_mostly_constant_response_gives_slopes_of_exactly_zero(name):
    rng = np.random.default_rng(10)
    Q = basis(rng.integers(0, 4, (200, 3)).astype(float))
    y = (rng.random(200) < 0.15) * rng.standard_cauchy(200)
    assert not minimize_dispersion(y, Q, scores(name, 200)).coef.any()


def test_no_dual_point_can_certify_a_wrong_answer():
    rng = np.random.default_rng(8)
    for _ in range(50):
        y, X = problem(rng, tied=False)
        Q, a = basis(X), scores("wilcoxon", len(y))
        minimum = minimize_dispersion(y, Q, a)
        resid = y - Q @ (minimum.coef + 0.1 * rng.normal(size=Q.shape[1]))
        excess = 1 - minimum.dispersion / (a @ np.sort(resid))
        own_scores = a[resid.argsort().argsort()]
        for dual in (own_scores, 10 * own_scores + 1, resid):
            assert duality_gap(resid, Q, a, dual) >= excess - 1e-12
