"""The pair collections against sorting every pair."""

import tracemalloc

import numpy as np
import pytest

from rankbook._solvers import pairs

SAMPLES = {
    "continuous": lambda rng, n: rng.standard_t(3, n),
    "tenths": lambda rng, n: rng.normal(size=n).round(1),
    "binary": lambda rng, n: rng.integers(0, 2, n) * 0.1,
    "constant": lambda rng, n: np.full(n, 0.3),
    "atom": lambda rng, n: rng.normal(size=n) * (rng.random(n) < 0.4),
    "offset": lambda rng, n: 1e9 + rng.normal(size=n).round(2),
    "magnitudes": lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-30, 30, n),
}


@pytest.fixture(params=[(kind, n) for kind in SAMPLES for n in (3, 30, 420)], ids=str)
def sample(request):
    kind, n = request.param
    return np.sort(SAMPLES[kind](np.random.default_rng(n), n))


@pytest.fixture(autouse=True, params=["listed", "searched"])
def small_samples(request, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr(pairs, "_FEW", 0)


def check(found, values):
    values = np.sort(values, axis=None)
    size = len(values)
    assert found.total == size
    assert found.median() == np.median(values)
    for k in {1, size, *np.random.default_rng(0).integers(1, size + 1, 6).tolist()}:
        value = values[k - 1]
        assert found.select(k) == value
        for t in (value, np.nextafter(value, -np.inf)):
            assert found.count(t) == np.sum(values <= t)
            below = values[values <= t].max(initial=-np.inf)
            assert found.around(t) == (below, values[values > t].min(initial=np.inf))


def test_differences(sample):
    i, j = np.triu_indices(len(sample), 1)
    check(pairs.differences(sample), sample[j] - sample[i])


@pytest.mark.parametrize("diagonal", [True, False])
def test_walsh_averages(sample, diagonal):
    i, j = np.triu_indices(len(sample), 0 if diagonal else 1)
    check(pairs.walsh_averages(sample, diagonal=diagonal), (sample[i] + sample[j]) / 2)


def test_two_samples(sample):
    other = sample[::2] + 0.1
    check(pairs.between(sample, other), np.subtract.outer(sample, other))
    check(pairs.between(other, sample), np.subtract.outer(other, sample))


def test_within_groups(sample):
    rng = np.random.default_rng(1)
    values, codes = rng.permutation(sample), rng.integers(0, 2, len(sample))
    i, j = np.triu_indices(len(sample), 1)
    same = codes[i] == codes[j]
    check(pairs.within_groups(values, codes), np.abs(values[j] - values[i])[same])


@pytest.mark.parametrize("shape", ["ends", "middle"])
def test_weighted_differences(sample, shape):
    n = len(sample)
    u = np.arange(1, n + 1) / (n + 1)
    weights = u**-2 + 1 / (1 - u) if shape == "ends" else 1.0 * (abs(u - 0.5) < 0.1)
    i, j = np.triu_indices(n, 1)
    values, mass = sample[j] - sample[i], weights[i] + weights[j]
    found = pairs.differences(sample, weights)
    for level in (0.001, 0.3, 0.8, 0.999):
        t = found.quantile(level)
        share = mass[values <= t].sum() / mass.sum()
        assert found.share(t) == pytest.approx(share, rel=1e-10)
        assert mass[values < t].sum() / mass.sum() < level <= share * (1 + 1e-10)


def test_neighbours(sample):
    distances = np.abs(np.subtract.outer(sample, sample))
    for t in (0.0, 0.1, 0.3):
        expected = (distances <= t).sum(axis=1) - 1
        np.testing.assert_array_equal(pairs.neighbours(sample, t), expected)


@pytest.mark.parametrize("weights", [None, np.full(100, 0.1)])
@pytest.mark.parametrize("percent", [7, 29, 57, 80])
def test_a_level_that_is_met_exactly(weights, percent):
    listed = pairs.Listed(np.arange(1.0, 101), weights)
    assert listed.quantile(percent / 100) == percent
    assert listed.quantile(percent / 100, upper=True) == percent + 1


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_long_table_is_searched_in_runs(kind, monkeypatch):
    monkeypatch.setattr("rankbook._solvers.pairs._table._RUN", 16)
    sample = np.sort(SAMPLES[kind](np.random.default_rng(3), 300))
    test_differences(sample)
    test_walsh_averages(sample, diagonal=True)
    test_two_samples(sample)
    test_within_groups(sample)


@pytest.mark.parametrize("kind", ["continuous", "binary", "atom"])
def test_memory_is_linear(kind):
    n = 50_000
    ordered = np.sort(SAMPLES[kind](np.random.default_rng(2), n))
    tracemalloc.start()
    found = pairs.differences(ordered)
    value = found.quantile(0.8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * 8 * n
    assert found.share(np.nextafter(value, -1)) < 0.8 <= found.share(value)
