import numpy as np
import pytest
from numpy.testing import assert_allclose

import rankbook as rb


def test_agrees_with_raov(poisons, r_values):
    r = r_values["anovas"]["poisons"]
    table = rb.anova(r["formula"], poisons)
    assert list(table.columns) == ["df", "drop", "F", "pvalue"]
    assert (list(table.index), list(table.df)) == (r["terms"], r["df"])
    assert_allclose(table["drop"], r["drop"], rtol=1e-5)
    # The minimum is flat, and tau depends on which minimizer's residuals it is given.
    assert_allclose(table.F, r["f"], rtol=0.02)


@pytest.mark.parametrize("coding", ["poison", "C(poison)", "C(poison, contr.helmert)"])
def test_unbalanced_type_three_whatever_the_coding(poisons, coding):
    data = poisons.drop([0, 1, 6, 20, 33])
    a, b = (
        np.column_stack([1.0 * (column == level) - (column == last) for level in levels])
        for column, (*levels, last) in ((data.poison, ["I", "II", "III"]), (data.treat, "ABCD"))
    )
    blocks = [a, b, (a[:, :, None] * b[:, None, :]).reshape(len(data), -1)]
    full = rb.fit(data.time, np.hstack(blocks))
    without = [rb.fit(data.time, np.hstack(blocks[:k] + blocks[k + 1 :])) for k in range(3)]
    drops = np.array([reduced.dispersion - full.dispersion for reduced in without])
    table = rb.anova(f"time ~ {coding} * treat", data)
    assert_allclose(table["drop"], drops)
    assert_allclose(table.F, drops / [2, 3, 6] / (full.tau / 2))


def test_covariance_design_and_options(poisons):
    poisons["dose level"] = np.random.default_rng(1).normal(size=48)
    formula = "time ~ treat + `dose level`"
    table, fit = (
        rb.anova(formula, poisons, score="normal"),
        rb.fit(formula, poisons, score="normal"),
    )
    for term in table.index:
        assert_allclose(table.pvalue[term], fit.drop_test(term).pvalue)
    same = rb.anova(poisons.time, poisons[["treat", "dose level"]], score="normal")
    assert_allclose(same, table)


def test_an_empty_cell_leaves_only_the_interaction(poisons):
    data = poisons.query("not (poison == 'III' and treat == 'D')")
    with pytest.warns(rb.RankbookWarning) as caught:
        table = rb.anova("time ~ poison * treat", data)
    (message,) = (str(warning.message) for warning in caught)
    assert "from 'poison:treat'" in message and "no type III test of 'poison', 'treat'" in message
    assert list(table.pvalue.isna()) == [True, True, False]
    assert table.df["poison:treat"] == 5


@pytest.mark.parametrize("terms", ["treat * x", "treat * late", "treat + treat:x"])
def test_a_test_at_an_arbitrary_zero_is_announced(poisons, terms):
    data = poisons.assign(x=np.random.default_rng(2).normal(50, 5, 48), late=poisons.index % 16 > 7)
    with pytest.warns(rb.RankbookWarning, match="test of 'treat' is made where the term in"):
        rb.anova(f"time ~ {terms}", data)


@pytest.mark.parametrize("term", ["center(x)", "C(x > 48)", "poly(x, 2)", "I(2 * (x > 48) - 1)"])
def test_a_centred_covariate_gives_the_same_test_in_any_units(poisons, term):
    data = poisons.assign(x=np.random.default_rng(2).normal(50, 5, 48))
    table = rb.anova(f"time ~ treat * {term}", data)
    stretched = rb.anova(f"time ~ treat * {term}", data.assign(x=3 * data.x - 96))
    assert_allclose(table["drop"], stretched["drop"])


def test_refusals(poisons):
    with pytest.raises(ValueError, match="its own data"):
        rb.anova(rb.fit("time ~ treat", poisons), poisons)
    with pytest.raises(ValueError, match="no terms"):
        rb.anova("time ~ 1", poisons)


@pytest.mark.parametrize("name", ["C", "contr", "class", "Q", "I", "dose (mg)"])
def test_a_factor_may_have_any_name(poisons, name):
    table = rb.anova(f"time ~ poison * `{name}`", poisons.rename(columns={"treat": name}))
    assert_allclose(table, rb.anova("time ~ poison * treat", poisons))


@pytest.mark.parametrize("terms", ["poison * treat", "treat * center(x)", "poison / treat", "x"])
def test_a_fit_gives_the_table_of_its_formula(poisons, terms):
    rng = np.random.default_rng(3)
    data = poisons.assign(x=rng.normal(size=48), time=poisons.time + rng.random(48)).drop([0, 9])
    options = {"score": "normal", "tau": 0.3}
    table = rb.anova(rb.fit(f"time ~ {terms}", data, **options))
    assert_allclose(table, rb.anova(f"time ~ {terms}", data=data, **options), rtol=1e-7)


def test_codes_with_no_factor_are_announced(poisons):
    data = poisons.assign(dose=np.arange(48) % 4, two=np.arange(48) // 24)
    with pytest.warns(rb.RankbookWarning, match=r"no factor.*'dose' are.*C\(dose\)"):
        assert list(rb.anova("time ~ dose + two", data).df) == [1, 1]
    for terms in ["C(dose)", "I(dose)", "dose + poison", "two"]:
        rb.anova(f"time ~ {terms}", data)
