import numpy as np
import pandas as pd
import pytest

import rankbook as rb
from rankbook._input.formulas.read import read_formula
from rankbook._input.table import read_table


@pytest.fixture
def data():
    columns = {"y": [3, 1, 4, 1, 5, 9], "x": [2, 7, np.nan, 8, 2, 8], "g": [*"ab", None, *"abc"]}
    return pd.DataFrame(columns, index=[5, 3, 3, 0, 1, 2])


@pytest.fixture(params=["formula", "table"])
def read(request):
    if request.param == "formula":
        return lambda data, **extras: read_formula("y ~ .", data, "drop", False, extras)
    return lambda data, **extras: read_table(data.y, data.drop(columns="y"), "drop", extras)


def test_options_lose_the_rows_that_the_model_loses(read, data):
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of 6"):
        table = read(data, cluster="g", weights=[1, 2, 3, 4, 5, 6], other=data.y, absent=None)
    assert table.names == ["x"]
    assert table.mask.tolist() == [True, True, False, True, True, True]
    found = {option: values.tolist() for option, values in table.extras.items()}
    assert found == {"cluster": [*"ababc"], "weights": [1, 2, 4, 5, 6], "other": [3, 1, 1, 5, 9]}


@pytest.mark.parametrize(
    ("cluster", "message"),
    [
        ("G", "In cluster: Unknown column 'G'. Did you mean 'g'"),
        ([1, 2], "6 rows but cluster has 2"),
        (pd.Series(range(6)), "indexes of .* cluster disagree"),
        ([1, None, 1, 2, 2, 2], "cluster is missing in 1 of the 6 rows .* position 1"),
    ],
)
def test_refusals(read, data, cluster, message):
    with pytest.raises(ValueError, match=message):
        read(data.fillna({"x": 0, "g": "a"}), cluster=cluster)


def test_an_array_has_no_column_to_name():
    with pytest.raises(ValueError, match="cluster='g' names a column"):
        read_table([1, 2, 4], [1, 2, 3], "drop", {"cluster": "g"})
