"""Linear hypotheses R β = r, and the reduced model that each implies."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from rankbook._input.constraints import parse_constraints
from rankbook._input.design import Design
from rankbook._input.options import unknown
from rankbook._input.sample import Sample
from rankbook._input.spelling import find_name
from rankbook._messages import listed
from rankbook._types import Array, Hypothesis


class Null(NamedTuple):
    """Independent rows of R β = r over the intercept and the kept slopes.

    The rows are solved for the parameters `pivots`: ``R[:, pivots]`` is the identity. `note`
    says what is tested, where that is easily mistaken.
    """

    R: Array
    r: Array
    pivots: list[int]
    text: str
    note: str = ""

    @property
    def q(self) -> int:
        return len(self.r)


class Restricted(NamedTuple):
    """The model ``y = β₀ + X1 β₁ + X2 β₂ + e``, with β₂ = 0 to test. `reduced` is y on X1."""

    reduced: Sample
    X2: Array


def parse_hypothesis(design: Design, hypothesis: Hypothesis) -> Null:
    """Read a name, a constraint, a list of those, or a pair ``(R, r)``."""
    items = [hypothesis] if isinstance(hypothesis, str) else _as_list(hypothesis)
    if all(isinstance(item, str) for item in items):
        parsed = [_read_item(design, item) for item in items]
        rows, text = np.vstack([rows for rows, _ in parsed]), ", ".join(t for _, t in parsed)
    else:
        rows = _read_pair(design, items)
        text = ", ".join(_spell(row, design.names) for row in rows)
    involved = [name for name in design.aliased if rows[:, design.names.index(name)].any()]
    if involved and not _is_testable(design, rows, involved):
        raise ValueError(
            f"The hypothesis involves {listed(involved)}, left out of the model as collinear. "
            "State it in the other columns, or remove the columns it is collinear with."
        )
    null = _null(design, rows[:, [*design.kept, -1]], text)
    return null._replace(note=_interaction_note(design, rows))


def reduction(full: Sample, reduced: Sample) -> Null:
    """The hypothesis that takes a model to a smaller one, however either is coded."""
    if full.n != reduced.n or not np.allclose(full.yc, reduced.yc, rtol=1e-9, atol=0):
        raise ValueError(
            f"The two fits must have the same response on the same rows, but they have "
            f"{full.n} values of {full.response!r} and {reduced.n} of {reduced.response!r} that "
            "differ. If missing values part them, name the terms to drop instead."
        )
    design, smaller = full.design, reduced.design
    inside = design.Q.T @ smaller.Q
    if smaller.p >= design.p or np.abs(smaller.Q - design.Q @ inside).max(initial=0) > 1e-7:
        raise ValueError(
            "The reduced fit must be a special case of the full one, with fewer slopes: "
            "call full.drop_test(reduced)."
        )
    outside = np.linalg.svd(inside)[0][:, smaller.p :]
    text = f"the reduced model holds ({' + '.join(smaller.terms) or 'the intercept alone'})"
    return _null(design, np.pad(outside.T @ design.R, [(0, 0), (1, 1)]), text)


def carry_over(null: Null, design: Design, other: Design) -> Null:
    """A hypothesis about the slopes of `design`, in those of another coding of the same model."""
    if other is design:
        return null
    R = null.R[:, 1:] @ design.R_inverse @ (design.Q.T @ other.Xc)
    return _null(other, np.column_stack([np.zeros(null.q), R, null.r]), null.text)


def find_term(design: Design, name: str) -> str | None:
    """The term that a name means: ``g`` also finds ``C(g)``, and ``b:a`` finds ``a:b``."""
    if term := find_name(name, design.terms):
        return term
    parts = sorted(part.strip().strip("`") for part in name.split(":"))
    for term, variables in design.encoder.variables.items():
        plain = [v for v in variables if v in design.encoder.levels or v in term.split(":")]
        if parts == sorted(variables) == sorted(plain):
            return term
    return None


def restrict(sample: Sample, hypothesis: Null) -> Restricted:
    """Substitute the hypothesis into the model. It must not involve the intercept."""
    if hypothesis.R[:, 0].any():
        raise ValueError(
            f"The hypothesis ({hypothesis.text}) involves the intercept. Ranks do not change when "
            "a constant is added to every response, so they carry no information about it. "
            "Use the wald_test of a fit."
        )
    design, tested = sample.design, [k - 1 for k in hypothesis.pivots]
    X2 = design.X[:, tested]
    X1 = np.delete(design.X - X2 @ hypothesis.R[:, 1:], tested, axis=1)
    y = sample.y - X2 @ hypothesis.r
    noise = 4 * np.finfo(float).eps * (np.abs(X2) @ np.abs(hypothesis.r))
    return Restricted(Sample(design.with_columns(X1), y, sample.response, noise), X2)


def _null(design: Design, rows: Array, text: str) -> Null:
    solved, pivots = _solve_rows(rows, design.spread)
    return Null(solved[:, :-1], solved[:, -1], pivots, text)


def _interaction_note(design: Design, rows: Array) -> str:
    """A term that is tested without its interaction is tested where the other term is 0."""
    used = {name for name, column in zip(design.names, rows.T, strict=False) if column.any()}
    tested = [term for term, names in design.terms.items() if used.intersection(names)]
    for term, larger in product(tested, design.terms):
        own, parts = term.split(":"), larger.split(":")
        if larger in tested or not set(own) < set(parts):
            continue
        other = ":".join(part for part in parts if part not in own)
        first = next(iter(design.terms[larger]), "")
        if f"{other}[T." in first:
            what = "effect" if "[" in design.terms[term][0] else "slope"
            return (
                f"The model has {larger}, so this tests the {what} of {term} at the reference "
                f"level of {other}. rankbook.anova tests its average over the levels."
            )
        if first and f"{other}[" not in first and ":" not in other:
            return f"The model has {larger}, so this tests {term} where {other} is 0."
    return ""


def _is_testable(design: Design, rows: Array, involved: list[str]) -> bool:
    """Whether the rows are estimable, or remove collinear columns together with their sources."""
    if design.reduce(rows[:, :-1])[1].all():
        return True
    single = (np.count_nonzero(rows, axis=1) == 1) & (rows[:, -1] == 0)
    zeroed = {design.names[k] for k in rows[single].nonzero()[1]}
    return all(zeroed >= {name, *design.sources(name)} for name in involved)


def _as_list(hypothesis: Any) -> list[Any]:
    items = list(hypothesis) if np.iterable(hypothesis) else [hypothesis]
    if not items:
        raise ValueError("The hypothesis is empty: name at least one column or term.")
    return items


def _read_item(design: Design, item: str) -> tuple[Array, str]:
    """Rows of ``[R, r]`` over all the parameters, and their wording."""
    term = None if item in design.names else find_term(design, item)
    name = find_name(item, design.names) or item.strip().strip("`")
    if name not in design.names and term is None:
        if "=" not in item:
            valid = dict.fromkeys([*design.terms, *design.names])
            raise ValueError(unknown(item, valid, "column or term"))
        return parse_constraints(item, design.names), item.strip()
    columns = [name] if term is None else design.terms[term]
    columns = [column for column in columns if column not in design.aliased] or columns
    rows = np.zeros((len(columns), len(design.names) + 1))
    rows[np.arange(len(columns)), [design.names.index(column) for column in columns]] = 1
    return rows, f"{name} = 0" if len(columns) == 1 else f"every coefficient of {name} is 0"


def _read_pair(design: Design, items: list[Any]) -> Array:
    k = len(design.names)
    form = (
        "A hypothesis is a name, a constraint such as 'a = b', a list of those, or a pair (R, r) "
        f"in which R has {k} columns ({listed(design.names)}) and r a value for each row of R"
    )
    try:
        R, r = (np.asarray(item, dtype=float) for item in items)
    except (TypeError, ValueError):
        raise ValueError(f"{form}.") from None
    R = np.atleast_2d(R)
    if R.ndim != 2 or R.shape[1] != k or r.size not in (1, len(R)):
        raise ValueError(f"{form}; got shapes {R.shape} and {r.shape}.")
    rows = np.column_stack([R, np.broadcast_to(r.ravel(), len(R))])
    if not np.isfinite(rows).all():
        raise ValueError("R and r of the hypothesis must be finite.")
    return rows


def _spell(row: Array, names: list[str]) -> str:
    parts = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):g} '}{name}"
        for weight, name in zip(row[:-1], names, strict=True)
        if weight
    ]
    return f"{' '.join(parts).removeprefix('+ ') or 0} = {row[-1]:g}"


def _solve_rows(rows: Array, spread: Array) -> tuple[Array, list[int]]:
    """Gauss–Jordan elimination of ``[R, r]``, which drops rows that repeat earlier ones.

    `size` bounds the terms behind each entry, so cancellation is recognized in any units.
    """
    size = np.abs(rows)
    used, pivots = [], []
    for i, row in enumerate(rows):
        row[np.abs(row) <= 1e-12 * size[i]] = 0
        if not row[:-1].any():
            if row[-1]:
                raise ValueError("The constraints of the hypothesis contradict each other.")
            continue
        pivot = 0 if row[0] else 1 + int(np.argmax(np.abs(row[1:-1]) / spread))
        size[i] /= abs(row[pivot])
        row /= row[pivot]
        factor = np.where(np.arange(len(rows)) == i, 0, rows[:, pivot])
        rows -= np.outer(factor, row)
        size += np.outer(np.abs(factor), size[i])
        used.append(i)
        pivots.append(pivot)
    if not used:
        raise ValueError("The hypothesis constrains nothing: every row of R is zero.")
    rows[np.abs(rows) <= 1e-12 * size] = 0
    return rows[used], pivots
