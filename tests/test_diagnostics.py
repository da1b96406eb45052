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
