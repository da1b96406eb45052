"""A user's program, written against the release. The tests run it there and here.

As a script it writes, to the folder that it is given, the public surface, the results as pickles,
and all that can be read off those results.
"""

import dataclasses
import inspect
import pickle
import re
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import sympy as sp
from scipy import stats

import rankbook as rb

tobacco, poisons, plant, engel = map(rb.datasets.load, ["tobacco", "poisons", "stackloss", "engel"])
BURN = "log_burn ~ nitrogen + chlorine + potassium"
y, X = tobacco["log_burn"].to_numpy(), tobacco[["nitrogen", "chlorine", "potassium"]].to_numpy()
e = y - X @ [-0.55, -0.44, 0.22]
gaps = tobacco.assign(chlorine=tobacco["chlorine"].mask(tobacco.index == 4), twice=2 * X[:, 0])
coded = poisons.assign(
    dose=np.arange(48) % 5, early=np.arange(48) % 3 == 0, block=np.arange(48) % 4
)
CURVED = "np.log(burntime) ~ center(nitrogen) + poly(chlorine, 2) + bs(potassium, df=4)"


def cube(u):
    return (u - 0.5) ** 3


def trial(rng):
    return {"slope": rb.fit(rng.standard_t(3, 30), X).params[1], "draw": rng.random()}


# For each fit: how to make it, new rows, and a factor whose levels to compare.
FITS = {
    "formula": (lambda: rb.fit(BURN, tobacco), tobacco[:3], None),
    "arrays": (lambda: rb.fit(y, X, score="normal", intercept="hodges-lehmann"), X[:3], None),
    "frame": (lambda: rb.fit(poisons["time"], poisons[["poison", "treat"]]), poisons[::9], "treat"),
    "location": (lambda: rb.fit(y, None, tau=0.3), None, None),
    "factors": (lambda: rb.fit("time ~ poison * treat", poisons), poisons[::9], "poison"),
    "codes": (lambda: rb.fit("time ~ C(block) + early + I(dose**2)", coded), coded[:7], "block"),
    "transforms": (lambda: rb.fit(CURVED, tobacco, score="sign"), tobacco[:3], None),
    "gaps": (lambda: rb.fit(f"{BURN} + twice", gaps, tau="sievers"), gaps[:3], None),
    "own score": (lambda: rb.fit(y, X, score=rb.scores.Score(cube)), X[:3], None),
    "bent": (lambda: rb.fit(y, X, score=rb.scores.bent()), X[:3], None),
    "winsorized": (lambda: rb.fit(y, X, score=rb.scores.winsorized(0.1, 0.8)), X[:3], None),
    "quantile": (lambda: rb.fit(y, X, score=rb.scores.quantile(0.7)), X[:3], None),
    "log F": (lambda: rb.fit(y, X, score=rb.scores.log_f(1, 0.5)), X[:3], None),
    "linearized": (lambda: rb.linearized_fit(BURN, tobacco), tobacco[:3], None),
    "signed": (lambda: rb.linearized_fit(y, X, signed=True, scale="sd"), X[:3], None),
    "t reference": (
        lambda: rb.linearized_fit(y, X, reference=stats.t(9), initial="least-absolute-deviations"),
        X[:3],
        None,
    ),
    "one step": (lambda: rb.one_step_fit("food_exp ~ income", engel), engel[:3], None),
}
OTHERS = {
    "summary": lambda: rb.fit(BURN, tobacco).summary(),
    "drop test": lambda: rb.fit(BURN, tobacco).drop_test("nitrogen = chlorine"),
    "anova": lambda: rb.anova("time ~ poison * treat", poisons),
    "centre": lambda: rb.hodges_lehmann(engel["income"]),
    "small centre": lambda: rb.hodges_lehmann(y[:9]),
    "shift": lambda: rb.hodges_lehmann(engel["income"], engel["food_exp"]),
    "process": lambda: rb.regression_rank_scores(BURN, tobacco),
    "tied process": lambda: rb.regression_rank_scores("stack_loss ~ air_flow", plant),
    "rank-score test": lambda: rb.rank_score_test(BURN, tobacco, "potassium", score="normal"),
    "rank-score interval": lambda: rb.rank_score_interval(BURN, tobacco, "potassium"),
    "aligned test": lambda: rb.aligned_rank_test(y, X, "x3", initial="r-estimate"),
    "Kolmogorov test": lambda: rb.ranktests.kolmogorov_smirnov_test(y, X, "x3"),
    "rank statistic": lambda: rb.rank_statistic(y, X, [0, 0, 0.2]),
    "step path": lambda: rb.linearity.step_path(y, X[:, 0], [0]),
    "remainder": lambda: rb.linearity.sup_remainder(y, X[:, 0], [0], gamma=1),
    "design check": lambda: rb.linearity.check_design(BURN, tobacco),
    "tau": lambda: [rb.gamma.tau(e, 3, score=score) for score in ("wilcoxon", "sign", "logrank")],
    "gammas": lambda: [rb.gamma.sievers(e), rb.gamma.schweder(e), rb.gamma.lehmann(e)],
    "gamma's error": lambda: rb.gamma.inference(e, 3),
    "invert": lambda: rb.intervals.invert(e, X[:, 0], 1.0),
    "kappa": lambda: rb.intervals.kappa(BURN, tobacco),
    "cross-information": lambda: rb.cross_information("food_exp ~ income", engel),
    "rivals": lambda: [
        rb.crossinfo.bootstrap(y, X, replications=20, seed=1),
        rb.crossinfo.interval_length(y, X),
        rb.crossinfo.perturbation(y, X),
        rb.crossinfo.window(y, X),
    ],
    "efficient score": lambda: rb.scores.from_distribution(stats.t(5)),
    "score of a mixture": lambda: rb.scores.from_distribution(
        stats.Mixture([stats.Normal(), 3 * stats.Normal()], weights=[0.9, 0.1])
    ),
    "score of a variable": lambda: rb.scores.from_distribution(2 * stats.Normal()),
    "theory": lambda: [
        rb.theory.efficiency("wilcoxon", stats.t(3)),
        rb.theory.gamma("normal", "logistic"),
        rb.theory.linearized_variance("logistic", "laplace"),
        rb.theory.local_power("wilcoxon", "normal", 0.3, 50),
    ],
    "symbolic": lambda: float(sp.N(rb.symbolic.gamma("wilcoxon", "logistic"))),
    "simulation": lambda: rb.simulate(trial, 12, seed=(4, 2)),
}


def make(name):
    with warnings.catch_warnings(action="ignore"):
        return FITS[name][0]() if name in FITS else OTHERS[name]()


def read(name, result):
    """All that a user can read off a result, as plain values by name."""
    with warnings.catch_warnings(action="ignore"):
        found = {key: getattr(result, key) for key in attributes(result)} | uses(name, result)
    plain = {key: flatten(value) for key, value in found.items() if not callable(value)}
    return plain or {"value": flatten(result)}


def attributes(result):
    if not type(result).__module__.startswith("rankbook"):
        return []
    return [name for name in dir(result) if not name.startswith("_")]


def uses(name, result):
    if name in FITS:
        _, new, factor = FITS[name]
        last = result.to_frame().dropna().index[-1]
        found = {
            "table": result.to_frame(0.1),
            "covariance": result.cov_params(),
            "summary()": result.summary(),
            "Wald test": result.wald_test(last),
            "prediction": result.predict(new, alpha=0.05),
            "repr": repr(result),
        }
        if result.score.nondecreasing:
            found["rank interval"] = result.conf_int(method="rank")
        if hasattr(result, "drop_test") and last != "Intercept":
            found["drop test"] = result.drop_test(last)
        return found | ({"comparisons": result.pairwise(factor)} if factor else {})
    if hasattr(result, "as_text"):
        return {"text": result}
    if hasattr(result, "breakpoints"):
        return {"at()": result.at(0.3), "b": result.scores("normal"), "q": result.quantile(0.4)}
    if isinstance(result, rb.scores.Score):
        return {"a": result.values(7), "slope": result.derivative(0.3), "i": result.integral(0.3)}
    return (
        {"table": result.to_frame()} if attributes(result) and hasattr(result, "to_frame") else {}
    )


def flatten(value):
    """A value as a list of numbers and labels."""
    if hasattr(value, "as_text"):  # its layout may change, but each number must still be there
        text = re.sub(r"\(duality gap.*?\)", "", value.as_text())
        return set(re.findall(r"-?\d+\.\d+", text))
    if isinstance(value, rb.TestResult):
        return flatten(value.to_frame())
    if isinstance(value, pd.DataFrame | pd.Series):
        return [*(str(label) for axis in value.axes for label in axis), *flatten(value.to_numpy())]
    return np.asarray(value, dtype=object).ravel().tolist()


def surface(item=rb, path="rb"):
    """The parameters of each public name: (name, kind, default), or None if it is not called."""
    found = {path: None}
    if inspect.ismodule(item):
        names = item.__all__
    elif inspect.isclass(item) and item.__module__.startswith("rankbook"):
        names = [name for name in dir(item) if not name.startswith("_")]
        fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
        found |= {f"{path}.{field.name}": None for field in fields if field.name[0] != "_"}
    else:
        names = []
    if inspect.isfunction(item) or (inspect.isclass(item) and not issubclass(item, Exception)):
        given = inspect.signature(item).parameters.values()
        if not any(p.name.startswith("_") for p in given):  # else only the library can call it
            found[path] = [(p.name, p.kind.name, repr(p.default)) for p in given]
    for name in names:
        found |= surface(getattr(item, name), f"{path}.{name}")
    return found


if __name__ == "__main__":
    import program  # so that the pickles name this module, and not __main__

    results = {name: program.make(name) for name in FITS | OTHERS}
    stored = {name: pickle.dumps(result) for name, result in results.items()}
    readings = {name: read(name, result) for name, result in results.items()}
    used = {name: pickle.dumps(result) for name, result in results.items()}  # with their caches
    record = {"surface": surface(), "new": stored, "used": used, "readings": readings}
    Path(sys.argv[1], "record.pickle").write_bytes(pickle.dumps(record | {"file": rb.__file__}))
