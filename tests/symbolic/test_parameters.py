"""A formula in free parameters is true wherever it claims to be."""

import pytest
import sympy as sp
from scipy import stats
from sympy import Lambda, Max, Min, Piecewise, Rational, exp

from rankbook import scores, symbolic, theory
from rankbook.symbolic import _total

t, r = sp.symbols("t r")
k, s = sp.symbols("k s", positive=True)
HALF = sp.S.Half
CLIPPED = Lambda(t, Max(-k, Min(t - HALF, k)))
GAMMA = Lambda(t, Piecewise((t ** (k - 1) * exp(-t) / sp.gamma(k), t > 0), (0, True)))
HEIGHT = sp.gamma((k + 1) / 2) / (sp.sqrt(k * sp.pi) * sp.gamma(k / 2))
STUDENT = Lambda(t, HEIGHT * (1 + t**2 / k) ** (-(k + 1) / 2))
LAPLACE = Lambda(t, exp(-abs(t) / s) / (2 * s))


def at(formula, symbol, *values):
    return [formula.subs(symbol, Rational(value)) for value in values]


def test_a_corner_that_is_a_symbol():
    expected = Piecewise((k**2 - 4 * k**3 / 3, k < HALF), (Rational(1, 12), True))
    values = "1/100", "1/4", "49/100", "1/2", "7/10", "40"
    assert at(symbolic.score_variance(CLIPPED), k, *values) == at(expected, k, *values)


def test_gamma_of_a_corner_that_is_a_symbol():
    formula = symbolic.gamma(CLIPPED, "laplace")
    for value in 0.1, 0.45, 0.5, 2:
        score = scores.winsorized(max(0.5 - value, 0), min(0.5 + value, 1))
        assert float(at(formula, k, str(value))[0]) == pytest.approx(theory.gamma(score, "laplace"))


def test_a_jump_that_is_a_symbol_with_no_assumptions():
    formula = symbolic.score_variance(Lambda(t, sp.Heaviside(t - r)))
    assert at(formula, r, -1, 0, "1/5", 1, 3) == [0, 0, Rational(4, 25), 0, 0]


def test_student():
    assert sp.cancel(symbolic.information(STUDENT) - (k + 1) / (k + 3)) == 0


def test_the_information_of_the_gamma_law_carries_its_condition():
    assert symbolic.information(GAMMA) == Piecewise((1 / (k - 2), k > 2))


def test_the_square_of_the_gamma_density():
    formula = symbolic.gamma("wilcoxon", GAMMA)
    assert at(formula, k, "1/3", "1/2") == [sp.nan, sp.nan]
    for value in 0.75, 1, 4:
        expected = theory.gamma("wilcoxon", stats.gamma(value))
        assert float(at(formula, k, value)[0]) == pytest.approx(expected)


def test_a_power_that_may_not_be_square_integrable():
    formula = symbolic.score_variance(Lambda(t, t**-k))
    assert at(formula, k, "1/4", "1/2", "3/4", 2) == [Rational(2, 9), sp.nan, sp.nan, sp.nan]


def test_an_exponent_of_either_sign():
    formula = symbolic.score_variance(Lambda(t, t**r))
    assert at(formula, r, -1, "-1/4", 0, 2) == [sp.nan, Rational(2, 9), 0, Rational(4, 45)]


def test_a_scale_with_no_assumptions():
    assert symbolic.information(LAPLACE.subs(s, r)) == Piecewise((1 / r**2, r > 0))


def test_two_corners():
    formula = symbolic.score_variance(Lambda(t, Max(s, Min(t, k))))
    for lo, hi in (0.1, 0.8), (0.6, 0.7), (0.25, 1), (0.25, 3):
        value = formula.subs({s: Rational(str(lo)), k: Rational(str(hi))})
        assert float(value) == pytest.approx(scores.winsorized(lo, min(hi, 1)).variance)
    assert formula.subs({s: HALF, k: HALF / 2}) == 0


def test_a_pole_that_may_lie_inside():
    formula = symbolic.score_variance(Lambda(t, 1 / (t - k)))
    assert at(formula, k, "1/2", 1) == [sp.nan, sp.nan]
    assert complex(at(formula, k, 2)[0]) == pytest.approx(float(HALF - sp.log(2) ** 2))


def test_two_parameters():
    formula = symbolic.gamma(CLIPPED, LAPLACE).subs(s, 2)
    assert at(formula, k, "1/4", 1) == [Rational(3, 32), Rational(1, 8)]


def test_a_formula_that_always_holds_has_no_condition():
    assert symbolic.efficient_score(LAPLACE)(Rational(1, 3)) == -1 / s
    x = sp.Symbol("x", real=True)  # the name of our own variable of integration
    assert symbolic.score_variance(Lambda(t, x * t)) == x**2 / 12


def test_a_formula_that_is_true_for_some_values_only_is_refused(monkeypatch):
    def excess(term):
        (parameter,) = term.integrand.free_symbols - {term.variable}
        return Max(parameter - 3, 0)

    formula = _total.formula
    monkeypatch.setattr(_total, "formula", lambda term: formula(term) + excess(term))
    with pytest.raises(ValueError, match="quadrature does not confirm"):
        symbolic.score_variance(Lambda(t, t**k))
