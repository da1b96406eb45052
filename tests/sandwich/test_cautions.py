import numpy as np
import pytest
from scipy import stats

import rankbook as rb
from rankbook._core import evidence

load = rb.datasets.load


def test_unequal_spread_names_the_column_and_the_option():
    fit = rb.fit("food_exp ~ income", load("engel"))
    (caution,) = fit.cautions
    assert "'income'" in caution and "cov='sandwich'" in caution
    assert "spread of the residuals" in fit.summary().as_text()
    assert rb.fit("food_exp ~ income", load("engel"), cov="sandwich").cautions == []


def test_spread_that_grows_at_both_ends():
    rng = np.random.default_rng(0)
    x = np.linspace(-1, 1, 200)
    assert "edges of the design" in rb.fit(x * rng.normal(size=200), x).cautions[0]


def test_leverage_points_are_named_even_when_they_mask_each_other():
    caution = rb.fit("light ~ temp", load("star")).cautions[-1]
    assert "'10', '19', '29', '33'" in caution and "resistant_fit" in caution


def test_rounding_and_binary_responses_warn_at_once():
    voters = load("anes96")
    with pytest.warns(rb.RankbookWarning, match="Refit with rounded_to=1"):
        assert "steps of 1" in " ".join(rb.fit("selfLR ~ age", voters, cov="sandwich").cautions)
    with pytest.warns(rb.RankbookWarning, match="is binary"):
        rb.fit(voters.selfLR > 4, voters.age)


def test_too_few_rows_for_the_score():
    y, *X = np.random.default_rng(1).normal(size=(5, 15))
    assert "too few" in " ".join(rb.fit(y, np.transpose(X), score="bent").cautions)
    assert "too few" not in " ".join(rb.fit(y, np.transpose(X)).cautions)


def test_they_cost_nothing_until_asked_for(monkeypatch):
    calls = []
    monkeypatch.setattr(evidence, "_leverage", lambda solution: calls.append(1))
    fit = rb.fit("food_exp ~ income", load("engel"))
    assert fit.conf_int().shape == (2, 2) and not calls
    assert fit.cautions == fit.cautions and calls == [1]


def test_they_are_rare_under_one_law():
    def trial(rng):
        return bool(rb.fit(rng.standard_t(3, 60), rng.normal(size=(60, 2))).cautions)

    spoke = int(rb.simulate(trial, 500, seed=2).values.sum())
    assert stats.binomtest(spoke, 500, 0.02, alternative="greater").pvalue > 0.001
