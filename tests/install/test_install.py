"""The package as a user gets it: installed into a new environment, away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


def environment(folder, *requirements):
    """The Python of a new virtual environment that holds the requirements."""
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    python = folder / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(python, "-m", "pip", "install", "--quiet", "--no-compile", *requirements, cwd=folder)
    return python


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, cwd=ROOT)
    return {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+{ROOT.as_uri()}",
    }


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_the_readme_example_runs_and_the_data_load(sources, kind, tmp_path):
    python = environment(tmp_path, sources[kind])
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    code, output = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", readme, re.DOTALL).groups()
    assert run(python, "-X", "utf8", "-W", "error", "-c", code, cwd=tmp_path) == output

    probe = (
        "import pathlib, rankbook as rb; home = pathlib.Path(rb.__file__).parent;"
        "print('site-packages' in home.parts, (home / 'py.typed').exists(), rb.plots.qq.__name__,"
        "rb.symbolic.score_variance('wilcoxon'),"
        "*(len(rb.datasets.load(n)) for n in ['tobacco', 'stackloss', 'engel', 'poisons']))"
    )
    assert run(python, "-c", probe, cwd=tmp_path) == "True True qq 1/12 30 21 235 48\n"


def test_a_downloaded_notebook_runs_beside_the_wheel(sources, tmp_path):
    """The build runs every chapter's code; this checks that a download needs nothing else."""
    python = environment(tmp_path, sources["wheel"], "nbclient", "ipykernel")
    notebook = shutil.copy(ROOT / "_build/html/_sources/book/10-analysis.ipynb", tmp_path)
    run(python.with_name("jupyter-execute"), "--inplace", notebook, cwd=tmp_path)
    cells = json.loads(Path(notebook).read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the oldest versions have no wheels")
def test_the_suite_passes_at_the_lower_bounds(sources, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    oldest = [requirement.replace(">=", "==") for requirement in project["dependencies"]]
    python = environment(tmp_path, f"{sources['wheel']}[test]", *oldest)
    assert " passed" in run(python, "-m", "pytest", "-q", "-n", "auto", cwd=ROOT)
