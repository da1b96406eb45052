import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import rankbook as rb
from rankbook.plots._rankscores import coefficient_path, rank_score_functions


@pytest.fixture(scope="module")
def process():
    data = rb.datasets.load("tobacco").rename(index=lambda k: f"batch {k + 1}")
    return rb.regression_rank_scores("log_burn ~ nitrogen + chlorine", data)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_each_band_is_the_function_of_its_label(process, ax):
    assert rank_score_functions(process, ax=ax) is ax
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert len(labels) == 30 and process.scores()[labels].is_monotonic_increasing
    dense = process.at(process.breakpoints)
    for level, (label, line) in enumerate(zip(labels, ax.lines, strict=True)):
        assert_allclose(line.get_ydata(), level + 0.8 * dense[label], atol=1e-12)


def test_a_large_sample_is_thinned_and_says_so(ax):
    rank_score_functions(rb.regression_rank_scores(np.arange(100.0)), ax=ax)
    assert len(ax.lines) == 40 and ax.get_ylabel() == "observation (40 of 100)"


def test_the_path_is_the_regression_quantile(process, ax):
    assert coefficient_path(process, ax=ax) is ax
    assert [line.get_label() for line in ax.lines] == ["nitrogen", "chlorine"]
    for line in ax.lines:
        expected = process.quantile(line.get_xdata()[:-1] + 1e-9)[line.get_label()]
        assert_allclose(line.get_ydata()[:-1], expected)


def test_bad_requests_name_their_cause(process, ax):
    with pytest.raises(ValueError, match="Did you mean 'chlorine'"):
        coefficient_path(process, coefficients="clorine", ax=ax)
    with pytest.raises(ValueError, match="Unknown observation 'batch 31'"):
        rank_score_functions(process, observations=["batch 31"], ax=ax)
    with pytest.raises(ValueError, match="empty"):
        rank_score_functions(process, observations=[], ax=ax)
    with pytest.raises(TypeError, match="regression_rank_scores"):
        coefficient_path(np.ones(3), ax=ax)
