import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import rankbook as rb
from rankbook._input.columns import read_column


def read(*values):
    return read_column(pd.Series(values, dtype=object), "Column 'x'")


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        ([" 3.05", "4\u00a0", "\u22121e2", ""], [3.05, 4, -100, np.nan]),
        (["3,05", "1,234", None], [3.05, 1.234, np.nan]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1,234.5", "12"], [1234.5, 12]),
        (["1.234,5", "1 000"], [1234.5, 1000]),
        (["1 000.000", "2.500"], [1000, 2.5]),
        (["1 000", "2'500"], [1000, 2500]),
        (["TRUE", "false", True], [1, 0, 1]),
        ([1, 2.5, "3"], [1, 2.5, 3]),
    ],
)
def test_unambiguous_text_becomes_numbers(texts, numbers):
    assert_array_equal(read(*texts), numbers)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["1,234", "12"], "decimals or thousands"),
        (["3.05", "4.2", "n.a."], "'n.a.'.*na_values"),
        (["0", "1", "-"], "'-'"),
        (["3.05", "4,2", "5.5"], "'4,2'"),
        (["12%", "15%"], "units"),
        (["$3.05", "$4", "<0.5"], "looks numeric"),
        (["3 mg", "4 mg"], r"C\(...\)"),
        (["2020-01-03", "2020-01-04"], "dates"),
    ],
)
def test_doubtful_text_is_refused(texts, message):
    with pytest.raises(ValueError, match=f"Column 'x'.*{message}"):
        read(*texts)


@pytest.mark.parametrize("labels", [["A", "B"], ["1st", "2nd"], ["18-25", "26-40"], ["T1", "T2"]])
def test_labels_stay_labels(labels):
    assert list(read(*labels, f" {labels[0]} ").categories) == labels


def test_texts_that_look_the_same_are_one_level():
    assert list(read("sabl\u00e9", "sable\u0301", "\uff41", "a\u200b").categories) == ["a", "sablé"]


@pytest.mark.parametrize(
    ("odd", "message"),
    [*((odd, "differ only in") for odd in ("a", "A.", "Á", "<b>A</b>")), ("n.a.", "na_values")],
)
def test_suspect_levels_are_reported(odd, message):
    with pytest.warns(rb.RankbookWarning, match=message):
        assert len(read("A", "B", odd).categories) == 3
