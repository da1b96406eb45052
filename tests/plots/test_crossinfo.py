"""The drawing of the search for the cross-information."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import rankbook as rb


def test_the_path_and_the_change_of_sign_are_drawn():
    found = rb.cross_information("food_exp ~ income", rb.datasets.load("engel"))
    ax = Figure().subplots()
    assert rb.plots.search_path(found, ax=ax) is ax
    np.testing.assert_array_equal(ax.lines[0].get_data(), [found.lengths, found.products])
    np.testing.assert_array_equal(ax.lines[2].get_xydata(), [[found.step, 0]])


def test_a_failed_search_has_no_mark():
    with pytest.warns(rb.RankbookWarning):
        found = rb.crossinfo.estimate(lambda theta: 0.0, 1.0, 1.0, 10)
    ax = rb.plots.search_path(found, ax=Figure().subplots())
    assert ax.get_legend_handles_labels()[1] == ["scalar product"]


def test_another_object_is_refused():
    with pytest.raises(TypeError, match="not a float"):
        rb.plots.search_path(0.3)
