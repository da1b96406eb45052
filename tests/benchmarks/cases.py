"""The benchmark's cases. Each checks its answer, and returns one row of the table."""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import rankbook as rb


def sample(n, p, factors=False):
    """Normal X and t₃ errors; or dummies for factors of 4 and 3 levels, and a whole-number y."""
    rng = np.random.default_rng((n, p))
    X = rng.normal(size=(n, p))
    if factors:
        X = np.hstack([np.eye(k)[rng.integers(k, size=n), 1:] for k in (4, 3)])
    y = X @ np.linspace(0.5, 1.5, p) + rng.standard_t(3, size=n)
    return np.round(5 * y) if factors else y, X


def seconds(*works, budget=6.0):
    """The median time of each work over at least three rounds, taken in turn."""
    rounds, start = [], time.perf_counter()
    while len(rounds) < 3 or time.perf_counter() - start < budget:
        rounds.append([])
        for work in works:
            begun = time.perf_counter()
            work()
            rounds[-1].append(time.perf_counter() - begun)
    return np.median(rounds, axis=0)


def peak_megabytes():
    """The most memory that this process has held, interpreter and data included."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def row(work, ours, peer, theirs, target, memory=None, memory_target=np.inf):
    def duration(value):
        return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"

    goal = f"{target:.3g}" + (f", {memory_target} MB" if memory_target < np.inf else "")
    missed = ours / theirs > target or (memory or 0) > memory_target
    cells = [work, duration(ours), peer, duration(theirs), f"{ours / theirs:.3g}"]
    cells += [goal + " **missed**" * bool(missed), f"{memory:.0f}" if memory else ""]
    return f"| {' | '.join(cells)} |"


def fit(n, p, target, memory_target=np.inf, factors=False):
    y, X = sample(n, p, factors)
    if factors:  # whole numbers crowd the window of tau, and the fit says so
        warnings.filterwarnings("ignore", "The residuals are so coarsely rounded")
    ours = rb.fit(y, X)
    assert np.isfinite(ours.bse[1:]).all() and ours.duality_gap <= 1e-9
    memory = peak_megabytes()

    from statsmodels.api import RLM  # after the memory is read

    Z = np.column_stack([np.ones(n), X])
    # RLM is another estimator, so its slopes can only be no better on our objective.
    resid = np.sort(y - X @ RLM(y, Z).fit().params[1:])
    assert ours.dispersion <= rb.scores.wilcoxon().standardized(n) @ resid
    mine, theirs = seconds(lambda: rb.fit(y, X).bse, lambda: RLM(y, Z).fit().bse)
    work = f"`fit`, n = {n:,}, " + ("integer y, two factors" if factors else f"p = {p}")
    return row(work, mine, "`RLM`", theirs, target, memory, memory_target)


def rank_score_work(n):
    """Four nuisance slopes, and a fifth column with no effect, which is tested."""
    y, X = sample(n, 5)
    y = y - 1.5 * X[:, 4]
    return y, X, lambda: rb.rank_score_test(y, X, "x5").statistic


def against_quantreg(n, speedup):
    name = f"`rank_score_test`, n = {n:,}"
    probe = ["Rscript", "-e", "library(quantreg)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        return f"| {name} | skipped: needs R and quantreg (Debian: r-cran-quantreg) |||||| "
    y, X, work = rank_score_work(n)
    (mine,) = seconds(work)
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(data := Path(folder, "data.txt"), np.column_stack([y, X]))
        script = Path(__file__).with_name("quantreg.R")
        theirs, statistic = map(float, subprocess.check_output(["Rscript", script, data]).split())
    assert np.isclose(work(), statistic, rtol=1e-6), (work(), statistic)
    return row(name, mine, "`rq.test.rank`", theirs, 1 / speedup, peak_megabytes())


def rank_score_growth():
    large, small = seconds(rank_score_work(100_000)[2], rank_score_work(10_000)[2])
    name = "`rank_score_test`, n = 100,000"
    return row(name, large, "itself at 10,000", small, 20, peak_megabytes(), 500)


def gamma(name, *arguments):
    resid = np.random.default_rng(0).standard_t(3, size=10**6)
    s, t = np.sort(resid), 1.0
    work = partial(getattr(rb.gamma, name), resid, *arguments)
    limit = {"sievers": rb.theory.gamma, "tau": rb.theory.tau}[name]
    assert np.isclose(work(), limit("wilcoxon", stats.t(3)), rtol=0.01)
    mine, theirs = seconds(work, lambda: np.searchsorted(s, s + t))
    name = f"`gamma.{name}`, n = 1,000,000"
    return row(name, mine, "`searchsorted`", theirs, 25, peak_megabytes())


def importing():
    def load(names):
        return partial(subprocess.check_call, [sys.executable, "-c", f"import {names}"])

    mine, theirs = seconds(load("rankbook"), load("scipy.stats, pandas"), budget=15)
    return row("`import rankbook`", mine, "`scipy.stats, pandas`", theirs, 1.5)


GROUPS = {
    "fit": [
        partial(fit, 34, 4, 0.5),
        partial(fit, 1_000, 5, 1.5),
        partial(fit, 10_000, 10, 2),
        partial(fit, 100_000, 10, 2),
        partial(fit, 1_000_000, 10, 3, 1500),
        partial(fit, 2_000, 50, 10),
        partial(fit, 100_000, 5, 10, factors=True),
    ],
    "rankscores": [
        partial(against_quantreg, 500, 1),
        partial(against_quantreg, 2_000, 6),
        partial(against_quantreg, 10_000, 25),
        rank_score_growth,
    ],
    "gamma": [partial(gamma, "sievers"), partial(gamma, "tau", 10)],
    "import": [importing],
}
