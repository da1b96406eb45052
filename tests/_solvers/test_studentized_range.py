import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from rankbook._solvers.studentized_range import range_quantile, range_tail


def test_two_levels_give_students_t_far_into_the_tail():
    q, df = map(np.ravel, np.meshgrid([0, 0.1, 1, 4, 15, 40, 1e6], [1, 2.5, 12, 3000, np.inf]))
    assert_allclose(range_tail(q, 2, df), 2 * stats.t.sf(q / np.sqrt(2), df), rtol=1e-8)


@pytest.mark.parametrize("k", [3, 10, 100, 1000])
def test_the_tail_is_scipys(k):
    q, df = np.array([0.5, 20, 3, 5, 6, 7.5]), np.array([5, 1, 2.5, 40, 2900, 300])
    assert_allclose(
        range_tail(q, k, df), stats.studentized_range.sf(q, k, df), rtol=1e-7, atol=1e-10
    )


@pytest.mark.parametrize("alpha", [1e-12, 0.05, 0.999])
@pytest.mark.parametrize("k", [2, 5, 500])
def test_the_quantile_inverts_the_tail(k, alpha):
    df = np.array([30, 1, 7.3, 30, 1e6])
    assert_allclose(range_tail(range_quantile(alpha, k, df), k, df), alpha, rtol=1e-8)


def test_no_arguments_give_no_values():
    none = np.empty(0)
    assert range_tail(none, 3, none).shape == range_quantile(0.05, 3, none).shape == (0,)
