import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from rankbook._core.starts import STARTS, initial_params, initial_slopes
from rankbook._input.sample import read_sample


def with_constant(X):
    return np.column_stack([np.ones(len(X)), X])


def replicated(rng, sizes):
    cells = rng.normal(size=(len(sizes), 2))
    cell = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return cells[cell] @ [1.0, -2.0] + rng.standard_t(3, len(cell)), cells[cell], cell, cells


def test_least_squares_is_lstsq():
    y, X, *_ = replicated(np.random.default_rng(1), [4] * 6)
    expected = np.linalg.lstsq(with_constant(X), y)[0]
    assert initial_params(read_sample(y, X), "least-squares") == pytest.approx(expected)


@pytest.mark.parametrize("sizes", [[5] * 6, [4] * 6, [2, 3, 9, 4, 7]])
def test_cell_medians_are_regressed_with_the_cell_sizes_as_weights(sizes):
    y, X, cell, cells = replicated(np.random.default_rng(2), sizes)
    medians, root = pd.Series(y).groupby(cell).median().to_numpy(), np.sqrt(sizes)
    expected = np.linalg.lstsq(root[:, None] * with_constant(cells), root * medians)[0]
    assert initial_params(read_sample(y, X), "cell-medians") == pytest.approx(expected)


def test_rows_that_differ_by_rounding_are_one_cell():
    design = read_sample([1, 2, 9, 4, 5, 30], [0.3, 0.1 + 0.2, 0.3, 1.3, 1.3, 1.3])
    assert initial_slopes(design, "cell-medians") == pytest.approx([3.0])


@pytest.mark.parametrize(
    ("x", "count"), [([1, 2, 3, 4, 5, 6], "6 of the 6"), ([1, 1, 1, 2, 2, 3], "1 of the 3")]
)
def test_cell_medians_refuse_an_unreplicated_design(x, count):
    with pytest.raises(ValueError, match=f"needs a replicated design.*{count}.*unreplicated"):
        initial_slopes(read_sample([3, 1, 4, 1, 5, 9], x), "cell-medians")


@pytest.mark.parametrize("n", [20, 21])
@pytest.mark.parametrize("tied", [False, True])
def test_least_absolute_deviations_reach_the_linear_programme(n, tied):
    rng = np.random.default_rng(n)
    for _ in range(5):
        X, y = rng.normal(size=(n, 3)), rng.standard_cauchy(n)
        X, y = (X.round(), y.round()) if tied else (X, y)
        Z = with_constant(X)
        best = -linprog(-y, A_eq=Z.T, b_eq=np.zeros(4), bounds=(-1, 1)).fun
        params = initial_params(read_sample(y, X), "least-absolute-deviations")
        assert np.abs(y - Z @ params).sum() == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize(("name", "centre"), list(zip(STARTS, [4.0, 2.0, 2.0], strict=True)))
def test_the_location_model_has_the_mean_or_the_median(name, centre):
    assert initial_params(read_sample([1, 2, 9], None), name) == pytest.approx([centre])


def test_a_misspelt_start_gets_the_nearest_name():
    with pytest.raises(ValueError, match="Did you mean 'least-squares'"):
        initial_slopes(read_sample([1, 2, 9], [0, 1, 2]), "least squares")
