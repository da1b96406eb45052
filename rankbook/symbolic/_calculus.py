"""Definite integrals: by sympy within a time limit, and otherwise to many digits by mpmath."""

import inspect
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from types import FrameType
from typing import Any, NamedTuple

import mpmath
import sympy as sp

x = sp.Symbol("x", real=True)
u = sp.Symbol("u", positive=True)

DIGITS = 30
SYMPY_SECONDS = 5.0  # processor time for one attempt at a closed form
MPMATH_SECONDS = 60.0


class _OutOfTime(BaseException):
    """Not an Exception, so that no handler inside sympy swallows it."""


def within(seconds: float, compute: Callable[[], Any]) -> Any:
    """Return ``compute()``, or None if it takes too long or sympy cannot do it.

    A trace function watches the clock, since unlike a signal it works in any thread and on Windows.
    """
    deadline, calls = time.process_time() + seconds, 0

    def watch(frame: FrameType, event: str, arg: object) -> None:
        nonlocal calls
        calls += 1
        if calls % 256 or time.process_time() < deadline:
            return
        # An exception raised in a generator that is being closed would be ignored.
        ours = frame.f_globals.get("__name__", "").startswith(("sympy", "mpmath"))
        if ours and not frame.f_code.co_flags & inspect.CO_GENERATOR:
            raise _OutOfTime
        calls -= 1

    previous, precision = sys.gettrace(), mpmath.mp.prec
    sys.settrace(watch)
    try:
        return compute()
    except (_OutOfTime, NotImplementedError, RecursionError, sp.PolynomialError, sp.PoleError):
        return None
    finally:
        sys.settrace(previous)
        mpmath.mp.prec = precision


class Numerical(sp.Function):
    """The base of functions that have no formula, only a numerical ``implementation``."""

    implementation: Callable[[Any], Any]

    def _eval_evalf(self, prec: int) -> Any:
        if not self.args[0].is_number:
            return None
        with mpmath.workprec(prec + 20):
            return sp.Float(self.implementation(to_mpmath(self.args[0])), precision=prec)


def numerical_function(implementation: Callable[[Any], Any]) -> Any:
    """Wrap a function of one mpmath number so that it can stand in an expression."""
    name = f"numerical_{id(implementation)}"
    return type(name, (Numerical,), {"implementation": staticmethod(implementation)})


def compiled(variable: Any, formula: Any) -> Callable[[Any], Any]:
    """Return a formula as a function of one mpmath number."""
    ours = {type(f).__name__: f.implementation for f in formula.atoms(Numerical)}
    return sp.lambdify(variable, formula, [ours, "mpmath"])


def digits_of(number: Any) -> int:
    """Return the number of significant digits that a Float carries."""
    return len(Decimal(str(number)).as_tuple().digits) if number else DIGITS


class Term(NamedTuple):
    """The integral of ``integrand`` over ``variable`` from ``lo`` to ``hi``."""

    integrand: Any
    variable: Any
    lo: Any
    hi: Any


def over_u(integrand: Any, lo: Any, hi: Any) -> Term:
    """Return an integral over u; one with a normal quantile in it goes over x, with u = Phi(x)."""
    if not integrand.has(sp.erfinv):
        if integrand.has(sp.log(1 - u)):  # sympy would take it through the logarithm of u - 1
            return Term(integrand.subs(u, 1 - u), u, 1 - hi, 1 - lo)
        return Term(integrand, u, lo, hi)
    cdf = (1 + sp.erf(x / sp.sqrt(2))) / 2
    integrand = integrand.subs(u, cdf).replace(sp.erfinv, lambda a: sp.erfinv(sp.expand(a)))
    ends = (sp.sqrt(2) * sp.erfinv(2 * end - 1) for end in (lo, hi))
    return Term(integrand * cdf.diff(x), x, *ends)


def to_mpmath(number: Any) -> Any:
    """Return a real sympy number, which may be infinite, at the working precision."""
    return mpmath.mpf(float(number) if number.is_infinite else sp.N(number, mpmath.mp.dps + 10))


def quadrature(term: Term, digits: int) -> Any:
    """Integrate by tanh-sinh quadrature, evaluating with twice the digits against cancellation."""
    function = compiled(term.variable, term.integrand)
    deadline = time.process_time() + MPMATH_SECONDS / 2

    def guarded(point: Any) -> Any:
        if time.process_time() > deadline:
            raise TimeoutError(
                "sympy found no closed form, and high-precision quadrature is too slow here. "
                "rankbook.theory computes the same integrals in double precision."
            )
        with mpmath.workdps(2 * digits + 10):
            try:
                value = mpmath.re(function(point))
            except (ZeroDivisionError, OverflowError):
                return 0
        return value if mpmath.isfinite(value) else 0  # a node that has rounded to an end

    with mpmath.workdps(digits):
        lo, hi = to_mpmath(term.lo), to_mpmath(term.hi)
        # Far out, a doubly exponential tail is nothing, and takes for ever to evaluate.
        if any(inner.args[0].has(sp.exp) for inner in term.integrand.atoms(sp.exp)):
            lo, hi = max(lo, -2000), min(hi, 2000)
        inside = [point for point in (-8, 0, 8) if lo < point < hi]
        return mpmath.quad(guarded, [lo, *inside, hi])


@lru_cache(maxsize=1024)
def many_digits(term: Term) -> Any:
    """Return the digits on which two precisions agree; for a divergent integral they do not."""
    coarse, fine = quadrature(term, DIGITS + 2), quadrature(term, DIGITS + 10)
    with mpmath.workdps(DIGITS + 10):
        if abs(fine) < 10.0**-DIGITS:
            return sp.Float(0, DIGITS)
        digits = int(-mpmath.log10(abs(coarse / fine - 1) + 10.0 ** -(DIGITS + 1)))
    return sp.Float(fine, min(digits, DIGITS)) if digits >= 8 else sp.nan


def hopeless(integrand: Any) -> bool:
    """Tell whether this is a kind of integrand on which sympy only runs out of time."""
    nested = any(f.args[0].has(sp.erf) for f in integrand.atoms(sp.sin, sp.cos, sp.tan, sp.log))
    return bool(nested or integrand.has(Numerical, sp.erfinv))


@lru_cache(maxsize=1024)
def closed_form(term: Term) -> Any:
    """Return sympy's value, or None if it finds none or quadrature contradicts it."""
    if term.integrand == 0:
        return sp.S.Zero
    if hopeless(term.integrand):
        return None
    value = within(SYMPY_SECONDS, lambda: sp.integrate(term.integrand, term[1:]))
    if value is None or value.has(sp.Integral, sp.Limit, sp.AccumBounds, sp.nan):
        return None
    if value.is_finite and abs(complex(value) - quadrature(term, 10)) <= 1e-6 * (1 + abs(value)):
        return value
    check = many_digits(term)
    if check is sp.nan:
        return value
    return value if value.is_finite and abs(value - check) <= 1e-7 * abs(check) else None


def tidy(value: Any) -> Any:
    """Simplify an exact value, and give an inexact one the precision of its weakest part."""
    if value.has(sp.Float, Numerical):
        return sp.N(value, min([DIGITS, *map(digits_of, value.atoms(sp.Float))]))
    simpler = within(SYMPY_SECONDS, lambda: _shortest(value))
    return value if simpler is None else simpler


def _shortest(value: Any) -> Any:
    forms = [sp.simplify(value)]
    if forms[0].has(sp.gamma):  # simplify overlooks some factors that two gamma functions share
        forms.append(sp.factor(sp.expand_func(forms[0])))
    return min(forms, key=sp.count_ops)
