import numpy as np
import pytest
from scipy import integrate, stats

from rankbook import scores, theory

LAWS = {
    "normal": (stats.norm, stats.norm.ppf),
    "logistic": (stats.logistic, lambda u: 2 * u - 1),
    "laplace": (stats.laplace, lambda u: np.sign(u - 0.5)),
    "cauchy": (stats.cauchy, lambda u: -np.sin(2 * np.pi * u)),
    "gumbel": (stats.gumbel_l(2, 3), lambda u: (-1 - np.log1p(-u)) / 3),
}


def inner(first, second):
    """The integral of a product over (0, 1), in halves, since a score may jump at 1/2."""
    halves = integrate.tanhsinh(lambda u: first(u) * second(u), [0, 0.5], [0.5, 1 - 1e-15])
    return halves.integral.sum()


@pytest.mark.parametrize("reference", LAWS)
@pytest.mark.parametrize("errors", LAWS)
@pytest.mark.parametrize("initial", ["least-squares", "cell-medians"])
def test_the_variance_is_that_of_the_influence_function(reference, errors, initial):
    (F, phi_F), (G, phi_G) = LAWS[reference], LAWS[errors]
    if initial == "least-squares" and errors == "cauchy":
        with pytest.raises(ValueError, match="least-squares start needs.*finite variance"):
            theory.linearized_variance(F, G)
        return
    c = np.diff(G.ppf([0.25, 0.75]))[0] / np.diff(F.ppf([0.25, 0.75]))[0]
    K_FF = inner(phi_F, phi_F)
    omega = 1 - c * inner(phi_F, phi_G) / K_FF

    def influence(u):
        if initial == "least-squares":
            return omega * (G.ppf(u) - G.mean()) + c * phi_F(u) / K_FF
        return omega * np.sign(u - 0.5) / (2 * G.pdf(G.median())) + c * phi_F(u) / K_FF

    variance = inner(influence, influence)
    assert theory.linearized_variance(F, G, initial=initial) == pytest.approx(variance, rel=1e-7)
    efficiency = theory.linearized_efficiency(F, G, initial=initial)
    assert efficiency == pytest.approx(1 / (inner(phi_G, phi_G) * variance), rel=1e-7)


@pytest.mark.parametrize("scale", ["iqr", "sd", (0.05, 0.6), 3.0])
@pytest.mark.parametrize("initial", ["least-squares", "least-absolute-deviations"])
def test_the_right_shape_attains_the_bound(scale, initial):
    F, G, options = stats.t(5), stats.t(5, 1, 3), {"initial": initial, "scale": scale}
    assert theory.linearized_variance(F, G, **options) == pytest.approx(9 * 8 / 6)
    assert theory.linearized_efficiency(F, G, signed=True, **options) == pytest.approx(1)


def test_a_closed_form_with_the_standard_deviation():
    # Laplace reference, normal errors: c = 1/sqrt(2), and K_FG = K_SF = sqrt(2/pi).
    variance = theory.linearized_variance("laplace", "normal", scale="sd")
    assert variance == pytest.approx(3 / 2 - 1 / np.pi)


@pytest.mark.parametrize("initial", ["least-squares", "cell-medians", scores.normal()])
def test_the_start_drops_out_at_the_newton_scale(initial):
    variance = theory.linearized_variance(
        "logistic", "laplace", initial=initial, scale=(1 / 3) / (1 / 2)
    )
    assert variance == pytest.approx(theory.tau("wilcoxon", "laplace") ** 2)


def test_a_step_from_the_r_estimate_changes_nothing():
    variance = theory.linearized_variance("logistic", "normal", initial=scores.wilcoxon(), scale=7)
    assert variance == pytest.approx(np.pi / 3)


@pytest.mark.parametrize(
    ("F", "G", "options", "message"),
    [
        ("cauchy", "normal", {"scale": "sd"}, "reference law, cauchy"),
        ("normal", "cauchy", {"scale": "sd", "initial": "cell-medians"}, "error law, cauchy"),
        ("normal", stats.t(2), {}, "finite variance"),
        ("normal", stats.gumbel_r, {"signed": True}, "symmetric error law"),
        (stats.gumbel_l, "normal", {"signed": True}, "symmetric reference law"),
        (
            "normal",
            "normal",
            {"signed": True, "initial": scores.quantile(0.3)},
            "symmetric initial",
        ),
        (
            "logistic",
            stats.dgamma(4),
            {"initial": "cell-medians"},
            "positive density at the median",
        ),
        ("normal", "normal", {"initial": [0.5]}, "how the initial estimate is made"),
        ("normal", "normal", {"initial": "cell-median"}, "Did you mean 'cell-medians'"),
    ],
)
def test_undefined_cases_are_refused(F, G, options, message):
    with pytest.raises(ValueError, match=message):
        theory.linearized_variance(F, G, **options)


def test_there_is_no_efficiency_without_a_bound():
    with pytest.raises(ValueError, match="Fisher information of uniform"):
        theory.linearized_efficiency("logistic", stats.uniform)
