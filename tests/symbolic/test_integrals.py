import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from scipy import stats
from sympy import Lambda, Rational, exp, pi, sqrt

from rankbook import RankbookWarning, scores, symbolic, theory
from rankbook.symbolic import _calculus, _total

t = sp.Symbol("t")
s = sp.Symbol("s", positive=True)
EXPONENTIAL = Lambda(t, exp(-t) * sp.Heaviside(t))
TRIANGLE = Lambda(t, sp.Max(1 - abs(t), 0))
TWO_BLOCKS = Lambda(t, sp.Piecewise((sp.S.Half, (abs(t) > 1) & (abs(t) < 2)), (0, True)))
STUDENT = Lambda(t, 6 * sqrt(3) / (pi * (3 + t**2) ** 2))


@pytest.mark.parametrize(
    ("F", "G", "value"),
    [
        ("normal", None, 1),
        ("logistic", None, Rational(1, 3)),
        ("laplace", None, 1),
        ("cauchy", None, Rational(1, 2)),
        ("normal", "logistic", 1 / sqrt(pi)),
        ("logistic", "normal", 1 / sqrt(pi)),
        ("normal", "laplace", sqrt(2 / pi)),
        ("laplace", "logistic", Rational(1, 2)),
        ("cauchy", "logistic", 1 / pi),
        ("cauchy", "laplace", 2 / pi),
        (STUDENT, None, Rational(2, 3)),
        (Lambda(t, exp(-abs(t) / s) / (2 * s)), "logistic", 1 / (2 * s)),
    ],
)
def test_information(F, G, value):
    assert symbolic.information(F, G) == value


@pytest.mark.parametrize(
    ("score", "value"),
    [
        ("wilcoxon", Rational(1, 12)),
        ("normal", 1),
        (scores.sign(), Rational(1, 4)),
        ("logrank", 1),
        (scores.quantile(0.1), Rational(9, 100)),
        ("bent", Rational(5, 192)),
        (Lambda(t, sp.sign(t - 0.5)), 1),
        (Lambda(t, sp.Min(t, 0.5)), Rational(5, 192)),
    ],
)
def test_score_variance(score, value):
    assert symbolic.score_variance(score) == value


@pytest.mark.parametrize(
    ("score", "G", "value"),
    [
        ("wilcoxon", "cauchy", 1 / (2 * pi)),
        ("wilcoxon", EXPONENTIAL, Rational(1, 2)),
        ("wilcoxon", TRIANGLE, Rational(2, 3)),
        ("sign", STUDENT, 2 * sqrt(3) / (3 * pi)),
        ("logrank", "laplace", sp.log(2)),
        ("logrank", EXPONENTIAL, 1),
        (Lambda(t, t**2 + 5), EXPONENTIAL, Rational(1, 3)),
        (Lambda(t, t**2 + sp.Heaviside(t - 0.25)), "logistic", Rational(1, 6) + Rational(3, 16)),
    ],
)
def test_gamma(score, G, value):
    assert symbolic.gamma(score, G) == value


def test_efficient_score():
    assert symbolic.efficient_score("cauchy")(t) == -sp.sin(2 * pi * t)
    assert symbolic.efficient_score("laplace")(Rational(1, 3)) == -1
    with pytest.raises(ValueError, match="no closed form"):
        symbolic.efficient_score(STUDENT)


def test_no_closed_form_is_announced_every_time():
    for pair in ("normal", "cauchy"), ("cauchy", "normal"):
        with pytest.warns(RankbookWarning, match="no closed form.*30 digits"):
            value = symbolic.information(*pair)
        assert float(value) == pytest.approx(theory.information(*pair), rel=1e-10)


def test_a_quantile_function_without_a_formula():
    with pytest.warns(RankbookWarning, match="no closed form"):
        value = symbolic.information(STUDENT, "logistic")
    assert abs(value - 5 * sqrt(3) / (6 * pi)) < 1e-28
    assert float(value) == pytest.approx(theory.information(stats.t(3), "logistic"), rel=1e-8)


def test_out_of_time_sympy_gives_way_to_quadrature(monkeypatch):
    monkeypatch.setattr(_calculus, "SYMPY_SECONDS", 0.05)
    u = _calculus.u
    term = _calculus.Term(sp.log(u) * sp.sin(2 * pi * u) / (1 + u**3), u, sp.S.Zero, sp.S.One)
    with ThreadPoolExecutor() as pool:
        assert pool.submit(_calculus.closed_form, term).result() is None
    value = _total.total([term], "a test")
    assert abs(value - sp.Integral(term.integrand, (u, 0, 1)).evalf(20)) < 1e-18


def test_a_debuggers_trace_function_is_put_back():
    def tracer(frame, event, arg):
        return None

    before = sys.gettrace()
    sys.settrace(tracer)
    try:
        during = _calculus.within(1, sys.gettrace)
        after = sys.gettrace()
    finally:
        sys.settrace(before)
    assert during is not tracer and after is tracer


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: symbolic.information(EXPONENTIAL), "diverges"),
        (lambda: symbolic.information(TRIANGLE), "diverges"),
        (lambda: symbolic.gamma("normal", EXPONENTIAL), "diverges"),
        (lambda: symbolic.gamma("sign", TWO_BLOCKS), "not defined"),
        (lambda: symbolic.score_variance(Lambda(t, 1 / sqrt(t))), "diverges"),
        (lambda: symbolic.information(Lambda(t, exp(-(t**2)))), "integrate to 1"),
        (lambda: symbolic.information(Lambda(t, t * exp(-(t**2)))), "negative"),
        (lambda: symbolic.information("logistc"), "Did you mean"),
        (lambda: symbolic.information(stats.norm()), "sympy.Lambda"),
        (lambda: symbolic.score_variance(t**2), "sympy.Lambda"),
        (lambda: symbolic.score_variance(scores.Score(abs, name="normal")), "no formula"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
