"""Execute the book's pages, and keep their outputs for as long as nothing could change them.

A page's key covers its code, every file of the library, the seed, and the versions of Python and
of each package that either of them imports. Prose, tags and captions are not part of it.
The outputs are kept in ``_build/cache``, or in the folder that ``RANKBOOK_CACHE`` names.
"""

import asyncio
import hashlib
import json
import os
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import metadata
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

import nbformat
from contents import ROOT
from myst_nb.core.read import read_myst_markdown_notebook
from nbclient import NotebookClient
from packaging.requirements import Requirement

CACHE = Path(os.environ.get("RANKBOOK_CACHE") or ROOT / "_build" / "cache").resolve()
KERNEL_ARGUMENTS = ["--InlineBackend.figure_formats=svg", "--HistoryManager.enabled=False"]


def read(text: str) -> Any:
    """A page as a notebook whose metadata give each cell's line."""
    return read_myst_markdown_notebook(text, add_source_map=True)


def code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def code(notebook: Any) -> list[str]:
    return [cell.source for cell in code_cells(notebook)]


def key(cells: list[str]) -> str:
    """A digest of everything on which the outputs of this code depend."""
    library = {
        file.relative_to(ROOT).as_posix(): file.read_bytes()
        for file in sorted((ROOT / "rankbook").rglob("*"))
        if file.is_file() and "__pycache__" not in file.parts
    }
    sources = "\n".join([*cells, *(v.decode() for k, v in library.items() if k.endswith(".py"))])
    modules = re.findall(r"^\s*(?:import|from) (\w+)", sources, re.MULTILINE)
    installed = versions(frozenset({"ipykernel", *modules} - {"rankbook"}))
    parts = cells, library, _seed(), sys.version, installed, KERNEL_ARGUMENTS
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def kept_run(page: Path, notebook: Any) -> dict[str, Any]:
    """The execution that fits the page best: its key if it passed, its seconds, and its outputs.

    Failing one with the page's key, it is the latest of those that share the most cells with it.
    """
    wanted, cells = key(code(notebook)), set(code(notebook))
    runs = [json.loads(file.read_text(encoding="utf-8")) for file in records(page)]
    return max(
        runs,
        key=lambda run: (run["key"] == wanted, sum(cell in cells for cell, _ in run["cells"])),
        default={"key": None, "seconds": None, "cells": []},
    )


def execute(pages: list[Path], jobs: int) -> list[str]:
    """Bring the pages' outputs up to date, the slowest first. Returns the failures of them all."""
    notebooks = {page: read(page.read_text(encoding="utf-8")) for page in pages}
    keys = {page: key(cells) for page in pages if (cells := code(notebooks[page]))}
    runs = {page: kept_run(page, notebooks[page]) for page in keys}
    due = [page for page in keys if runs[page]["key"] != keys[page]]
    due.sort(key=lambda page: -(runs[page]["seconds"] or page.stat().st_size))
    print(f"Pages with code: {len(keys) - len(due)} cached, {len(due)} to execute.", flush=True)
    cores = max(1, (os.cpu_count() or 1) // max(1, min(jobs, len(due))))

    def run(k: int, page: Path) -> list[str]:
        name, began = page.relative_to(ROOT), time.monotonic()
        print(f"page {k} of {len(due)}: {name} ...\n", end="", flush=True)
        failures = [f"{name}:{failure}" for failure in asyncio.run(_run(notebooks[page], cores))]
        seconds = round(time.monotonic() - began, 1)
        cells = [(cell.source, cell.outputs) for cell in code_cells(notebooks[page])]
        record = {"key": None if failures else keys[page], "seconds": seconds, "cells": cells}
        _keep(page, keys[page], record)
        outcome = "FAILED after" if failures else "took"
        report = f"{outcome} {seconds:.0f} s{_slowest(notebooks[page])}"
        print(f"page {k} of {len(due)}: {name} {report}\n", end="", flush=True)
        return failures

    with ThreadPoolExecutor(jobs) as pool:
        return [f for found in pool.map(run, range(1, len(due) + 1), due) for f in found]


async def _run(notebook: Any, cores: int) -> list[str]:
    """Fill in the outputs. A false assertion or a warning is noted, and any other error ends it."""
    failures: list[str] = []
    client = NotebookClient(
        notebook, timeout=1800, allow_errors=True, extra_arguments=KERNEL_ARGUMENTS
    )
    # Pages run side by side, so each keeps to its share of the cores.
    share = {"LOKY_MAX_CPU_COUNT": str(cores), "OPENBLAS_NUM_THREADS": "1"}
    # Or else glibc hands back the memory of each large temporary array, and must ask for it again.
    reserve = {"MALLOC_TOP_PAD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
    env = share | reserve | dict(os.environ) | {"RANKBOOK_PROGRESS": "0"}
    with tempfile.TemporaryDirectory() as folder:
        async with client.async_setup_kernel(cwd=folder, env=env, stdout=DEVNULL, stderr=DEVNULL):
            for index, line in enumerate(notebook.metadata.source_map):
                began = time.monotonic()
                try:
                    cell = await client.async_execute_cell(notebook.cells[index], index)
                except (RuntimeError, TimeoutError) as error:  # the kernel died, or is stuck
                    return [*failures, f"{line}: {error}"]
                cell.metadata["seconds"] = time.monotonic() - began
                outputs = cell.get("outputs", [])
                failures += [f"{line}: {fault}" for fault in map(_fault, outputs) if fault]
                if {output.get("ename") for output in outputs} - {None, "AssertionError"}:
                    break
    return failures


def _fault(output: nbformat.NotebookNode) -> str:
    if output.output_type == "error":
        return re.sub(r"\x1b\[[\d;]*m", "", "\n".join([output.ename, *output.traceback[1:]]))
    return f"the cell warns\n{output.text}" if output.get("name") == "stderr" else ""


def _seed() -> int:
    return int(os.environ.get("RANKBOOK_SEED") or 0)


def _slowest(notebook: Any) -> str:
    """The cells that took more than five seconds, the worst first."""
    seconds = [cell.metadata.get("seconds", 0) for cell in notebook.cells]
    worst = sorted(zip(seconds, notebook.metadata.source_map, strict=True), reverse=True)[:4]
    return "".join(f", {taken:.0f} s at line {line}" for taken, line in worst if taken > 5)


def _folder(page: Path) -> Path:
    return CACHE / f"seed-{_seed()}" / page.relative_to(ROOT / "book").with_suffix("")


def records(page: Path) -> list[Path]:
    """The page's executions, the latest first."""
    return sorted(_folder(page).glob("*.json"), key=lambda file: -file.stat().st_mtime)


def _keep(page: Path, name: str, record: dict[str, Any]) -> None:
    """Write the record whole or not at all, and forget all but the last few."""
    _folder(page).mkdir(parents=True, exist_ok=True)
    draft = _folder(page) / f"{os.getpid()}.part"
    draft.write_text(json.dumps(record), encoding="utf-8")
    draft.replace(draft.with_name(f"{name}.json"))
    for old in records(page)[4:]:
        old.unlink(missing_ok=True)


_providers = cache(metadata.packages_distributions)


@cache
def versions(modules: frozenset[str]) -> list[tuple[str, str]]:
    """The versions of the packages that provide the modules, and of all that those require."""
    found: dict[str, str] = {}
    waiting = [name for module in modules for name in _providers().get(module, [])]
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name], needs = _describe(name)
            waiting += needs
    return sorted(found.items())


@cache
def _describe(name: str) -> tuple[str, list[str]]:
    package = metadata.distribution(name)
    needs = map(Requirement, package.requires or [])
    plain = {"extra": ""}
    return package.version, [n.name for n in needs if not n.marker or n.marker.evaluate(plain)]
