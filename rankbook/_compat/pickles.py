"""Load the results of release 0.1, which were pickled in format 1."""

import re
import sys
from collections.abc import Callable
from dataclasses import fields
from types import ModuleType
from typing import Any

import numpy as np

from rankbook._core.covariance import one_law
from rankbook._core.solution import Solution
from rankbook._core.spread import Spread
from rankbook._input.design import Design
from rankbook._input.sample import Sample
from rankbook._results.summary import Summary, method_name
from rankbook._solvers.integration._piecewise import Piecewise
from rankbook._solvers.integration._tails import Tabulated, Tail
from rankbook._solvers.integration._variables import Classic
from rankbook._stored import UPGRADES, State
from rankbook.crossinfo import OneStepFit
from rankbook.linearized._result import LinearizedFit, Step
from rankbook.rankscores import RankScoreProcess
from rankbook.regression import RankFit


def moved(old_module: str, name: str, new: object) -> None:
    """Let `new` be found under the name that it had in a module, which may be gone."""
    setattr(sys.modules.setdefault(old_module, ModuleType(old_module)), name, new)


def upgrade(cls: type, function: Callable[[State], State]) -> None:
    """Register what turns the old attributes of a `Stored` class into today's."""
    UPGRADES[cls] = function


def _sample(stored: Design) -> Sample:
    """A design held the response too, and knew how many rows were dropped but not which."""
    old = vars(stored)
    n = len(old["y"])
    known = {field.name: old[field.name] for field in fields(Design) if field.name in old}
    design = Design(**known, mask=np.arange(n + old["n_dropped"]) < n)
    return Sample(design, old["y"], old["response"], old["y_noise"])


def _fit(old: State, title: str, notes: Any, *kept: str, minimizes: bool = False) -> State:
    sample, slopes, level = _sample(old["_design"]), old["_slopes"], old["_level"]
    covariance = one_law(sample.n, sample.p, old["_slope_scale"], old["_level_scale"])
    solution = Solution(title, sample, slopes, level, covariance, tuple(notes), minimizes)
    return {"_solution": solution} | {name: old[name] for name in ("score", *kept)}


def _rank_fit(old: State) -> State:
    kept = "dispersion", "duality_gap", "_tau_method", "_intercept_method"
    scales = {"tau": old["_slope_scale"], "tau_intercept": old["_level_scale"]}
    return _fit(old, "Rank regression", old["_cautions"], *kept, minimizes=True) | scales


def _one_step_fit(old: State) -> State:
    new = _fit(old, "One-step rank fit", old["_cautions"], "tau_method", "_start")
    return new | {"tau": old["_slope_scale"]}


def _linearized_fit(old: State) -> State:
    title = f"Linearized {'signed-rank' if old['signed'] else 'rank'} fit"
    step = Step(old["_start"], old["_start_name"], old["_measure"], old["_slope_scale"])
    return _fit(old, title, filter(None, [old["_caution"]]), "scale", "signed") | {"_step": step}


def _summary(old: State) -> State:
    details = [
        (label, re.sub(r"(?<=\().*(?=\))", lambda found: method_name(found[0]), value))
        for label, value in old["_details"]
    ]
    return old | {"_details": details}


moved("rankbook._scale", "Spread", Spread)
moved("rankbook._solvers.piecewise", "Piecewise", Piecewise)
moved("rankbook._solvers.tails", "Tabulated", Tabulated)
moved("rankbook._solvers.tails", "_Tail", Tail)
moved("rankbook._solvers.variables", "_Classic", Classic)
upgrade(Summary, _summary)
upgrade(RankFit, _rank_fit)
upgrade(OneStepFit, _one_step_fit)
upgrade(LinearizedFit, _linearized_fit)
upgrade(RankScoreProcess, lambda old: {"_sample": _sample(old["_design"]), "_path": old["_path"]})
