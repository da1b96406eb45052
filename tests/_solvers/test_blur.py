import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import rankbook as rb
from rankbook._core.weighted import weighted_scores
from rankbook._solvers import windows
from rankbook._solvers.blur import Blur, blurred_quantile
from rankbook._solvers.blurred_minimum import minimize_blurred


def problem(seed, n=25, tied=False):
    rng = np.random.default_rng(seed)
    e = rng.standard_t(2, n)
    return (e.round() if tied else e), np.linalg.qr(np.c_[np.ones(n), rng.normal(size=(n, 2))])[0][
        :, 1:
    ]


def averaged_dispersion(e, a, width):
    """From the definition: minus the integral of the summed scores below each point."""
    t = np.linspace(e.min() - width, e.max() + width, 200_001)
    below = np.clip((t[:, None] - e) / width + 0.5, 0, 1).sum(axis=1)
    return -np.trapezoid(np.interp(below, np.arange(len(e) + 1), np.r_[0, a.cumsum()]), t)


@pytest.mark.parametrize("tied", [False, True])
def test_projections_are_the_sums_over_pairs(tied):
    e, Q = problem(0, tied=tied)
    a = rb.scores.wilcoxon().standardized(len(e))
    blur = Blur(e, a, 0.0)
    pairs = ((Q[:, None] - Q) * np.sign(e[:, None] - e)[..., None]).sum(axis=1) * (a[1] - a[0]) / 2
    assert_allclose(blur.scores() @ Q, pairs.sum(axis=0) / 2, atol=1e-12)
    if not tied:
        h = blur.along(Q).projections(blur)
        assert_allclose(h - h.mean(axis=0), pairs - pairs.mean(axis=0), atol=1e-12)


@pytest.mark.parametrize("decades", [1, 12])
def test_weighted_projections_are_the_sums_over_pairs(decades):
    e, Q = problem(5, n=200)
    w = 10 ** np.random.default_rng(0).uniform(-decades, 0, len(e))
    blur = Blur(e, weighted_scores(e, w), 0.0, w).along(Q)
    pairs = np.einsum("i,j,ijk,ij->ik", w, w, Q[:, None] - Q, np.sign(e[:, None] - e))
    found, expected = (h - np.outer(w, h.sum(0) / w.sum()) for h in (blur.projections(blur), pairs))
    assert_allclose(found / np.linalg.norm(found), expected / np.linalg.norm(expected), atol=1e-10)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("p", [1, 2, 3])
@pytest.mark.parametrize("width", [0.01, 0.2, 1.0])
def test_batches_change_nothing_and_the_trace_is_the_curvatures(monkeypatch, width, p, tied):
    e, rng = problem(6, n=200, tied=tied)[0], np.random.default_rng(0)
    Z, w = rng.integers(-9, 9, size=(len(e), p)), rng.uniform(0.2, 1, len(e))
    blur = Blur(e, weighted_scores(e, w), width, w).along(Z)
    A, h = blur.curvature(), blur.projections(blur)
    monkeypatch.setattr(windows, "_CACHED", 7)
    assert_allclose(blur.curvature(), A)
    assert_allclose(blur.projections(blur), h)
    assert blur.trace() == pytest.approx(np.trace(A))


@pytest.mark.parametrize("shape", [(9,), (9, 0), (9, 1), (9, 4), (9, 5), (0, 2), (9, 2, 3)])
def test_running_sums_of_any_shape(shape):
    values = np.asfortranarray(np.random.default_rng(0).normal(size=shape))
    sums = windows.running_sums(values)
    assert not sums[0].any() and np.array_equal(sums[1:], values.cumsum(axis=0))


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign", "bent"])
def test_scores_and_curvature_are_the_derivatives(score):
    e, Q = problem(1)
    a, step = rb.scores.as_score(score).standardized(len(e)), Q @ [1e-3, 2e-3]
    blur = Blur(e, a, 0.9)
    rise = averaged_dispersion(e + step, a, 0.9) - averaged_dispersion(e - step, a, 0.9)
    assert blur.scores() @ step == pytest.approx(rise / 2, rel=2e-3)
    change = (Blur(e + step / 1e3, a, 0.9).scores() - blur.scores()) @ Q
    assert_allclose(blur.along(Q).curvature() @ [1e-6, 2e-6], change, rtol=1e-4)


def test_the_rate_is_the_mean_curvature():
    e, Q = problem(2)
    blur, rng = Blur(e, rb.scores.normal().standardized(len(e)), 1.0), np.random.default_rng(0)
    Z = np.column_stack([rng.permutation(Q[:, 0]) for _ in range(900)])
    draws = np.diag(blur.along(Z).curvature())
    assert abs(draws.mean() - blur.rate()) < 4 * draws.std() / 30


@pytest.mark.parametrize("width", [1e-4, 0.03, 1.0, 30.0])
@pytest.mark.parametrize("score", ["wilcoxon", "sign", "logrank"])
def test_the_minimum_is_certified_from_any_start(score, width):
    y, Q = problem(3, tied=True)
    a = rb.scores.as_score(score).standardized(len(y))
    (first, gap), (second, other) = (
        minimize_blurred(y, Q, a, width, np.full(2, s)) for s in (0.0, 3.0)
    )
    assert max(gap, other) < 1e-9
    assert_allclose(first, second, atol=1e-6)


@pytest.mark.parametrize("u", [0.1, 0.37, 0.5])
def test_a_quantile_inverts_the_pooled_law(u):
    e = problem(4, tied=True)[0]
    root = optimize.brentq(lambda t: np.clip(t - e + 0.5, 0, 1).mean() - u, -50, 50)
    assert blurred_quantile(e, u, 1.0) == pytest.approx(root)
    assert blurred_quantile(np.array([0.0, 1, 5, 9]), 0.5, 1.0) == 3
