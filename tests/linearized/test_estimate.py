"""The estimates against their formulas, and their equivariance."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rankbook as rb

STARTS = ["least-squares", "cell-medians", "least-absolute-deviations"]


def t5_score(u):
    x = stats.t.ppf(u, 5)
    return 6 * x / (5 + x**2)


# A reference law, its efficient score, and its Fisher information.
REFERENCES = {
    "normal": (stats.norm, stats.norm.ppf, 1),
    "logistic": (stats.logistic, lambda u: 2 * u - 1, 1 / 3),
    "laplace": (stats.laplace, lambda u: np.sign(u - 0.5), 1),
    "cauchy": (stats.cauchy, lambda u: -np.sin(2 * np.pi * u), 1 / 2),
    "t5": (stats.t(5), t5_score, 6 / 8),
}
SCALES = {
    "iqr": lambda e, F: stats.iqr(e) / (F.ppf(0.75) - F.ppf(0.25)),
    "sd": lambda e, F: e.std() / F.std(),
    (0.1, 0.8): lambda e, F: stats.iqr(e, rng=(10, 80)) / (F.ppf(0.8) - F.ppf(0.1)),
    1.7: lambda e, F: 1.7,
}
CASES = [
    (name, scale) for name in REFERENCES for scale in SCALES if (name, scale) != ("cauchy", "sd")
]


def sample(seed):
    rng = np.random.default_rng(seed)
    X = np.tile(rng.normal(3, 1, size=(7, 2)), (5, 1))
    return 2 + X @ [1.0, -0.5] + rng.standard_t(3, 35), X, np.column_stack([np.ones(35), X])


@pytest.mark.parametrize(("name", "scale"), CASES)
def test_the_rank_estimate_is_formula_2_1(name, scale):
    F, phi, K = REFERENCES[name]
    y, X, _ = sample(1)
    z = X - X.mean(axis=0)
    start = np.linalg.solve(z.T @ z, z.T @ y)
    e = y - z @ start
    b = SCALES[scale](e, F)
    expected = start + b / K * np.linalg.solve(z.T @ z, z.T @ phi(stats.rankdata(e) / 36))

    fit = rb.linearized_fit(y, X, reference=F, scale=scale)
    assert fit.params == pytest.approx([np.median(y - X @ expected), *expected], rel=1e-7)
    assert fit.cov_params()[1:, 1:] == pytest.approx(b**2 / K * np.linalg.inv(z.T @ z))
    assert fit.initial_params == pytest.approx([np.median(y - X @ start), *start])
    assert fit.scale == pytest.approx(b)


@pytest.mark.parametrize(("name", "scale"), CASES)
def test_the_signed_rank_estimate_is_formula_3_1(name, scale):
    F, phi, K = REFERENCES[name]
    y, X, x = sample(2)
    start = np.linalg.solve(x.T @ x, x.T @ y)
    e = y - x @ start
    b = SCALES[scale](e, F)
    psi = np.sign(e) * phi((1 + stats.rankdata(abs(e)) / 36) / 2)
    expected = start + b / K * np.linalg.solve(x.T @ x, x.T @ psi)

    fit = rb.linearized_fit(y, X, reference=F, scale=scale, signed=True)
    assert fit.params == pytest.approx(expected, rel=1e-7)
    assert fit.cov_params() == pytest.approx(b**2 / K * np.linalg.inv(x.T @ x))
    assert fit.initial_params == pytest.approx(start)
    assert fit.resid == pytest.approx(y - x @ expected, abs=1e-6)


@pytest.mark.parametrize("initial", STARTS)
@pytest.mark.parametrize("signed", [False, True])
def test_a_named_start_and_its_vector_give_one_fit(initial, signed):
    y, X, _ = sample(3)
    named = rb.linearized_fit(y, X, initial=initial, signed=signed)
    given = rb.linearized_fit(y, X, initial=named.initial_params, signed=signed)
    assert given.params == pytest.approx(named.params)
    assert given.params != pytest.approx(named.initial_params)


def test_the_signed_location_estimate_by_hand():
    # From the median 0.3 the residuals are -0.2, -0.1, 0, 0.2, 1, though not in floating point.
    # The zero has rank 1 and no sign, and the two of size 0.2 cancel: the scores sum to 3/6.
    y = [0.1, 0.2, 0.3, 0.5, 1.3]
    fit = rb.linearized_fit(y, None, initial="cell-medians", scale=2, signed=True)
    assert fit.params == pytest.approx([0.3 + 2 * 3 * (3 / 6) / 5])


def test_tied_residuals_share_their_scores():
    x, y = np.array([0, 1, 2, 3, 4, 5]), np.array([0.1, 0.2, 0.7, 0.4, 0.0, 1.6])
    a = stats.norm.ppf(np.arange(1, 7) / 7)
    tied = a[1:4].mean()
    scores = np.array([tied, tied, a[4], tied, a[0], a[5]])
    fit = rb.linearized_fit(y, x, reference="normal", initial=[0.1], scale=1)
    assert fit.params[1] == pytest.approx(0.1 + (x - 2.5) @ scores / 17.5)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("scale", ["iqr", "sd"])
def test_only_the_shape_of_the_reference_matters(signed, scale):
    y, X, _ = sample(4)
    fits = [
        rb.linearized_fit(y, X, reference=F, scale=scale, signed=signed)
        for F in ("logistic", stats.logistic(3, 10))
    ]
    assert fits[1].params == pytest.approx(fits[0].params)
    assert fits[1].bse == pytest.approx(fits[0].bse)
    assert fits[1].scale == pytest.approx(fits[0].scale / 10)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    reference=st.sampled_from(["normal", "logistic", "laplace", "cauchy"]),
    initial=st.sampled_from(STARTS),
    signed=st.booleans(),
    factor=st.sampled_from([-3.0, 1e-12, 0.7, 1e12]),
)
def test_equivariance(seed, reference, initial, signed, factor):
    y, X, Z = sample(seed)
    rng = np.random.default_rng(seed)
    shift, order = rng.normal(size=3), rng.permutation(35)
    change = np.eye(3)  # Z @ change keeps its column of ones
    change[:, 1:] = [[5, -1], [2, 1], [-1, 3]]
    options = {"reference": reference, "initial": initial, "signed": signed}
    fit = rb.linearized_fit(y, X, **options)

    moved = rb.linearized_fit(factor * (y + Z @ shift), X, **options)
    assert moved.params / factor == pytest.approx(fit.params + shift, abs=1e-8)
    assert moved.bse / abs(factor) == pytest.approx(fit.bse)
    recoded = rb.linearized_fit(y[order], (Z @ change)[order, 1:], **options)
    assert change @ recoded.params == pytest.approx(fit.params, abs=1e-8)


@pytest.mark.parametrize("initial", STARTS)
@pytest.mark.parametrize("signed", [False, True])
def test_tied_data_in_other_units(initial, signed):
    data = rb.datasets.load("poisons")
    options = {"reference": "normal", "initial": initial, "signed": signed}
    fit = rb.linearized_fit("time ~ poison + treat", data, **options)
    other = data.assign(time=100 * data.time + 1e9).iloc[::-1]
    moved = rb.linearized_fit("time ~ poison + treat", other, **options)
    assert moved.params.values[1:] == pytest.approx(100 * fit.params.values[1:], abs=1e-5)
