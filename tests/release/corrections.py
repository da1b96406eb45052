"""The exceptions to the guard: results that the release got wrong.

Each is a pair of expressions that must be equal today, and were not in the release.
"""

import sys

import numpy as np
import pandas as pd
import polars as pl
import sympy as sp

import rankbook as rb

rng = np.random.default_rng(0)
d = pd.DataFrame(rng.uniform(1, 2, size=(40, 3)), columns=["y", "x", "z"])
u, k = sp.Symbol("u"), sp.Symbol("k", positive=True)


def slope(formula, data=d):
    w, log = d.z, np.log10  # noqa: F841 (the formulas use them)
    return rb.fit(formula, data).params.iloc[-1]


def rank_sum(y):
    return rb.rank_statistic(y, [1, 2, 4, 8], [0.0])[0]


def mistyped(fit):
    plant = rb.datasets.load("stackloss")
    plant.loc[0, "stack_loss"] = 420
    return round(fit("stack_loss ~ air_flow", plant).bse.iloc[1], 1)


CORRECTED = {
    "arithmetic on the left": lambda: (slope("y - x ~ z"), slope("I(y - x) ~ z")),
    "a caller's Series": lambda: (slope("y ~ I(x * w)", d.sort_values("x")), slope("y ~ I(x * z)")),
    "a caller's function": lambda: (slope("y ~ log(x)"), slope("y ~ np.log10(x)")),
    "exp10": lambda: (slope("y ~ exp10(x)"), slope("y ~ I(10**x)")),
    "the names of a polars table": lambda: (
        rb.fit(d.y.to_numpy(), pl.DataFrame({"x2": d.x, "x1": d.z})).drop_test("x1").pvalue,
        rb.fit("y ~ x + z", d).drop_test("z").pvalue,
    ),
    "ties after a subtraction": lambda: (
        rank_sum(abs(np.array([0.5, 0.825, 0.375, 0.5]) - [0.525, 0.775, 0.325, 0.55])),
        rank_sum([1, 3, 3, 3]),
    ),
    "a symbolic breakpoint": lambda: (
        rb.symbolic.score_variance(sp.Lambda(u, sp.Max(-k, sp.Min(u - sp.S.Half, k)))).subs(
            k, 0.25
        ),
        1 / 24,
    ),
    "one step from a bad start": lambda: (mistyped(rb.one_step_fit), mistyped(rb.fit)),
}

if __name__ == "__main__":
    right = [name for name, pair in CORRECTED.items() if np.isclose(*map(float, pair()))]
    sys.stdout.write("\n".join(right))
