import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

import rankbook as rb


def test_tukey_by_its_formula(poisons):
    fit = rb.fit("time ~ poison + treat", poisons)
    table = fit.pairwise("poison", alpha=0.1)
    second, third = fit.params[["poison[T.II]", "poison[T.III]"]]
    se = fit.tau * np.sqrt(2 / 16)
    assert list(table.index) == ["II - I", "III - I", "III - II"]
    assert_allclose(table.estimate, [second, third, third - second])
    assert_allclose(table.se, se)
    law = stats.studentized_range(3, 42)
    assert_allclose(table.pvalue, law.sf(np.sqrt(2) * abs(table.t)), atol=1e-10)
    assert_allclose(table.upper - table.estimate, law.ppf(0.9) * se / np.sqrt(2))


@pytest.mark.parametrize("method", ["bonferroni", "holm"])
def test_adjustments_match_statsmodels(poisons, method):
    fit = rb.fit(poisons.time, poisons[["poison", "treat"]])
    raw, table = fit.pairwise("treat", method="none"), fit.pairwise("treat", method=method)
    assert_allclose(raw.pvalue.iloc[0], fit.pvalues["treat[T.B]"])
    assert_allclose(table.pvalue, multipletests(raw.pvalue, method=method)[1])
    assert_allclose(table.upper - table.estimate, stats.t.isf(0.025 / 6, 42) * table.se)


@pytest.mark.parametrize("coding", ["treat", "C(treat, contr.sum)", "C(treat, contr.helmert)"])
def test_interactions_are_averaged_equally_in_any_coding(poisons, coding):
    data = poisons.iloc[5:]
    fit = rb.fit("time ~ poison * treat", data)
    cells = fit.fittedvalues.groupby([data.treat, data.poison]).mean().unstack().mean(axis=1)
    table = rb.fit(f"time ~ poison * {coding}", data).pairwise("treat", method="holm")
    assert_allclose(table.loc["D - B", "estimate"], cells["D"] - cells["B"])


def test_cells_of_an_interaction_and_empty_cells(poisons):
    data = poisons.query("not (poison == 'III' and treat == 'D')")
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        fit = rb.fit("time ~ poison * treat", data)
    with pytest.warns(rb.RankbookWarning, match="Empty cells"):
        table = fit.pairwise("treat:poison", method="holm")
    assert list(table.pvalue.isna()) == ["III:D" in name for name in table.index]
    assert_allclose(table.loc["I:B - I:A", "estimate"], fit.params["treat[T.B]"])


def test_an_interacting_covariate_is_held_where_the_table_says(poisons):
    fit = rb.fit("time ~ treat * x", poisons.iloc[1:].assign(x=np.arange(47) ** 2))
    table = fit.pairwise("treat", method="none")
    line = fit.predict({"treat": ["B", "D"], "x": [529, 529]})
    assert table.index.name == "treat at x = 529"
    assert_allclose(table.estimate["D - B"], line[1] - line[0])


def test_levels_that_the_formula_merges(poisons):
    data = poisons.assign(first=poisons.treat == "A")
    merged = rb.fit("time ~ poison * C(treat == 'A')", data)
    plain = rb.fit("time ~ poison * C(first)", data)
    assert_allclose(*(fit.pairwise("poison", method="holm") for fit in (merged, plain)))
    with pytest.raises(ValueError, match="makes 'C - B', 'D - B', 'D - C' exactly 0"):
        merged.pairwise("treat")


def test_refusals(poisons):
    fit = rb.fit("time ~ poison + x", poisons.assign(x=np.arange(48)))
    with pytest.raises(ValueError, match="'x' is not a factor"):
        fit.pairwise("x")
    with pytest.raises(ValueError, match="Did you mean 'poison'"):
        fit.pairwise("poisons")
