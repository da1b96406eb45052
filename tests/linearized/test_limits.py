"""The limit theorems, by simulation."""

import numpy as np
import pytest
from scipy import stats

import rankbook as rb

# Seven orthogonal columns in eight cells: each fit gives seven nearly independent slopes.
SIGNS = np.array([[1.0, 1.0], [1.0, -1.0]])
X = np.repeat(np.kron(SIGNS, np.kron(SIGNS, SIGNS))[:, 1:], 125, axis=0)
N = len(X)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    ("F", "G", "initial", "scale"),
    [
        ("laplace", "normal", "least-squares", "sd"),
        ("cauchy", "normal", "cell-medians", "iqr"),
        ("logistic", "normal", "least-squares", 2.0),
    ],
)
def test_the_variance_under_a_wrong_reference(F, G, initial, scale, signed):
    options = {"initial": initial, "scale": scale, "signed": signed}

    def trial(rng):
        params = rb.linearized_fit(getattr(rng, G)(size=N), X, reference=F, **options).params
        return N * np.mean(params[0 if signed else 1 :] ** 2)

    run = rb.simulate(trial, 600, seed=1)
    assert abs(run.mean - rb.theory.linearized_variance(F, G, **options)) < 4 * run.mean_se
    # The experiment can tell (2.2) from the variance of the iterated estimate.
    iterated = rb.theory.information(F) / rb.theory.information(F, G) ** 2
    assert abs(run.mean - iterated) > 4 * run.mean_se


@pytest.mark.parametrize("signed", [False, True])
def test_intervals_cover_under_the_reference_shape(signed):
    x = np.linspace(0, 1, 400)

    def trial(rng):
        bounds = rb.linearized_fit(1 + x + 3 * rng.logistic(size=400), x, signed=signed).conf_int()
        return (bounds[:, 0] < 1) & (bounds[:, 1] > 1)

    for covered in rb.simulate(trial, 1000, seed=2).values.sum(axis=0):
        assert stats.binomtest(int(covered), 1000, 0.95).pvalue > 1e-3
