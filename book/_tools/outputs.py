"""A Sphinx extension that gives each code cell the outputs that ``execution.py`` has kept."""

from pathlib import Path
from typing import Any

import execution
import nbformat

_NO_FIGURE = """<svg xmlns="http://www.w3.org/2000/svg" width="460" height="80">
<text x="230" y="45" text-anchor="middle">This cell has not been executed.</text></svg>"""

_reading: dict[str, Any] = {}


def setup(app: Any) -> dict[str, bool]:
    def note(app: Any, name: str, source: list[str]) -> None:
        _reading.update(page=Path(app.env.doc2path(name)), draft=app.config.draft)

    app.add_config_value("draft", False, "env")
    app.connect("source-read", note)
    app.connect("env-get-outdated", _executed_since)
    return {"parallel_read_safe": True}


def _executed_since(app: Any, env: Any, *_: Any) -> list[str]:
    return [
        name
        for name, microseconds in env.all_docs.items()
        for record in execution.records(Path(env.doc2path(name)))[:1]
        if record.stat().st_mtime * 1e6 > microseconds
    ]


def read(text: str) -> Any:
    """The page with its outputs. Only a draft may have old ones, or go without."""
    notebook = execution.read(text)
    if not (cells := execution.code_cells(notebook)):
        notebook.metadata.pop("kernelspec", None)
        return notebook
    run = execution.kept_run(_reading["page"], notebook)
    if not _reading["draft"] and run["key"] != execution.key(execution.code(notebook)):
        raise RuntimeError(f"The outputs of {_reading['page']} are out of date: run `make book`.")
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in cells:
        kept = next((pair for pair in run["cells"] if pair[0] == cell.source), None)
        if kept:
            run["cells"].remove(kept)
            cell.outputs = [nbformat.from_dict(output) for output in kept[1]]
        if _reading["draft"] and not cell.outputs and "figure" in cell.metadata.get("mystnb", {}):
            cell.outputs = [nbformat.v4.new_output("display_data", {"image/svg+xml": _NO_FIGURE})]
    return notebook
