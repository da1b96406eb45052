"""A program written against the release gets the same numbers, and its pickles load whole."""

import inspect
import pickle

import program
import pytest

NAMES = list(program.FITS | program.OTHERS)


def near(value):
    if isinstance(value, float):
        return pytest.approx(value, rel=1e-8, abs=1e-10, nan_ok=True)
    return value


def assert_same(now, then):
    for key, old in then.items():
        if isinstance(old, set):
            assert old <= now[key], key
        else:
            assert now[key] == [near(value) for value in old], key


def test_every_public_name_argument_and_default_is_still_there(record):
    today = program.surface()
    assert set(record["surface"]) - set(today) == set()
    for name, old in record["surface"].items():
        if old is not None:
            new = today[name]
            by_position = [p for p in old if p[1] != "KEYWORD_ONLY"]
            assert [p[:2] for p in new[: len(by_position)]] == [p[:2] for p in by_position], name
            required = {(*p[:2], str(inspect.Parameter.empty)) for p in new}  # may gain a default
            assert set(old) <= set(new) | required, name
            assert all("_empty" not in default for _, _, default in set(new) - set(old)), name


@pytest.mark.parametrize("name", NAMES)
def test_the_numbers_are_the_same(record, name):
    assert_same(program.read(name, program.make(name)), record["readings"][name])


@pytest.mark.parametrize("state", ["new", "used"])
@pytest.mark.parametrize("name", NAMES)
def test_its_pickles_load_whole_and_can_be_stored_again(record, name, state):
    loaded = pickle.loads(record[state][name])
    assert_same(program.read(name, loaded), record["readings"][name])
    assert_same(program.read(name, pickle.loads(pickle.dumps(loaded))), record["readings"][name])
