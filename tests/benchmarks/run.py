"""Time rankbook beside its peers on the same seeded data, and print a Markdown table.

``run.py fit_many "n = 34"`` runs only the rows whose work or peer contains one of those texts.
Each row has a process of its own, so that its peak memory is its own, and one thread. Answers
that disagree stop the run; a missed target is reported and does not.
"""

import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import cases
import numpy as np
import scipy
from measure import HEADER, Row

PLAIN = "the plain `fit`"


def rlm(n, p, target, **options):
    case = partial(cases.against_rlm, n, p)
    return Row(f"`fit`, n = {n:,}, p = {p}", "`RLM`", case, target, **options)


def many(n, score, gain):
    work = f"`fit_many`, n = {n}" + f", {score} scores" * (score != "wilcoxon")
    return Row(work, "a loop over `fit`", partial(cases.many, n, score), 1 / gain)


def option(name, shown, target):
    return Row(f"`fit` with `{shown}`", PLAIN, partial(cases.option, name), target)


def resistant(n, method, **options):
    case = partial(cases.resistant, n, method)
    return Row(f"`resistant_fit`, {method.upper()}, n = {n:,}", PLAIN, case, samples=3, **options)


def rank_scores(n, against, case, target, **options):
    return Row(f"`rank_score_test`, n = {n:,}", against, case, target, samples=3, **options)


def quantreg(n, gain):
    return rank_scores(n, "`rq.test.rank`", partial(cases.against_quantreg, n), 1 / gain)


def tied(n):
    row = rank_scores(n, "a continuous y", partial(cases.rank_score_ties, n), 4)
    return row._replace(work=f"{row.work}, y from 1 to 5")


def gamma(name, *arguments):
    case = partial(cases.gamma, name, arguments)
    return Row(f"`gamma.{name}`, n = 1,000,000", "`searchsorted`", case, 25, samples=3)


ROWS = [
    rlm(34, 4, 0.5, samples=9),
    rlm(1_000, 5, 1.5, samples=9),
    rlm(10_000, 10, 2),
    rlm(100_000, 10, 2),
    rlm(1_000_000, 10, 3, memory_target=1500, samples=3),
    rlm(2_000, 50, 10),
    Row(
        "`fit`, n = 100,000, integer y, two factors",
        "`RLM`",
        partial(cases.against_rlm, 100_000, 5, factors=True),
        10,
    ),
    many(34, "wilcoxon", 6),
    many(136, "wilcoxon", 3),
    many(34, "normal", 3),
    option("cov", 'cov="sandwich"', 1.5),
    option("cluster", "cluster", 1.5),
    option("rounded_to", "rounded_to", 3),
    option("weights", "weights", 5),
    resistant(2_000, "gr"),
    resistant(2_000, "hbr", target=200),
    resistant(20_000, "hbr", memory_target=500),
    Row("`pairwise` by Tukey, 100 levels, n = 3,000", "the fit", cases.tukey, 3),
    quantreg(500, 1),
    quantreg(2_000, 6),
    quantreg(10_000, 25),
    rank_scores(100_000, "itself at 10,000", cases.rank_score_growth, 20, memory_target=500),
    tied(16_000),
    tied(100_000),
    gamma("sievers"),
    gamma("tau", 10),
    Row("`import rankbook`", "`scipy.stats, pandas`", cases.importing, 1.5, samples=3),
]


def main(texts):
    names = [f"{row.work} against {row.against}" for row in ROWS]
    for text in texts:
        if not any(text in name for name in names):
            sys.exit("\n  ".join([f"No row contains {text!r}. The rows are:", *names]))
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")})
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}\n\n{HEADER}"
    )
    for row, name in zip(ROWS, names, strict=True):
        if not texts or any(text in name for text in texts):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                print(process.submit(row.run).result(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
