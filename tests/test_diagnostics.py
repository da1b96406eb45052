import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import rankbook as rb


def test_studentized_residuals_by_their_formula(poisons):
    data = poisons.drop([0, 1, 6, 20, 33])
    fit = rb.fit("I(1 / time) ~ poison + treat", data)
    Z = np.column_stack(
        [data.poison == level for level in ("I", "II", "III")]
        + [data.treat == level for level in "BCD"]
    ).astype(float)
    h, e, n = np.diag(Z @ np.linalg.pinv(Z)), fit.resid, 43
    level = 2 * fit.tau_intercept * abs(e).sum() / (n - 5) - fit.tau_intercept**2
    slopes = 2 * fit.tau * fit.dispersion / (n - 5) - fit.tau**2
    variance = stats.median_abs_deviation(e, scale="normal") ** 2 - level / n - slopes * (h - 1 / n)
    assert_allclose(fit.leverage, h)
    assert_allclose(fit.resid_studentized, e / np.sqrt(variance), rtol=1e-5)


def test_a_variance_near_zero_is_announced():
    plant = rb.datasets.load("stackloss")
    fit = rb.fit("np.log(stack_loss) ~ air_flow + water_temp + acid_conc", plant)
    with pytest.warns(rb.RankbookWarning, match="variance near 0"):
        assert fit.resid_studentized[9] > 20


def test_no_scale_gives_nan():
    with pytest.warns(rb.RankbookWarning):
        fit = rb.fit([1, 1, 1, 1, 1, 2, 5], None)
    with pytest.warns(rb.RankbookWarning, match="too tied to give a scale"):
        assert np.isnan(fit.resid_studentized).all()


def test_a_negative_variance_gives_way_to_that_of_least_squares():
    e, h = np.array([-2.0, -1, 0, 1, 2]), np.array([0.9, 0.2, 0.2, 0.2, 0.5])
    # Here delta = 3 and delta_S = 1.5, so the variance is 1.4826² - 0.4 - 9 (h - 0.2).
    variance = 1.4826**2 * np.array([0.1, 1, 1, 1, 0.5]) - [0, 0.4, 0.4, 0.4, 0]
    assert_allclose(rb.diagnostics.studentize(e, h, 1, 12.0, 3.0, 1.0), e / np.sqrt(variance))


@pytest.mark.parametrize(
    "options", [{}, {"score": "sign"}, {"tau": "sievers"}, {"intercept": "hodges-lehmann"}]
)
@pytest.mark.filterwarnings("ignore:.*variance near 0")
def test_the_limits_come_from_fits_with_the_same_options(tobacco, options):
    X = tobacco[["nitrogen", "chlorine"]].to_numpy()
    limits = rb.fit(tobacco.log_burn, X, **options).studentized_limits(0.2, replications=20, seed=3)
    Y = 7 + X @ [1, -2] + 5 * np.random.default_rng(3).normal(size=(20, 30))
    by_hand = np.array([rb.fit(y, X, **options).resid_studentized for y in Y])
    assert_allclose(limits.simulated, by_hand, atol=1e-6)
    assert (abs(by_hand) > limits.row).sum() == 120
    assert (abs(by_hand) > limits.sample).any(axis=1).sum() == 4
    assert_allclose(limits.envelope[:, 0], np.quantile(by_hand.min(axis=1), [0.1, 0.9]))


def test_in_a_large_sample_the_limits_are_the_normal_ones():
    y, x = np.random.default_rng(1).normal(size=(2, 1500))
    limits = rb.fit(y, x, tau=1.0).studentized_limits(replications=100)
    assert limits.row == pytest.approx(1.96, abs=0.03)


def test_limits_refuse_what_they_cannot_simulate(tobacco):
    with pytest.raises(ValueError, match="one continuous law"):
        rb.fit("log_burn ~ nitrogen", tobacco, cov="sandwich").studentized_limits()
    with pytest.raises(ValueError, match="at least 100"):
        rb.fit("log_burn ~ nitrogen", tobacco).studentized_limits(0.01, replications=50)


@pytest.mark.parametrize("options", [{"score": "sign"}, {"tau": 50.0}, {"tau": "schweder"}])
def test_a_hodges_lehmann_intercept_has_the_wilcoxon_scale(tobacco, options):
    fit = rb.fit("log_burn ~ nitrogen + chlorine", tobacco, intercept="hodges-lehmann", **options)
    assert fit.tau_intercept == pytest.approx(rb.gamma.tau(fit.resid, 2))
    centre = fit.predict(tobacco.mean(numeric_only=True), alpha=0.05)
    assert centre.se.item() == pytest.approx(fit.tau_intercept / np.sqrt(30))
    assert fit.tau != pytest.approx(fit.tau_intercept, rel=0.01)
