"""The cache of outputs, on a book of one page with a library of one file."""

import execution
import pytest

FRONT = "---\nkernelspec: {name: python3, display_name: Python 3}\n---\n"


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setattr(execution, "ROOT", tmp_path)
    monkeypatch.setattr(execution, "CACHE", tmp_path / "cache")
    monkeypatch.delenv("RANKBOOK_SEED", raising=False)
    for folder in "book", "rankbook":
        (tmp_path / folder).mkdir()
    (tmp_path / "rankbook/a.py").write_text("import numpy")
    return tmp_path / "book/page.md"


def build(page, prose, *cells):
    page.write_text(FRONT + prose + "".join(f"\n```{{code-cell}}\n{cell}\n```\n" for cell in cells))
    return execution.execute([page], jobs=1)


def test_prose_is_free_and_code_is_not(page, capsys):
    for prose, code, due in ("One", "1 + 1", 1), ("Two", "1 + 1", 0), ("Two", "1 + 2", 1):
        assert build(page, prose, code) == []
        assert f"{due} to execute" in capsys.readouterr().out
    [(_, [output])] = execution.kept_run(page, execution.read(page.read_text()))["cells"]
    assert output["data"]["text/plain"] == "3"


def test_the_key_covers_the_library_its_data_the_seed_and_the_versions(page, monkeypatch):
    keys = [execution.key(["1"])]
    for file in "a.py", "data.csv":
        (execution.ROOT / "rankbook" / file).write_text("import numpy as np")
        keys.append(execution.key(["1"]))
    monkeypatch.setenv("RANKBOOK_SEED", "1")
    keys.append(execution.key(["1"]))
    monkeypatch.setattr(execution, "versions", lambda modules: [("numpy", "0")])
    keys.append(execution.key(["1"]))
    assert len(set(keys)) == 5


def test_versions_reach_through_requirements():
    assert {"pandas", "numpy"} <= dict(execution.versions(frozenset({"pandas"}))).keys()


def test_a_failure_is_reported_and_never_cached(page):
    for _ in range(2):
        false, warned = build(page, "", "assert 1 == 2", "import warnings; warnings.warn('odd')")
        assert "AssertionError" in false and "odd" in warned
