import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.utils.estimator_checks import estimator_checks_generator

import rankbook as rb
from rankbook.sklearn import RankRegressor

COLUMNS = ["nitrogen", "chlorine", "potassium"]


@pytest.mark.parametrize(("estimator", "check"), list(estimator_checks_generator(RankRegressor())))
def test_the_checks_of_scikit_learn(estimator, check):
    check(estimator)


@pytest.mark.parametrize("intercept", ["median", "hodges-lehmann"])
@pytest.mark.parametrize("score", ["wilcoxon", rb.scores.bent()])
def test_it_is_the_same_estimate(tobacco, score, intercept):
    model = RankRegressor(score, intercept=intercept).fit(tobacco[COLUMNS], tobacco.log_burn)
    fit = rb.fit(tobacco.log_burn, tobacco[COLUMNS], score=score, intercept=intercept)
    assert_allclose([model.intercept_, *model.coef_], fit.params)


def test_a_pipeline_under_cross_validation(tobacco):
    X, y = tobacco[COLUMNS], tobacco.log_burn
    pipeline = make_pipeline(StandardScaler(), RankRegressor())
    by_hand = [rb.fit(y[old], X.loc[old]).predict(X.loc[new]) for old, new in KFold(3).split(X)]
    assert_allclose(cross_val_predict(pipeline, X, y, cv=3), np.concatenate(by_hand))
    grid = {"rankregressor__scores": ["wilcoxon", rb.scores.bent()]}
    search = GridSearchCV(pipeline, grid, cv=3, error_score="raise").fit(X, y)
    assert np.ptp(search.cv_results_["mean_test_score"]) > 0


def test_a_sparse_one_hot_code_loses_its_last_levels(poisons):
    X = poisons[["poison", "treat"]]
    pipeline = make_pipeline(OneHotEncoder(), RankRegressor()).fit(X, 1 / poisons.time)
    assert list(np.flatnonzero(pipeline[-1].coef_ == 0)) == [2, 6]
    fit = rb.fit(1 / poisons.time, X)
    resid = np.sort(1 / poisons.time - pipeline.predict(X))
    assert_allclose(resid @ fit.score.standardized(48), fit.dispersion)
