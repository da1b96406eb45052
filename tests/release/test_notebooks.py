"""The notebooks that were downloaded from the release run with today's library.

One is run, and the names of the rest are resolved. RANKBOOK_NOTEBOOKS='*' runs them all.
"""

import ast
import json
import os
import subprocess
import sys
from fnmatch import fnmatch

import rankbook as rb
from rankbook.notebook import show_source


def code_of(notebook):
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    return "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


def test_every_name_that_they_use_resolves_and_every_listing_prints(notebooks):
    listings = 0
    for notebook in notebooks:
        nodes = list(ast.walk(ast.parse(code_of(notebook))))
        scope = {"plant_fit": rb.fit([1, 3, 2, 5, 4, 8], [1, 2, 3, 4, 5, 6])}
        for node in nodes:
            if isinstance(node, ast.Import | ast.ImportFrom) and "rankbook" in ast.unparse(node):
                exec(ast.unparse(node), scope)
        for node in nodes:
            text = ast.unparse(node) if isinstance(node, ast.Attribute | ast.Call) else ""
            if text.startswith("rb.") and all(map(str.isidentifier, text.split("."))):
                eval(text, scope)
            elif text.startswith("show_source("):
                assert "def " in repr(eval(text, scope | {"show_source": show_source}))
                listings += 1
    assert listings == sum(code_of(notebook).count("show_source(") for notebook in notebooks)


def test_they_run(notebooks, tmp_path):
    chosen = [n for n in notebooks if fnmatch(n.name, os.environ.get("RANKBOOK_NOTEBOOKS", "10-*"))]
    assert chosen
    env = os.environ | {"MPLBACKEND": "Agg", "RANKBOOK_PROGRESS": "0"}
    failed = []
    for notebook in chosen:
        script = tmp_path / f"{notebook.stem}.py"
        script.write_text(f"display = print\n{code_of(notebook)}", encoding="utf-8")
        if subprocess.run([sys.executable, script], cwd=tmp_path, env=env).returncode:
            failed.append(notebook.name)
    assert failed == []
