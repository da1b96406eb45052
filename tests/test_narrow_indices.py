"""In a browser NumPy's indices have 32 bits, too few to count the pairs among 70,000 rows.

Here the library is given a NumPy whose arrays refuse to compute an integer that large.
"""

import sys

import numpy as np
import pytest

import rankbook as rb
from rankbook._solvers.steps import count_crossings

N = 70_000


class Narrow(np.ndarray):
    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        if "out" in options:
            options["out"] = tuple(map(plain, options["out"]))
        options = {name: plain(value) for name, value in options.items()}
        return narrow(getattr(ufunc, method)(*map(plain, inputs), **options))

    def searchsorted(self, *args, **options):
        return narrow(super().searchsorted(*args, **options))

    def nonzero(self):
        return narrow(super().nonzero())

    def dot(self, other):
        return narrow(plain(self).dot(other))


def plain(value):
    return value.view(np.ndarray) if isinstance(value, Narrow) else value


def narrow(value):
    if type(value) is tuple:
        return tuple(map(narrow, value))
    is_index = isinstance(value, np.ndarray | np.integer) and value.dtype == np.intp
    if is_index and np.abs(plain(value)).max(initial=0) >= 2**31:
        raise OverflowError("This integer needs more than 32 bits.")
    return value.view(Narrow) if type(value) is np.ndarray and value.ndim else value


class NarrowNumPy:
    def __getattr__(self, name):
        item = getattr(np, name.replace("empty", "zeros"))  # what `empty` holds is arbitrary
        if not callable(item) or isinstance(item, type | np.ufunc):
            return item
        return lambda *args, **options: narrow(item(*args, **options))


WORK = {
    "fit": lambda y, x: rb.fit(y, x, intercept="hodges-lehmann").conf_int(method="rank"),
    "normal scores": lambda y, x: rb.fit(y, x > 0, score="normal").bse,
    "sign scores": lambda y, x: rb.fit(y, x, score="sign").bse,
    "one sample": lambda y, x: rb.hodges_lehmann(y).conf_int(),
    "two samples": lambda y, x: rb.hodges_lehmann(y, x).conf_int(),
    "tied samples": lambda y, x: rb.hodges_lehmann(y.round(2), x.round(2)).conf_int(),
    "tau": lambda y, x: [rb.gamma.tau(y, 1, method=name) for name in ("antille", "schweder")],
    "crossings": lambda y, x: count_crossings(y, x, -np.inf, np.inf),
    "aligned test": lambda y, x: rb.aligned_rank_test(y, x, "x1").statistic,
    "rank-score test": lambda y, x: rb.rank_score_test(y, x, "x1").statistic,
    "linearized": lambda y, x: rb.linearized_fit(y, x).bse,
    "sandwich": lambda y, x: rb.fit(y, x, cluster=np.arange(N) // 2).bse,
    "rounded": lambda y, x: rb.fit(y.round(), x, rounded_to=1, cov="sandwich").bse,
    "weights": lambda y, x: rb.fit(y, x, weights=np.exp(x / 4), cov="sandwich").bse,
    "gr": lambda y, x: rb.resistant_fit(y, x, method="gr").bse,
    "hbr": lambda y, x: rb.resistant_fit(y, x).bse,
    "quantile": lambda y, x: rb.quantile_fit(y, x, q=0.3).bse,
    "cautions": lambda y, x: len(rb.fit(y, x).cautions),
}


@pytest.fixture
def narrow_numpy(monkeypatch):
    for name, module in list(sys.modules.items()):
        if name.startswith("rankbook.") and vars(module).get("np") is np:
            monkeypatch.setattr(module, "np", NarrowNumPy())


def test_an_overflow_would_be_noticed():
    with pytest.raises(OverflowError):
        NarrowNumPy().arange(N).sum()


@pytest.mark.parametrize("name", WORK)
def test_no_integer_array_needs_64_bits(name, narrow_numpy):
    assert np.isfinite(WORK[name](*np.random.default_rng(0).normal(size=(2, N)))).all()
