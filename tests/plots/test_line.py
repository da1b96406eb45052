import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rankbook as rb


def test_the_data_the_curve_and_its_band(tobacco):
    data = tobacco.assign(log_burn=tobacco.log_burn.mask(tobacco.index == 2))
    with pytest.warns(rb.RankbookWarning, match="missing"):
        fit = rb.fit("log_burn ~ np.log(nitrogen)", data)
    ax = rb.plots.fitted_line(fit, alpha=0.2)
    (x, y), points = ax.lines[0].get_data(), ax.lines[1].get_xydata()
    assert_allclose(points, data.dropna()[["nitrogen", "log_burn"]])
    assert_allclose(y, fit.params.iloc[0] + fit.params.iloc[1] * np.log(x))
    band = fit.predict(pd.DataFrame({"nitrogen": x}), alpha=0.2)
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {*band.lower, *band.upper}


@pytest.mark.parametrize("form", ["formula", "frame", "arrays"])
def test_other_columns_are_held_and_the_points_adjusted(tobacco, form):
    y, X = tobacco.log_burn, tobacco[["nitrogen", "chlorine"]]
    given = {
        "formula": ("log_burn ~ nitrogen + chlorine", tobacco),
        "frame": (y, X),
        "arrays": (y.to_numpy(), X.to_numpy()),
    }
    fit = rb.fit(*given[form])
    _, first, second = fit.to_frame().index
    for at, value in (None, X.nitrogen.median()), ({first: 1.0}, 1.0):
        ax = rb.plots.fitted_line(fit, second, at=at)
        adjusted = y - np.asarray(fit.params)[1] * (X.nitrogen - value)
        assert_allclose(ax.lines[1].get_xydata(), np.column_stack([X.chlorine, adjusted]))
        assert ax.get_ylabel().endswith("adjusted")


def test_factors_are_held_not_drawn():
    fit = rb.fit("Gas ~ Insul * Temp", rb.datasets.load("whiteside"))
    x, y = rb.plots.fitted_line(fit, at={"Insul": "Before"}).lines[0].get_data()
    assert_allclose(np.ptp(y) / np.ptp(x), -fit.params.iloc[2:].sum())
    with pytest.raises(ValueError, match="is a factor"):
        rb.plots.fitted_line(fit, "Insul")
    with pytest.raises(ValueError, match="Did you mean 'Temp'"):
        rb.plots.fitted_line(fit, "temp")


def test_the_axis_names_the_level_whose_line_is_drawn():
    fit = rb.fit("Gas ~ Temp * Insul", rb.datasets.load("whiteside"))
    for at, level in [(None, "After"), ({"Insul": "Before"}, "Before")]:
        ax = rb.plots.fitted_line(fit, "Temp", at=at)
        assert ax.get_ylabel() == f"Gas, adjusted\nto Insul = {level}"
