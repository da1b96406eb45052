import importlib
import pkgutil
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from faraway import datasets
from numpy.testing import assert_allclose
from pandas.testing import assert_series_equal

import rankbook as rb

LIBRARIES = {"polars": pl.DataFrame, "lazy": pl.LazyFrame, "pyarrow": pa.table}


@pytest.fixture(params=LIBRARIES)
def convert(request):
    return lambda frame: LIBRARIES[request.param](frame.to_dict("list"))


def test_other_frames_keep_their_names(d, convert):
    d = d.rename(columns={"x": "x2", "z": "x1"}).sort_values("y")
    X = d[["x2", "x1", "g"]]
    expected = rb.fit(d.y, X)
    for fit in (rb.fit(d.y, convert(X)), rb.fit("y ~ x2 + x1 + g", convert(d))):
        assert_series_equal(fit.params, expected.params)
        assert_allclose(fit.predict(convert(X.iloc[:3, ::-1])), expected.fittedvalues[:3])


def test_polars_nulls_series_and_enums(d):
    frame = pl.from_pandas(d.assign(x=d.x.mask(d.index == 2)))
    frame = frame.with_columns(pl.col("g").cast(pl.Enum(["c", "b", "a"])))
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of 48"):
        assert list(rb.fit("y ~ x + g", frame).params.index[2:]) == ["g[T.b]", "g[T.a]"]
    fit = rb.fit(frame["y"], frame["z"])
    assert_series_equal(fit.params, rb.fit("y ~ z", d).params)
    assert_allclose(fit.predict(frame["z"]), fit.fittedvalues)
    assert_allclose(fit.predict(pl.Series([0.0])), fit.params.Intercept)


def test_every_text_factor_of_faraway_fits():
    refused, tried = [], 0
    for found in pkgutil.iter_modules(datasets.__path__):
        if found.name == "generic":  # the template of the others
            continue
        data = importlib.import_module(f"faraway.datasets.{found.name}").load()
        for name in data.select_dtypes(exclude=["number", "bool"]):
            if not 1 < data[name].nunique() <= min(250, data[name].count() - 2):
                continue
            frame = pd.DataFrame({"f": data[name], "y": np.sin(np.arange(len(data)))})
            with warnings.catch_warnings(action="ignore"):
                try:
                    tried += rb.linearity.check_design("y ~ f", frame) is not None
                except ValueError:
                    refused.append(f"{found.name}.{name}")
    assert refused == ["families.family"] and tried > 50


@pytest.mark.parametrize(
    ("levels", "noted"),
    [(["Mature", "2year"], False), (["1a", "1b", "2a", "2b"], False), (["40W", "50W"], True)],
)
def test_labels_may_start_with_a_digit(d, levels, noted):
    fit = rb.fit("y ~ f", d.assign(f=np.resize(levels, 48)))
    assert len(fit.params) == len(levels)
    assert ("could be a number" in str(fit.summary())) == noted
    assert_allclose(fit.predict({"f": levels[1:2]}), fit.fittedvalues[1])


def test_measurements_with_a_unit_are_not_labels(d):
    with pytest.raises(ValueError, match="looks numeric"):
        rb.fit("y ~ f", d.assign(f=[f"{2 * x:.0f} kg" for x in d.x]))


def test_an_empty_last_column_alone_is_no_sign_of_a_shift(d):
    d = d.assign(remarks=np.nan)
    for frame in (d.sort_values("x"), d[d.x > 3], pd.concat([d, d])):
        assert rb.fit("y ~ x", frame).nobs == len(frame)


def test_a_sole_constant_column_is_announced(d):
    with pytest.warns(rb.RankbookWarning, match="no slope is fitted"):
        assert_allclose(rb.fit(d.y, np.full(48, 2)).params, d.y.median())


def test_differences_that_are_equal_but_for_rounding_are_tied():
    y = abs(np.array([0.5, 0.825, 0.375, 0.5]) - [0.525, 0.775, 0.325, 0.55])
    scores, x = np.array([1, 3, 3, 3]) / 5 - 0.5, np.array([1, 2, 3, 5])
    assert_allclose(rb.rank_statistic(y, x, [0]), (x - x.mean()) @ scores)
    assert_allclose(rb.regression_rank_scores(y, None).scores(), scores * 5 / 4)
