import math
import pickle
from statistics import NormalDist

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from rankbook import scores
from rankbook.scores import Score

U = np.array([1e-6, 0.07, 0.31, 0.46, 0.62, 0.83, 1 - 1e-5])


@pytest.mark.parametrize(
    ("phi", "twin"),
    [
        (lambda u: u - 0.5, scores.wilcoxon()),
        (special.ndtri, scores.normal()),
        (NormalDist().inv_cdf, scores.normal()),
        (lambda u: -math.log(1 - u) - 1, scores.logrank()),
        (lambda u: np.sign(u - 0.5) / 2, scores.sign()),
        (lambda u: 0.3 if u >= 0.3 else -0.7, scores.quantile(0.3)),
        (lambda u: 1e-4 - (u < 1e-4), scores.quantile(1e-4)),
        (lambda u: max(0.1, min(u, 0.7)) - 0.5, scores.winsorized(0.1, 0.7)),
        (lambda u: -np.sin(2 * np.pi * u), scores.from_distribution("cauchy")),
    ],
)
def test_a_bare_function_recovers_the_closed_forms(phi, twin):
    score = Score(phi)
    assert score.mean == pytest.approx(twin.mean, abs=1e-10)
    assert score.variance == pytest.approx(twin.variance, rel=1e-9)
    assert (score.jumps, score.nondecreasing) == (twin.jumps, twin.nondecreasing)
    assert_allclose(score.integral(U), twin.integral(U), atol=1e-11)
    assert_allclose(score.derivative(U), twin.derivative(U), rtol=1e-6, atol=1e-8)


def test_a_staircase_has_all_its_jumps_found():
    score = Score(lambda u: np.floor(100 * u))
    assert_allclose(score.jumps, np.arange(1, 100) / 100, atol=1e-12)
    assert score.variance == pytest.approx((100**2 - 1) / 12, rel=1e-10)


def test_a_vertical_tangent_is_not_a_jump():
    score = Score(lambda u: np.cbrt(u - 0.3))
    assert score.jumps == ()
    assert score.mean == pytest.approx(0.75 * (0.7 ** (4 / 3) - 0.3 ** (4 / 3)), rel=1e-10)


def test_a_narrow_spike_is_seen_when_declared():
    score = Score(lambda u: u + ((u > 0.4003) & (u < 0.4004)), jumps=[0.4003, 0.4004])
    assert (score.jumps, score.nondecreasing) == ((0.4003, 0.4004), False)
    assert score.mean == pytest.approx(0.5001, rel=1e-10)


@pytest.mark.parametrize("phi", [lambda u: u**-0.45, lambda u: (1 - u) ** -0.45])
def test_barely_square_integrable(phi):
    assert Score(phi).variance == pytest.approx(10 - 1 / 0.55**2, rel=1e-8)


@pytest.mark.parametrize(("shift", "factor"), [(0, 1e-12), (0, 1e12), (1e4, 1)])
def test_units_do_not_matter(shift, factor):
    score = Score(lambda u: shift + factor * (u + (u > 0.3)))
    assert score.variance / factor**2 == pytest.approx(1 / 12 + 0.42, rel=1e-9)
    assert (score.jumps, score.nondecreasing) == ((0.3,), True)


def test_a_function_that_mixes_the_elements_of_an_array_is_called_on_each():
    assert_allclose(Score(lambda u: np.max(u)).values(3), [0.25, 0.5, 0.75])


def test_name_and_pickle():
    score = pickle.loads(pickle.dumps(scores.as_score(np.sqrt)))
    assert (score.name, score(0.25)) == ("sqrt", 0.5)


@pytest.mark.parametrize(
    ("phi", "message"),
    [
        (lambda u: 3.0, "constant"),
        (lambda u: 0 * u, "constant"),
        (lambda u: np.log(u - 0.2), "must be finite"),
        (lambda u: None, "must be finite"),
        (lambda u: "high", "real number"),
        (lambda u: 1j * u, "real number"),
        (lambda u: [u, u], "real number"),
        (lambda u: u**-0.5, "square integrable"),
        (lambda u: 1 / (1 - u), "square integrable"),
        (lambda u: np.tan(np.pi * (u - 0.5)), "square integrable"),
        (lambda u: (u * (1 - np.log(u))) ** -0.5, "square integrable"),
        (lambda u: 1 / (u - 1 / np.pi), "square integrable|finite"),
        (lambda u: np.sin(1e9 * u), "too rough"),
    ],
)
def test_refusals(phi, message):
    with pytest.raises(ValueError, match=message):
        Score(phi)
