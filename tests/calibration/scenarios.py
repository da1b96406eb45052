"""The data of the calibration study. The first column of X is the one that is studied."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats

LAWS = {"Normal": stats.norm(), "t₃": stats.t(3), "Lognormal": stats.lognorm(1)}


@dataclass
class Data:
    """A sample and its truth: the q-th quantile of y is (slope + fan * law.ppf(q)) * x + const."""

    y: np.ndarray
    X: np.ndarray
    law: object = LAWS["Normal"]
    slope: float = 0.0
    fan: float = 0.0
    cluster: np.ndarray | None = None
    frame: pd.DataFrame | None = None
    fits: dict = field(default_factory=dict)


def one_law(name, n, p):
    def draw(rng):
        return Data(LAWS[name].rvs(n, random_state=rng), rng.normal(size=(n, p)), LAWS[name])

    return f"{name}, n = {n}, p = {p}", draw


def fan(n):
    def draw(rng):
        x = rng.lognormal(0, 0.5, n)
        return Data(x * rng.standard_t(3, n), x[:, None], LAWS["t₃"], fan=1.0)

    return f"Fan, n = {n}", draw


def groups(first, second, sd):
    def draw(rng):
        x = np.repeat([0.0, 1.0], [first, second])
        return Data(rng.normal(size=len(x)) * (1 + (sd - 1) * x), x[:, None], fan=sd - 1.0)

    return f"Groups of {first} and {second}, sd 1 and {sd}", draw


def clusters(count, rounded=False):
    def draw(rng):
        g = np.repeat(np.arange(count), 8)
        x, y = rng.normal(size=count)[g], rng.normal(size=count)[g] + rng.standard_t(3, len(g))
        slope = 0.2 * rounded
        return Data((slope * x + y).round() if rounded else y, x[:, None], slope=slope, cluster=g)

    return f"{count} clusters of 8{', rounded' * rounded}", draw


def rounded(n, slope):
    def draw(rng):
        x = rng.normal(size=n)
        return Data((slope * x + rng.normal(size=n)).round(), x[:, None], slope=slope)

    return f"Rounded, n = {n:,}, slope {slope}", draw


def rounded_groups(size, shift):
    def draw(rng):
        x = np.repeat([0.0, 1.0], size)
        return Data((shift * x + rng.normal(size=2 * size)).round(), x[:, None], slope=shift)

    return f"Rounded, groups of {size}, shift {shift}", draw


def binary(n):
    def draw(rng):
        x = rng.uniform(size=n)
        return Data(1.0 * (rng.uniform(size=n) < 0.3 + 0.4 * x), x[:, None], slope=0.4)

    return f"Binary, n = {n}", draw


def bad_leverage(n, share):
    def draw(rng):
        x, y, bad = rng.normal(size=n), rng.normal(size=n), np.arange(n) < share * n
        return Data(y + 10 * bad, (x + 8 * bad)[:, None])

    return f"{share:.0%} bad leverage, n = {n}", draw


def layout(sizes, sds):
    """A factor `a` with these sizes and spreads, crossed evenly with a factor `b` of two levels."""

    def draw(rng):
        a = np.repeat(np.arange(len(sizes)), sizes)
        y = rng.normal(size=len(a)) * np.array(sds)[a]
        labels = {"a": np.array(list("ABCDEF"))[a], "b": np.resize(["u", "v"], len(a))}
        return Data(y, np.eye(len(sizes))[a][:, 1:], frame=pd.DataFrame({"y": y, **labels}))

    def text(values):
        return "/".join(map(str, values))

    return f"Layout of {text(sizes)}, sd {text(sds)}", draw
