"""The last release, taken from git, and what a program makes with it."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

RELEASE = "1f322a0"
HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=HERE.parents[1])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


@pytest.fixture(scope="session")
def record(release):
    env = os.environ | {"PYTHONPATH": str(release)}
    subprocess.run([sys.executable, HERE / "program.py", release], env=env, check=True)
    found = pickle.loads((release / "record.pickle").read_bytes())
    assert Path(found["file"]).is_relative_to(release)
    return found


@pytest.fixture(scope="session")
def notebooks(release):
    folder = release / "notebooks"
    subprocess.run([sys.executable, release / "book/_tools/notebooks.py", folder], check=True)
    return sorted(folder.glob("*.ipynb"))
