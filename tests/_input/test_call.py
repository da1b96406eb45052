import inspect

import pytest

from rankbook._input.call import accepts_formula


@accepts_formula
def model(y, X, hypothesis=None, *, score="wilcoxon"):
    return y, X, hypothesis, score


def test_every_spelling():
    expected = ("y ~ x", "d", "x", "sign")
    assert model("y ~ x", "d", "x", score="sign") == expected
    assert model("y ~ x", data="d", hypothesis="x", score="sign") == expected
    assert model(data="d", formula="y ~ x", hypothesis="x", score="sign") == expected
    assert model(X="d", y="y ~ x", hypothesis="x", score="sign") == expected
    assert list(inspect.signature(model).parameters) == ["y", "X", "hypothesis", "score"]


@pytest.mark.parametrize(
    ("args", "kwargs", "message"),
    [
        (["y ~ x", "d"], {"data": "d"}, "X and data are two names"),
        ([], {"y": [1], "formula": "y ~ x", "data": "d"}, "y and formula are two names"),
        (["y ~ x"], {}, "needs X, or the data"),
        ([], {"data": "d"}, "needs y, or a formula"),
        ([[1, 2]], {"data": "d"}, "data= needs a formula as text, not list"),
    ],
)
def test_refusals(args, kwargs, message):
    with pytest.raises(TypeError, match=message):
        model(*args, **kwargs)
