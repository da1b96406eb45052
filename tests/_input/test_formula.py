import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rankbook as rb


def test_transforms_see_only_complete_rows_as_floats(tobacco):
    tobacco["k"] = (10 * tobacco.potassium).astype("int8")  # its square overflows int8
    tobacco.loc[3, "log_burn"] = np.nan
    tobacco["unused"] = np.nan
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of 30") as caught:
        fit = rb.fit("log_burn ~ center(k) + I(k**2)", tobacco)
    assert caught[0].filename == __file__
    k = tobacco.k.drop(3).astype(float)
    expected = rb.fit(tobacco.log_burn.drop(3), np.column_stack([k - k.mean(), k**2]))
    assert_allclose(fit.params, expected.params)
    assert "29 (1 dropped for missing values)" in str(fit.summary())


def test_unused_levels_leave_no_empty_column(poisons):
    data = poisons.astype({"poison": "category"}).query("poison != 'I'")
    assert list(rb.fit("time ~ poison", data).params.index) == ["Intercept", "poison[T.III]"]


def test_c_makes_labels_of_any_text(poisons):
    dose = poisons.poison.map({"I": "1", "II": "2", "III": "3+"})
    fit = rb.fit("time ~ C(dose)", poisons.assign(dose=dose))
    assert_allclose(fit.params, rb.fit("time ~ poison", poisons).params)


def test_dot_is_every_other_column():
    data = rb.datasets.load("stackloss")
    assert list(rb.fit("stack_loss ~ .", data).params.index[1:]) == list(data.columns[1:])


def test_columns_that_span_the_intercept(poisons):
    with pytest.warns(rb.RankbookWarning, match="span an intercept"):
        fit = rb.fit("time ~ poison - 1", poisons)
    assert_allclose(fit.fittedvalues, rb.fit("time ~ poison", poisons).fittedvalues)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("time", "needs one response"),
        ("~ poison", "needs one response"),
        ("time ~ poison +", "Cannot read"),
        ("time ~ time + x", "both sides"),
        ("poison ~ time", "response 'poison' must be numeric"),
        ("time ~ x - 1", "no intercept"),
        ("time ~ np.log(x)", r"'np.log\(x\)' is infinite or undefined in 1 rows"),
        ("time ~ np.log(tyme)", "Did you mean 'time'"),
        ("time ~ logg(x)", "Unknown function 'logg'"),
        ("time ~ C(treat, levels=['A', 'B'])", "Cannot evaluate"),
        ("time ~ C(x)", "like an ID"),
    ],
)
def test_refusals(poisons, formula, message):
    with pytest.raises(ValueError, match=message):
        rb.fit(formula, poisons.assign(x=np.arange(48)))


@pytest.mark.parametrize(
    ("text", "hint"),
    [("y;x\n1;2\n", "sep=';'"), ("y, x\n1,2\n", "str.strip"), ("Title,\ny,x\n1,2\n", "skiprows")],
)
def test_a_misread_file_gets_a_hint(text, hint):
    with pytest.raises(ValueError, match=hint):
        rb.fit("y ~ x", pd.read_csv(io.StringIO(text)))


def test_rows_that_end_in_a_separator(tobacco):
    header, *rows = tobacco.to_csv(index=False).splitlines()
    shifted = pd.read_csv(io.StringIO("\n".join([header, *(row + "," for row in rows)])))
    with pytest.warns(rb.RankbookWarning, match="index_col=False"):
        rb.fit("burntime ~ nitrogen", shifted)


def test_a_column_that_hides_a_function_is_named(poisons):
    with pytest.raises(ValueError, match="column 'C' hides the function"):
        rb.fit("time ~ C + C(poison)", poisons.rename(columns={"treat": "C"}))


@pytest.mark.parametrize("formula", ["time ~ dose", "np.log(time) ~ poison"])
def test_a_row_of_totals_is_noticed(poisons, formula):
    data = poisons.assign(dose=np.arange(48.0))
    rb.fit(formula, data)
    data.loc[48] = {"time": data.time.sum(), "dose": data.dose.sum(), "poison": "Total"}
    with pytest.warns(rb.RankbookWarning, match="row of totals, by column 'time' and column"):
        assert rb.fit(formula, data).nobs == 49
