import numpy as np
import pytest
from scipy import stats

from rankbook.theory._power import local_power, sample_size


def test_one_coefficient_has_the_power_of_a_two_sided_normal_test():
    shift, z = np.sqrt(80 * 2 * 3 / np.pi) * 0.6 / 3, stats.norm.isf(0.005)
    power = local_power("wilcoxon", stats.norm(scale=3), 0.6, 80, covariance=2, alpha=0.01)
    assert power == pytest.approx(stats.norm.sf(z - shift) + stats.norm.sf(z + shift))


def test_several_coefficients():
    power = local_power("sign", "laplace", [0.2, -0.1], 100, covariance=[[2, 1], [1, 3]])
    assert power == pytest.approx(stats.ncx2.sf(stats.chi2.isf(0.05, 2), 2, 7))


@pytest.mark.parametrize(("effect", "power"), [(0, 0.05), (1e9, 1)])
def test_extreme_effects(effect, power):
    assert local_power("normal", "logistic", effect, 50) == pytest.approx(power)


@pytest.mark.parametrize("effect", [0.3, [0.1] * 12])
@pytest.mark.parametrize("power", [0.2, 0.8, 0.9999])
def test_sample_size_is_the_first_to_reach_the_power(effect, power):
    n = sample_size("wilcoxon", "cauchy", effect, power=power, alpha=0.1)
    below, at = (local_power("wilcoxon", "cauchy", effect, m, alpha=0.1) for m in (n - 1, n))
    assert below < power <= at


@pytest.mark.parametrize(
    ("effect", "options", "message"),
    [
        (0, {}, "effect is zero"),
        (np.nan, {}, "effect must be finite"),
        ("big", {}, "effect must hold numbers"),
        ([[1, 2]], {}, "effect must be a number"),
        (1, {"power": 0.01}, "must exceed alpha"),
        (1, {"power": 80}, "power"),
        (1, {"covariance": -1}, "positive definite"),
        ([1, 1], {"covariance": [[1, 2], [2, 1]]}, "positive definite"),
        ([1, 1], {"covariance": [1, 2]}, "shape"),
    ],
)
def test_bad_input(effect, options, message):
    with pytest.raises(ValueError, match=message):
        sample_size("wilcoxon", "normal", effect, **options)
