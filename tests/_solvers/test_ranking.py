import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from rankbook._solvers.ranking import average_scores, median, snap_ties


def test_average_scores_are_midranks_for_linear_scores():
    values = np.random.default_rng(1).integers(9, size=40).astype(float)
    assert_allclose(average_scores(values, np.arange(1.0, 41)), stats.rankdata(values))
    assert [median(values), median(values[1:] + 0.5)] == [
        np.median(values),
        np.median(values[1:]) + 0.5,
    ]


def test_rounding_ties_are_joined_but_dense_data_are_not():
    assert_array_equal(snap_ties(np.array([0.1 + 0.2, 0.31, 0.3]), 1e-15), [0.3, 0.31, 0.3])
    dense = np.arange(100.0)
    assert_array_equal(snap_ties(dense, 1.5), dense)
