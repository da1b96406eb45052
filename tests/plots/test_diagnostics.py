import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import rankbook as rb


@pytest.fixture
def fit():
    return rb.fit("stack_loss ~ air_flow + water_temp + acid_conc", rb.datasets.load("stackloss"))


def test_each_panel_draws_what_it_names(fit):
    axes = plt.subplots(1, 3)[1]
    assert rb.plots.diagnostics(fit, ax=axes) is axes
    quantiles = stats.norm.ppf((stats.rankdata(fit.resid_studentized) - 0.5) / 21)
    Z = np.column_stack([np.ones(21), rb.datasets.load("stackloss").iloc[:, 1:]])
    for ax, x in zip(
        axes, (fit.fittedvalues, quantiles, np.diag(Z @ np.linalg.pinv(Z))), strict=True
    ):
        assert_allclose(ax.lines[0].get_xydata(), np.column_stack([x, fit.resid_studentized]))
        assert [text.get_text() for text in ax.texts] == ["20", "3", "0"]


def test_refusals(fit):
    with pytest.raises(ValueError, match="three axes"):
        rb.plots.diagnostics(fit, ax=plt.subplots()[1])
    with pytest.raises(ValueError, match="result of rankbook.fit"):
        rb.plots.qq([1, 2, 3])
