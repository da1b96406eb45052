"""Conditions B and B' against their definitions over all pairs of rows."""

import pickle
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from rankbook.linearity import check_design


def condition_holds(u, w, signed):
    if signed:
        return (u * w >= -1e-13).all() and condition_holds(abs(u), abs(w), False)
    return (np.subtract.outer(u, u) * np.subtract.outer(w, w) >= -1e-13).all()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("signed", [False, True])
def test_the_definitions(seed, signed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(12, 2)) if seed % 2 else rng.integers(-2, 4, (12, 2)) * 0.1
    check = check_design(np.arange(12), X, signed=signed)
    x = np.column_stack([np.ones(12), X]) if signed else X - X.mean(axis=0)
    np.testing.assert_allclose(check.noether, (x**2).max(0) / (x**2).sum(0))
    np.testing.assert_allclose(check.second_moments, x.T @ x / 12, atol=1e-15)
    assert check.leverage == pytest.approx(np.diag(x @ np.linalg.pinv(x)).max())

    x = x / np.sqrt((x**2).mean(axis=0))
    for j, k in permutations(range(x.shape[1]), 2):
        largest = check.ordering[j, k]
        for multiple, expected in ((min(largest, 1e3) * 0.999, True), (largest * 1.001, False)):
            if np.isfinite(multiple):
                shifted = (x[:, j] + sign * multiple * x[:, k] for sign in (1, -1))
                assert any(condition_holds(x[:, j], w, signed) for w in shifted) == expected


def test_replication_and_units_leave_the_ordering_alone():
    X = np.random.default_rng(0).normal(size=(6, 2))
    once = check_design(np.arange(6), X)
    often = check_design(np.arange(60), np.tile(X, (10, 1)) * [1e12, 1e-12])
    np.testing.assert_allclose(often.ordering, once.ordering)
    np.testing.assert_allclose(often.noether, once.noether / 10)


def test_labels_survive_pickling():
    data = pd.DataFrame({"y": [3, 1, 4, 1, 5], "dose": [1, 2, 3, 4, 5]})
    check = pickle.loads(pickle.dumps(check_design("y ~ dose + I(dose**2)", data)))
    assert check.noether["dose"] == pytest.approx(0.4)
    assert np.isinf(check.ordering.to_numpy()).all()
    assert "dose" in repr(check)
    assert check.to_frame().loc["dose"].tolist() == pytest.approx([0.4, np.inf])
