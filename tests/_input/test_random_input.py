"""Random formulas, constraints and numbers in text: the right reading, or a ValueError."""

import itertools
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rankbook as rb
from rankbook._input.columns import read_column
from rankbook._input.constraints import parse_constraints

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
N = 60
NAMES = ["a b", "a_b", "y.1", "class", "1", "2x", "µg", "x:z", "größe (cm)", "np.pi", "a~b", "it's"]
INDEXES = [
    lambda rng: np.arange(N),
    lambda rng: rng.permutation(N),
    lambda rng: rng.integers(0, 9, N),
    lambda rng: pd.Index([f"row {k}" for k in rng.permutation(N)]),
    lambda rng: pd.MultiIndex.from_arrays(rng.integers(0, 5, (2, N))),
]
# Each expression, and the same in pandas. A result that is text is a factor; w is the caller's.
RESPONSES = {
    "{y}": lambda d: d.y,
    "{y} - {x}": lambda d: d.y - d.x,
    "{y}**2 / {x}": lambda d: d.y**2 / d.x,
    "np.log({x}) + {y}": lambda d: np.log(d.x) + d.y,
    "{y}.diff()": lambda d: d.y.diff(),
}
FACTORS = {
    "{x}": lambda d: d.x,
    "{b}": lambda d: d.b,
    "{g}": lambda d: d.g,
    "np.log({x})": lambda d: np.log(d.x),
    "I({x} * w)": lambda d: d.x * d.w,
    "I({z}+array)": lambda d: d.z + d.w,
    "I({k}**3)": lambda d: d.k.astype(float) ** 3,
    "I({b} & ({z} > 0))": lambda d: d.b & (d.z > 0),
    "I({z} - {z}.mean())": lambda d: d.z - d.z.mean(),
    "lag({z})": lambda d: d.z.shift(),
    "lag({y}, 2)": lambda d: d.y.shift(2),
    "I({z}.groupby({g}).cumsum())": lambda d: d.z.groupby(d.g).cumsum(),
    "C({k} % 2)": lambda d: (d.k % 2).astype(str),
    "C({t}.dt.quarter > 2)": lambda d: (d.t.dt.quarter > 2).astype(str),
    "I({t}.dt.day)": lambda d: d.t.dt.day,
}


@st.composite
def frames(draw):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    d = pd.DataFrame(rng.normal(size=(N, 3)), columns=["y", "z", "w"]).assign(
        x=rng.uniform(1, 9, N),
        k=pd.array(rng.integers(0, 100, N), draw(st.sampled_from(["int8", "uint8", "Int64"]))),
        b=pd.array(rng.random(N) < 0.5, draw(st.sampled_from([bool, "boolean"]))),
        g=rng.choice(["2year", "Mature", "old"], N),
        t=pd.Timestamp("2020") + pd.to_timedelta(rng.integers(0, 700, N), "D"),
    )
    for name in draw(st.lists(st.sampled_from("yxzgtw"), max_size=3)):
        d.loc[rng.integers(N), name] = None
    return d.set_axis(draw(st.sampled_from(INDEXES))(rng))


def by_hand(d, left, terms):
    """The rows to keep, the response, and columns that span the model."""
    parts = [left, *itertools.chain(*terms)]
    used = [c for c in "yxzkbgt" if any(f"{{{c}}}" in part for part in parts)]
    used += ["w"] * any("w)" in part or "array" in part for part in parts)
    values = {part: (FACTORS | RESPONSES)[part](d) for part in parts}
    rows = np.all([v.notna() for v in [*values.values(), *(d[c] for c in used)]], axis=0)
    blocks = []
    for term in terms:
        coded = [pd.get_dummies(values[part][rows].to_frame()).to_numpy(float).T for part in term]
        blocks += [np.prod(columns, axis=0) for columns in itertools.product(*coded)]
    return rows, values[left][rows].to_numpy(float), np.column_stack(blocks)


@seeded
@given(
    d=frames(),
    names=st.permutations([*NAMES, *"yxzkbgt"]),
    left=st.sampled_from(list(RESPONSES)),
    terms=st.lists(
        st.lists(st.sampled_from(list(FACTORS)), min_size=1, max_size=2, unique=True),
        min_size=1,
        max_size=3,
    ),
    space=st.sampled_from(["", " ", "  "]),
)
@pytest.mark.filterwarnings("ignore::rankbook.RankbookWarning")
def test_a_random_formula_is_the_model_computed_in_pandas(d, names, left, terms, space):
    names = dict(zip("yxzkbgt", names, strict=False))
    right = f"{space}+{space}".join(f"{space}:".join(term) for term in terms)
    formula = f"{left}{space}~{space}{right}".format(**{c: f"`{names[c]}`" for c in names})
    w, array = d.w.sort_values() if d.index.is_unique else d.w, d.w.to_numpy()  # noqa: F841
    data = d.drop(columns="w").rename(columns=names)
    fit = rb.fit(formula, data, tau=1)

    rows, y, X = by_hand(d, left, terms)
    direct = rb.fit(y, X, tau=1)
    assert fit.resid.index.equals(d.index[rows]) and fit.df_resid == direct.df_resid
    assert_allclose(fit.resid + fit.fittedvalues, y, atol=1e-8)
    assert_allclose(fit.leverage, direct.leverage, atol=1e-7)  # the same span
    assert fit.dispersion == pytest.approx(direct.dispersion, rel=1e-7)
    try:
        predicted = fit.predict(data.assign(w=array, array=array)[rows][5:8])
    except ValueError as error:
        assert "other rows" in str(error)
        assert any(word in right for word in ("lag", "mean", "cumsum"))
    else:
        assert_allclose(predicted, fit.fittedvalues.iloc[5:8], atol=1e-7)


@seeded
@given(st.lists(st.sampled_from([*"yxzg~+-*/:^().`{}[],|01 2'", "C(", "I(", "**"]), max_size=9))
def test_a_garbled_formula_fits_or_is_a_value_error(pieces):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.random((20, 3)), columns=[*"yxz"]).assign(g=[*"ab"] * 10)
    for start in ("", "y ~ ", "y ~ x"):
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            assert rb.fit(start + "".join(pieces), data, tau=1).nobs == 20


PARAMETERS = ["Intercept", "a", "a b", "a-b", "e", "g[T.1,2]", "I(x ** 2)", "a:g[T.=]", "_"]
sums = st.lists(
    st.tuples(st.integers(-9, 9), st.integers(0, len(PARAMETERS)), st.sampled_from(["{}", "`{}`"])),
    min_size=1,
    max_size=4,
)


@seeded
@given(st.lists(st.tuples(sums, sums), min_size=1, max_size=3), st.sampled_from(["", " "]))
def test_a_random_constraint_gives_its_matrix(constraints, space):
    k, texts = len(PARAMETERS), []
    expected = np.zeros((len(constraints), k + 1))
    for row, sides in zip(expected, constraints, strict=True):
        written = []
        for sign, side in zip((1, -1), sides, strict=True):
            parts = []
            for weight, j, form in side:
                row[j] += sign * weight * (1 if j < k else -1)
                parts.append(f"{weight}{space}*{form.format(PARAMETERS[j]) if j < k else '1e0'}")
            written.append(f"{space}+".join(parts))
        texts.append(f"{space}={space}".join(written))
    assert_allclose(parse_constraints(",".join(texts), PARAMETERS), expected)


@settings(seeded, max_examples=400)
@given(
    st.lists(
        st.sampled_from([*"ab_+-*/()[]#.012j \n", "**", "1e999", "9" * 400, "[1]"]), max_size=7
    )
)
def test_a_garbled_constraint_is_what_python_makes_of_it_or_a_value_error(pieces):
    text = "".join(pieces)
    try:
        (row,) = parse_constraints(f"{text} = 0", ["a", "b"])
    except ValueError:
        return
    value = eval(" ".join(text.split()), {"a": 0.3, "b": -1.7})
    assert "#" not in text and row @ [0.3, -1.7, -1] == pytest.approx(value)


def read(texts):
    return read_column(pd.Series(texts, dtype=object), "x", quiet=True)


@seeded
@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from(
        [("", "."), (",", "."), (" ", "."), ("'", "."), ("", ","), (".", ","), (" ", ",")]
    ),
)
def test_numbers_in_any_convention_are_read_rightly_or_refused(wholes, decimals, marks):
    numbers = np.array(wholes) / 10**decimals
    texts = [f"{v:,.{decimals}f}".translate({44: marks[0], 46: marks[1]}) for v in numbers]
    try:
        found = read(texts)
    except ValueError as error:
        assert "decimals or thousands" in str(error)
    else:
        # Where Python reads every one, as it does 1.234, its reading stands.
        with suppress(ValueError):
            numbers = [float(text) for text in texts]
        assert_allclose(found, numbers, rtol=1e-15)


@settings(seeded, max_examples=400)
@given(st.lists(st.text("0123.,' +-eEW%٣²", max_size=6), min_size=1, max_size=4))
def test_garbled_text_keeps_its_digits_or_is_labels_or_a_value_error(texts):
    try:
        found = read(texts)
    except ValueError as error:
        assert str(error).startswith("x ")
        return
    for text, value in zip(texts, found, strict=True):
        assert pd.isna(value) == (not text.strip())
        if isinstance(value, str):
            assert value == " ".join(text.split())
        elif text.strip() and not set(text) & set("eE"):
            digits = int("".join(filter(str.isdigit, text)))
            assert any(abs(value) * 10**k == pytest.approx(digits) for k in range(6))
