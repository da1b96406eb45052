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
    marked = [[text.get_text() for text in ax.texts] for ax in axes]
    assert marked == [["20", "3", "0"], ["20", "3", "0"], ["20", "3", "0", "16"]]


def test_a_label_avoids_the_next_point(fit):
    sides = {text.get_text(): text.get_ha() for text in rb.plots.qq(fit, label=4).texts}
    assert sides == {"20": "left", "3": "left", "0": "left", "2": "right"}


def test_a_row_of_leverage_one_is_drawn_and_named_with_one_warning(poisons):
    poisons.loc[47, "poison"] = "IV"
    fit = rb.fit("time ~ poison + treat", poisons.rename(index={47: "$a_$"}))
    with pytest.warns(rb.RankbookWarning, match="leverage is 1 in 1 of 48") as caught:
        ax = rb.plots.diagnostics(fit)[2]
    assert len(caught) == 1
    assert_allclose(ax.lines[1].get_xydata(), [[1, 0]])
    assert ax.texts[-1].get_text() == "$a_$"
    ax.figure.canvas.draw()  # the label is not read as TeX


def test_refusals(fit):
    with pytest.raises(ValueError, match="three axes"):
        rb.plots.diagnostics(fit, ax=plt.subplots()[1])
    with pytest.raises(ValueError, match="result of rankbook.fit"):
        rb.plots.qq([1, 2, 3])


def test_the_simulated_limits_are_drawn(fit):
    limits = fit.studentized_limits()
    first, second, third = rb.plots.diagnostics(fit)
    for ax in first, third:
        assert [line.get_ydata()[0] for line in ax.lines[2:4]] == [-limits.sample, limits.sample]
        assert ax.patches[0].get_window_extent().transformed(ax.transData.inverted()).y1 == (
            pytest.approx(limits.row)
        )
    assert set(second.collections[0].get_paths()[0].vertices[:, 1]) == set(limits.envelope.flat)
    plain = rb.plots.residuals(fit, limits=False)
    assert [line.get_ydata()[0] for line in plain.lines[2:]] == [-2, 2] and not plain.patches
    other = rb.fit("log_burn ~ nitrogen", rb.datasets.load("tobacco"))
    with pytest.raises(ValueError, match="other rows"):
        rb.plots.qq(other, limits=limits)
