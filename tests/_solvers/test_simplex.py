import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog

from rankbook._solvers import simplex
from rankbook._solvers.simplex._problem import Problem
from rankbook._solvers.simplex._window import Window

DESIGNS = {
    "normal": lambda rng, n, p: rng.normal(size=(n, p)),
    "binary": lambda rng, n, p: rng.integers(0, 2, (n, p)).astype(float),
    "decimal": lambda rng, n, p: rng.integers(0, 4, (n, p)) * 0.1,
    "factor": lambda rng, n, p: np.eye(p + 1)[np.arange(n) % (p + 1), 1:],
}
RESPONSES = {
    "continuous": lambda rng, X: rng.standard_t(2, len(X)),
    "integer": lambda rng, X: rng.integers(0, 4, len(X)).astype(float),
    "binary": lambda rng, X: rng.integers(0, 2, len(X)) * 0.3,
    "rounded": lambda rng, X: (X.sum(axis=1) + rng.normal(size=len(X))).round(1),
    "perfect": lambda rng, X: 0.7 * X.sum(axis=1) + 0.1,
}
KINDS = list(itertools.product(DESIGNS, RESPONSES))
every_kind = pytest.mark.parametrize("kind", KINDS, ids="-".join)
ALPHAS = np.array([0, 0.013, 0.1, 0.25, 1 / 3, 0.5, 0.62, 0.9, 0.987, 1])


def problems(kind, count, sizes=(12, 45), slopes=(0, 5)):
    rng = np.random.default_rng(KINDS.index(kind))
    while count:
        n, p = rng.integers(*sizes), rng.integers(*slopes)
        X = DESIGNS[kind[0]](rng, n, p)
        if np.linalg.matrix_rank(with_ones(X)) > p:
            count -= 1
            yield RESPONSES[kind[1]](rng, X), X


def with_ones(X):
    return np.column_stack([np.ones(len(X)), X])


def solve(y, X):
    return simplex.solve_path(y, X, rounding=1e-14 * (np.abs(y) + np.median(np.abs(y))))


def assert_optimal(path, y, X, alphas, tolerance=1e-9):
    """Feasibility and a duality gap of zero prove that both solutions are optimal."""
    Z, a = with_ones(X), path.scores_at(alphas)
    assert np.abs((a - (1 - alphas[:, None])) @ (Z / np.abs(Z).max(axis=0))).max() < tolerance
    r = y - path.planes_at(alphas) @ Z.T
    gaps = (np.maximum(r, 0) * (1 - a) + np.maximum(-r, 0) * a).sum(axis=1)
    assert gaps.max() < tolerance * (1 + np.abs(y).max())


@every_kind
def test_reaches_the_value_of_linprog(kind):
    for y, X in problems(kind, 4):
        Z, alphas = with_ones(X), ALPHAS[[1, 3, 5, 6]]
        for alpha, a in zip(alphas, solve(y, X).scores_at(alphas), strict=True):
            best = linprog(-y, A_eq=Z.T, b_eq=(1 - alpha) * Z.sum(axis=0), bounds=(0, 1))
            assert y @ a == pytest.approx(-best.fun, abs=1e-9)


@every_kind
def test_is_optimal_at_and_between_all_breakpoints(kind):
    for y, X in problems(kind, 8):
        path = solve(y, X)
        ends = path.breakpoints
        assert ends[0] == 0 and ends[-1] == 1 and (np.diff(ends) > 0).all()
        assert_optimal(path, y, X, np.concatenate([ends, (ends[1:] + ends[:-1]) / 2]))


@every_kind
def test_no_other_solution_has_a_smaller_sum_of_squares(kind):
    # a is the point of least norm in a convex set if no point c of the set has a'c < a'a.
    for y, X in problems(kind, 3):
        path, Z, alphas = solve(y, X), with_ones(X), np.array([0.21, 0.58])
        for a, plane in zip(path.scores_at(alphas), path.planes_at(alphas), strict=True):
            r = y - Z @ plane
            bounds = np.column_stack([r > 1e-9, r > -1e-9]).astype(float)
            assert linprog(a, A_eq=Z.T, b_eq=Z.T @ a, bounds=bounds).fun > a @ a - 1e-8


@every_kind
def test_row_order_changes_nothing_at_all(kind):
    for y, X in problems(kind, 3):
        order = np.random.default_rng(0).permutation(len(y))
        path, shuffled = solve(y, X), solve(y[order], X[order])
        assert_array_equal(path.planes, shuffled.planes)
        assert_array_equal(path.scores_at(ALPHAS)[:, order], shuffled.scores_at(ALPHAS))


@every_kind
def test_invariance(kind):
    rng = np.random.default_rng(1)
    for y, X in problems(kind, 3):
        p, a = X.shape[1], solve(y, X).scores_at(ALPHAS)
        mixed = X @ (rng.normal(size=(p, p)) + 3 * np.eye(p)) + 1
        shifted = 3.7 * y + X @ rng.normal(size=p) + 5
        assert_allclose(solve(shifted, mixed).scores_at(ALPHAS), a, atol=1e-9)
        assert_allclose(1 - solve(-1e12 * y, 1e-12 * X).scores_at(1 - ALPHAS), a, atol=1e-9)


@every_kind
@pytest.mark.parametrize("sign", [-1, 1])
def test_the_size_of_a_gross_outlier_does_not_matter(kind, sign):
    for y, X in problems(kind, 2):
        large, absurd = (np.append(sign * size, y[1:]) for size in (1e7, 1e30))
        assert_allclose(
            solve(absurd, X).scores_at(ALPHAS), solve(large, X).scores_at(ALPHAS), atol=1e-9
        )


@every_kind
def test_large_enough_to_need_a_window(kind):
    for y, X in problems(kind, 1, sizes=(900, 1100), slopes=(2, 4)):
        assert_optimal(solve(y, X), y, X, np.linspace(0, 1, 101))


def test_cauchy_data_large_enough_to_need_a_pool():
    rng = np.random.default_rng(2)
    y, X = rng.standard_cauchy(6000), rng.standard_cauchy((6000, 2))
    assert_optimal(solve(y, X), y, X, np.linspace(0, 1, 201))


def test_a_nearly_singular_basis_does_not_blur_the_later_scores():
    rng = np.random.default_rng(0)
    y, X = rng.integers(0, 5, 1000).astype(float), rng.normal(size=(1000, 4))
    path = solve(y, X)
    assert np.abs(path.slopes).max() > 1e9
    assert_optimal(path, y, X, np.linspace(0, 1, 201))


@pytest.mark.parametrize("seed", range(20))
def test_a_censored_response_and_a_point_of_high_leverage(seed):
    rng = np.random.default_rng(seed)
    X = rng.standard_cauchy((90, 3))
    X[0, 0] = 1e4
    y = np.maximum(X[:, 0] + rng.normal(size=90), 0)
    assert_optimal(solve(y, X), y, X, np.linspace(0, 1, 41))


def test_rows_outside_a_window_keep_their_sides_in_the_ball_that_it_holds():
    rng = np.random.default_rng(5)
    problem = Problem(rng.normal(size=3000), rng.standard_t(3, (3000, 2)), 0.0)
    window, plane, tied = Window(problem), np.zeros(3), np.array([0])
    for _ in range(2):  # the second move knows a radius to lead by
        window.move_ahead_of(plane, tied)
    assert window.centre[0] > 0 and window.holds(plane)
    planes = window.centre + 0.05 * rng.normal(size=(400, 3))
    inside = planes[window.holds(planes)]
    assert 0 < len(inside) < len(planes)
    outside = np.setdiff1d(np.arange(3000), window.rows)
    y, z = problem.y[outside], problem.z[outside]
    assert ((y - inside @ z.T) * y > 0).all()


def test_strides_agree_with_single_steps(monkeypatch):
    y, X = next(problems(("normal", "continuous"), 1, sizes=(900, 901), slopes=(3, 4)))
    fast = solve(y, X)
    monkeypatch.setattr(simplex, "stride", lambda walk, limit: (0, True))
    slow = solve(y, X)
    assert_allclose(fast.breakpoints, slow.breakpoints, atol=1e-12)
    assert_allclose(fast.planes, slow.planes, atol=1e-9)


def test_nearly_collinear_columns():
    rng = np.random.default_rng(3)
    years, y = rng.integers(1990, 2021, 300).astype(float), rng.normal(size=300)
    raw, centred = (x[:, None] ** np.arange(1, 4) for x in (years, years - 2005))
    path, reference = solve(y, raw), solve(y, centred)
    assert_allclose(path.scores_at(ALPHAS), reference.scores_at(ALPHAS), atol=1e-8)
    assert_allclose(path.planes[:, -1], reference.planes[:, -1], atol=1e-9)


@every_kind
def test_weighted_path_and_integrals_agree_with_the_dense_scores(kind):
    rng = np.random.default_rng(4)
    for y, X in problems(kind, 2):
        path, d = solve(y, X), rng.normal(size=(len(y), 2))
        dense, lengths = path.scores_at(path.breakpoints), np.diff(path.breakpoints)
        assert_allclose(path.weighted(d), dense @ d, atol=1e-10)
        heights = rng.normal(size=len(lengths))
        assert_allclose(
            path.integrate(heights * lengths), heights @ np.diff(dense, axis=0), atol=1e-10
        )


@pytest.mark.parametrize("response", ["continuous", "integer"])
def test_the_result_is_linear_in_n(response):
    y, X = next(problems(("normal", response), 1, sizes=(1000, 1001), slopes=(2, 3)))
    assert sum(array.size for array in vars(solve(y, X)).values()) < 12 * X.size + 10 * len(y)


@pytest.mark.parametrize("decimals", [0, 1, 12])
@pytest.mark.parametrize("response", ["integer", "binary"])
def test_slides_agree_with_single_steps(response, decimals, monkeypatch):
    rng = np.random.default_rng(decimals)
    X = rng.standard_t(3, size=(700, 3)).round(decimals)
    y, made, slide = RESPONSES[response](rng, X), [], simplex.slide
    monkeypatch.setattr(simplex, "slide", lambda walk: made.append(slide(walk)) or made[-1])
    path = solve(y, X)
    assert sum(count for count, _ in made) > len(path.lengths) / 3
    monkeypatch.setattr(simplex, "CROWD", np.inf)
    assert_allclose(path.scores_at(ALPHAS), solve(y, X).scores_at(ALPHAS), atol=1e-9)
    assert_optimal(path, y, X, path.breakpoints[::7])
