"""Pickles carry a format number."""

import copy
import pickle

import numpy as np
import pytest

import rankbook as rb
from rankbook import _stored

y, x = [1, 3, 2, 5, 4, 8, 9.5], [1, 2, 3, 4, 5, 6, 7]
RESULTS = {
    "fit": lambda: rb.fit(y, x),
    "test": lambda: rb.rank_score_test(y, x, "x1", variance="sample"),
    "summary": lambda: rb.fit(y, x).summary(),
    "location": lambda: rb.hodges_lehmann(y),
    "process": lambda: rb.regression_rank_scores(y, x),
    "score": rb.scores.wilcoxon,
    "simulation": lambda: rb.simulate(np.random.Generator.random, 3, seed=1),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_stored_and_copied_whole(name):
    result = RESULTS[name]()
    for again in (pickle.loads(pickle.dumps(result)), copy.copy(result), copy.deepcopy(result)):
        assert type(again) is type(result) and repr(again) == repr(result)


@pytest.mark.parametrize("name", RESULTS)
def test_a_later_format_is_refused_even_if_its_class_is_unknown(name, monkeypatch):
    result = RESULTS[name]()
    with monkeypatch.context() as later:
        later.setattr(_stored, "FORMAT", _stored.FORMAT + 1)
        stored = pickle.dumps(result, protocol=0).replace(type(result).__name__.encode(), b"New")
    with pytest.raises(ValueError, match="format 3 by a later release.*Upgrade rankbook"):
        pickle.loads(stored)
