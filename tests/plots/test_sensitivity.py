import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import rankbook as rb
from rankbook.plots._sensitivity import sensitivity_curve

MODEL = "log_burn ~ nitrogen + chlorine + potassium"


def test_the_curves_are_the_tests_on_the_moved_data():
    data, ax = rb.datasets.load("tobacco").iloc[3:], Figure().subplots()
    hypothesis, start = ["potassium = 0.1", "nitrogen = chlorine"], "r-estimate"
    options = {"row": 7, "shifts": [2, -1], "score": "normal", "initial": start, "alpha": 0.01}
    assert sensitivity_curve(MODEL, data, hypothesis, ax=ax, **options) is ax
    for k, shift in enumerate([-1, 2]):
        moved = data.assign(log_burn=data.log_burn + shift * (data.index == 7))
        expected = (
            rb.rank_score_test(MODEL, moved, hypothesis, score="normal").statistic,
            rb.aligned_rank_test(MODEL, moved, hypothesis, score="normal", initial=start).statistic,
        )
        assert [line.get_ydata()[k] for line in ax.lines[:2]] == pytest.approx(expected)
    assert ax.lines[2].get_ydata()[0] == pytest.approx(stats.chi2.isf(0.01, 2))


def test_default_shifts_follow_the_units_of_the_response():
    y = np.array([1, 4, 2, 8, 5, 7]) * 1e-6
    ax = sensitivity_curve(y, np.arange(6), "x1", ax=Figure().subplots())
    assert ax.lines[0].get_xdata()[[0, -1]] == pytest.approx([-7e-5, 7e-5])


def test_a_row_that_is_not_there_is_refused():
    with pytest.raises(ValueError, match="row must label one"):
        sensitivity_curve(MODEL, rb.datasets.load("tobacco"), "potassium", row=30)
    with pytest.raises(ValueError, match="row must be below 4"):
        sensitivity_curve([1, 3, 2, 5], [1, 2, 3, 4], "x1", row=4)
