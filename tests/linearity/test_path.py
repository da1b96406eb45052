"""The step path and the supremum of the remainder, against the statistic itself."""

import pickle

import numpy as np
import pytest

import rankbook as rb
from rankbook.linearity import linear_approximation, step_path, sup_remainder


def problem(seed, signed):
    """Continuous data for an even seed, and decimals full of ties for an odd one."""
    rng = np.random.default_rng(seed)
    y, X = rng.normal(size=10), rng.normal(size=(10, 2))
    b, v = rng.normal(size=(2, 2 + signed))
    if seed % 2:
        return 0.1 * y.round(), 0.3 * X.round(), b.round() / 3, np.sign(v)
    return y, X, b, v


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("signed", [False, True])
def test_the_path_is_the_statistic_just_inside_every_edge(seed, signed):
    y, X, b, v = problem(seed, signed)
    options = {"signed": signed, "score": rb.scores.from_distribution("cauchy")}
    path = step_path(y, X, b, direction=v, span=(-1, 2), **options)
    assert np.diff(path.edges).min() > 1e-8
    for edges, nudge in ((path.edges[:-1], 1e-9), (path.edges[1:], -1e-9)):
        expected = [rb.rank_statistic(y, X, b + (t + nudge) * v, **options) for t in edges]
        np.testing.assert_allclose(path.values, expected, atol=1e-11)


def test_the_whole_path_falls_at_every_pairwise_slope():
    y, x = np.random.default_rng(0).normal(size=(2, 30))
    i, j = np.triu_indices(30, 1)
    path = pickle.loads(pickle.dumps(step_path(y, x, [0])))
    slopes = (y[i] - y[j]) / (x[i] - x[j])
    np.testing.assert_allclose(path.knots, np.sort(slopes))
    np.testing.assert_allclose(-np.diff(path.values[:, 0]), abs(x[i] - x[j])[slopes.argsort()] / 31)
    assert "435 knots" in repr(path)


def test_signed_ranks_step_at_the_walsh_averages():
    path = step_path([0.7, 0.5, 0.5], None, [0], signed=True)
    np.testing.assert_allclose(path.knots, [0.5, 0.6, 0.7])
    np.testing.assert_allclose(8 * path.values[:, 0], [6, 0, -4, -6], atol=1e-14)


def test_a_path_too_long_is_refused_but_a_window_of_it_is_not():
    y, x = np.random.default_rng(1).normal(size=(2, 20_000))
    with pytest.raises(ValueError, match=r"199,990,000 crossings.*Narrow the span"):
        step_path(y, x, [0])
    path = step_path(y, x, [0], span=(0, 1e-4))
    np.testing.assert_allclose(path.values[-1], rb.rank_statistic(y, x, [1e-4]))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("signed", [False, True])
def test_the_supremum_bounds_a_grid_and_is_approached(seed, signed):
    y, X, b, v = problem(seed, signed)
    v, reach = v / np.linalg.norm(v), 1.5 / np.sqrt(10)
    edges = step_path(y, X, b, direction=v, span=(-reach, reach), signed=signed).edges
    grid = [*np.linspace(-reach, reach, 22)[1:-1], *(edges[1:] - 1e-9), *(edges[:-1] + 1e-9)]
    errors = [
        rb.rank_statistic(y, X, b + t * v, signed=signed)
        - linear_approximation(y, X, b, b + t * v, gamma=0.3, signed=signed)
        for t in grid
    ]
    found = sup_remainder(y, X, b, gamma=0.3, radius=1.5, direction=7 * v, signed=signed)
    assert found == pytest.approx(np.linalg.norm(errors, axis=1).max() / np.sqrt(10), abs=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give a direction"),
        ({"direction": [0, 0]}, "must not be zero"),
        ({"direction": [1, 0], "span": (1, 0)}, "increasing order"),
        ({"direction": [1, 0], "span": (0, np.nan)}, "increasing order"),
        ({"direction": [1, 0], "span": 3}, "two numbers"),
    ],
)
def test_refusals(options, message):
    y, X, b, _ = problem(0, False)
    with pytest.raises(ValueError, match=message):
        step_path(y, X, b, **options)


def test_the_path_as_a_table():
    frame = step_path([1, 3, 2], [0, 1, 2], [0], span=(0, 3)).to_frame().reset_index()
    assert list(frame) == ["start", "end", "x1"]
    np.testing.assert_allclose(frame, [[0, 0.5, 0.25], [0.5, 2, -0.25], [2, 3, -0.5]])
