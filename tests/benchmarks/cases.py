"""The benchmark's cases. Each draws a sample, checks its answers, and times them."""

import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Timing, Unavailable, peak_megabytes, seconds
from scipy import stats

import rankbook as rb


def sample(rng, n, p, factors=False):
    """Normal X and t₃ errors; or dummies for factors of 4 and 3 levels, and a whole-number y."""
    X = rng.normal(size=(n, p))
    if factors:
        X = np.hstack([np.eye(k)[rng.integers(k, size=n), 1:] for k in (4, 3)])
    y = X @ np.linspace(0.5, 1.5, p) + rng.standard_t(3, size=n)
    return np.round(5 * y) if factors else y, X


def checked(fit):
    assert np.isfinite(fit.bse[1:]).all() and fit.duality_gap <= 1e-9
    return fit


def against_rlm(n, p, rng, factors=False):
    y, X = sample(rng, n, p, factors)
    if factors:  # whole numbers crowd the window of tau, and the fit says so
        warnings.simplefilter("ignore", rb.RankbookWarning)
    ours, memory = checked(rb.fit(y, X)), peak_megabytes()

    from statsmodels.api import RLM  # after the memory is read

    Z, slopes = np.column_stack([np.ones(n), X]), []

    def theirs():
        fit = RLM(y, Z).fit()
        slopes[:] = fit.params[1:]
        return fit.bse

    times = seconds(lambda: rb.fit(y, X).bse, theirs)
    # RLM is another estimator, so its slopes can only be no better on our objective.
    assert ours.dispersion <= rb.scores.wilcoxon().standardized(n) @ np.sort(y - X @ slopes)
    return Timing(*times, memory)


def many(n, score, rng):
    """2,000 responses. The loop is timed on every tenth, and its time multiplied by ten."""
    X, Y, found = rng.normal(size=(n, 4)), rng.standard_t(3, size=(n, 2000)), {}
    together, loop = seconds(
        lambda: found.update(together=rb.fit_many(Y, X, score=score).bse),
        lambda: found.update(loop=[rb.fit(y, X, score=score).bse for y in Y.T[::10]]),
    )
    assert np.allclose(found["together"][::10], found["loop"], rtol=1e-8, atol=0)
    return Timing(together, 10 * loop, peak_megabytes())


def option(name, rng, n=100_000):
    """The plain fit is to the response before any rounding."""
    y, X = sample(rng, n, 10)
    values = {
        "cov": "sandwich",
        "cluster": rng.integers(n // 20, size=n),
        "rounded_to": 1,
        "weights": rng.uniform(0.2, 1, size=n),
    }
    work = partial(rb.fit, y.round() if name == "rounded_to" else y, X, **{name: values[name]})
    # Several rounds: a process's first fit is a third slower, even plain against plain.
    times = seconds(lambda: checked(work()), lambda: rb.fit(y, X).bse, budget=4)
    return Timing(*times, peak_megabytes())


def resistant(n, method, rng):
    y, X = sample(rng, n, 3)
    rb.resistant_fit(y[:50], X[:50], method=method)  # so that no import is timed
    work = partial(rb.resistant_fit, y, X, method=method)
    (ours,), (plain,) = seconds(lambda: checked(work())), seconds(lambda: rb.fit(y, X).bse)
    return Timing(ours, plain, peak_megabytes())


def tukey(rng):
    data = pd.DataFrame({"y": rng.standard_t(3, size=3000), "g": rng.integers(100, size=3000)})
    fit = rb.fit("y ~ C(g)", data)
    assert fit.pairwise("g").pvalue.between(0, 1).sum() == 4950
    times = seconds(lambda: fit.pairwise("g"), lambda: rb.fit("y ~ C(g)", data).bse)
    return Timing(*times, peak_megabytes())


def rank_score_data(rng, n, effect=1.0):
    """Four nuisance slopes, and a fifth column with no effect, which is tested."""
    X = rng.normal(size=(n, 5))
    return effect * X[:, :4] @ [0.5, 0.75, 1, 1.25] + rng.standard_t(3, size=n), X


def statistic(y, X):
    value = rb.rank_score_test(y, X, "x5").statistic
    assert value < stats.chi2.isf(1e-5, 1)
    return value


def against_quantreg(n, rng):
    probe = ["Rscript", "-e", "stopifnot(nzchar(system.file(package = 'quantreg')))"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        raise Unavailable("needs R and quantreg (Debian: r-cran-quantreg)")
    y, X = rank_score_data(rng, n)
    (ours,) = seconds(partial(statistic, y, X))
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(data := Path(folder, "data.txt"), np.column_stack([y, X]))
        script = Path(__file__).with_name("quantreg.R")
        theirs, value = map(float, subprocess.check_output(["Rscript", script, data]).split())
    assert np.isclose(statistic(y, X), value, rtol=1e-6)
    return Timing(ours, theirs, peak_megabytes())


def rank_score_growth(rng):
    works = [partial(statistic, *rank_score_data(rng, n)) for n in (100_000, 10_000)]
    return Timing(*seconds(*works), peak_megabytes())


def rank_score_ties(n, rng):
    """Weak slopes are the hard case: most regression quantiles are level, and rest on ties."""
    y, X = rank_score_data(rng, n, effect=0.15)
    grades = np.clip(np.round(3 + y / 1.2), 1, 5)
    times = seconds(partial(statistic, grades, X), partial(statistic, y, X))
    return Timing(*times, peak_megabytes())


def gamma(name, arguments, rng):
    resid = rng.standard_t(3, size=10**6)
    s, t = np.sort(resid), 1.0
    work = partial(getattr(rb.gamma, name), resid, *arguments)
    limit = {"sievers": rb.theory.gamma, "tau": rb.theory.tau}[name]
    assert np.isclose(work(), limit("wilcoxon", stats.t(3)), rtol=0.01)
    return Timing(*seconds(work, lambda: np.searchsorted(s, s + t)), peak_megabytes())


def importing(rng):
    def load(names):
        return partial(subprocess.check_call, [sys.executable, "-c", f"import {names}"])

    return Timing(*seconds(load("rankbook"), load("scipy.stats, pandas")))
