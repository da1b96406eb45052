import numpy as np
import pytest
from numpy.testing import assert_allclose

from rankbook._solvers.units import condensed, members, sums_by


@pytest.mark.parametrize("count", [3, 256, 257, 70_000])
def test_members_and_sums_of_units(count):
    rng = np.random.default_rng(0)
    unit = rng.permutation(np.r_[np.arange(count), rng.integers(count, size=count)])
    wanted, values = np.arange(count) % 3 != 1, rng.normal(size=(len(unit), 2))
    sums, seen = sums_by(unit, values), []
    for chosen, rows in members(unit, wanted):
        assert (unit[rows] == chosen[:, None]).all()
        assert_allclose(values[rows].sum(axis=1), sums[chosen], atol=1e-12)
        seen.extend(chosen)
    assert sorted(seen) == list(np.flatnonzero(wanted))


def test_condensed_rows_keep_a_faint_direction():
    rng = np.random.default_rng(0)
    turn = np.linalg.qr(rng.normal(size=(4, 4)))[0]
    rows = rng.normal(size=(2**15 + 1, 4)) * [1, 1, 1, 1e-9] @ turn
    few = condensed(rows)
    assert len(few) < 20
    assert_allclose(few.T @ few, rows.T @ rows, atol=1e-8)
    assert_allclose(np.linalg.svdvals(few), np.linalg.svdvals(rows), rtol=1e-5)
