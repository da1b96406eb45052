import warnings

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
    assert "'29', '10', '19', '33'" in caution and "resistant_fit" in caution


@pytest.mark.parametrize("cov", ["iid", "sandwich"])
def test_the_move_without_the_far_rows_is_in_the_slopes_own_units(cov):
    stars = load("star")
    before, after = (
        rb.fit("light ~ temp", rows).params["temp"] for rows in (stars, stars.query("temp > 3.6"))
    )
    caution = rb.fit("light ~ temp", stars, cov=cov).cautions[-1]
    assert f"slope of 'temp' from {before:.3g} to {after:.3g}" in caution


def test_a_pile_at_a_floor_is_noticed_though_its_residuals_are_not_tied():
    rng = np.random.default_rng(3)
    x = rng.normal(size=400)
    y = np.maximum(0, 0.5 + x + rng.normal(size=400))
    fit = rb.fit(y, x, cov="sandwich")
    assert np.unique(fit.resid).size > 390
    assert f"{(y == 0).sum()} of the 400 values of 'y' are exactly 0" in fit.cautions[0]
    assert rb.quantile_fit(y, np.tanh(x), q=0.9).cautions == []
    assert rb.fit(rng.poisson(0.7, 400), x, rounded_to=1, cov="sandwich").cautions == []


def test_a_tied_median_is_noticed_without_slopes():
    y = np.repeat([1, 2, 3, 4, 5], [6, 8, 12, 8, 6])
    assert "12 of the 40 residuals are equal" in rb.fit(y, None, cov="sandwich").cautions[0]


def test_a_binary_response_is_not_sent_to_the_sandwich():
    voters = load("anes96")
    with pytest.warns(rb.RankbookWarning, match="is binary"):
        fit = rb.fit(voters.selfLR > 5, voters.age)
    assert "sandwich" not in " ".join(fit.cautions)


def test_a_quantile_given_as_tau():
    engel = load("engel")
    assert "quantile_fit(..., q=0.9)" in rb.fit("food_exp ~ income", engel, tau=0.9).cautions[-1]
    assert "tau" not in " ".join(rb.fit("food_exp ~ income", engel, tau=90).cautions)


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
    monkeypatch.setattr(evidence, "far_rows", lambda solution: calls.append(1))
    fit = rb.fit("food_exp ~ income", load("engel"))
    assert fit.conf_int().shape == (2, 2) and not calls
    assert fit.cautions == fit.cautions and calls == [1]


def test_they_are_rare_under_one_law():
    def trial(rng):
        return bool(rb.fit(rng.standard_t(3, 60), rng.normal(size=(60, 2))).cautions)

    spoke = int(rb.simulate(trial, 500, seed=2).values.sum())
    assert stats.binomtest(spoke, 500, 0.02, alternative="greater").pvalue > 0.001


def test_coarse_rounding_is_reported_in_large_samples_too():
    def trial(rng):
        x = rng.normal(size=5000)
        with warnings.catch_warnings(record=True, action="always") as heard:
            rb.fit((0.33 * x + rng.normal(size=5000)).round(), x)
        return any("rounded_to=1" in str(warning.message) for warning in heard)

    spoke = int(rb.simulate(trial, 60, seed=3).values.sum())
    assert stats.binomtest(spoke, 60, 0.8, alternative="less").pvalue > 0.01
