"""The notebooks that a student downloads."""

import builtins
import json
import re
import subprocess
import symtable
import sys

import contents
import notebooks
import pytest
from labels import Labels

WITH_CODE = [page for page in contents.pages()[1:] if "```{code-cell}" in page.read_text("utf-8")]


def test_a_download_has_the_pages_numbers_and_no_myst(site, name):
    html = (site / name).read_text(encoding="utf-8")
    link = re.search(r'href="([^"]+\.ipynb)"', html)
    assert bool(link) == (name in {f"book/{page.stem}.html" for page in WITH_CODE})
    if link:
        cells = json.loads((site / name).parent.joinpath(link[1]).read_bytes())["cells"]
        text = "".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        assert not re.findall(r"```\{|:::|\{[\w:]+\}`|^:\w+:|^\([\w-]+\)=", text, re.MULTILINE)
        headings = re.findall(r'class="caption-number">([A-Z][a-z.]+ \w+\.\d+)', html)
        assert [heading for heading in headings if f"**{heading}" not in text] == []
        equations = re.findall(r'class="eqno">\(([\w.]+)\)', html)
        assert all(rf"\tag{{{number}}}" in text for number in equations)
        assert ("## References" in text) == ("bibliography.html#" in html)


def global_names(table):
    """The names that some code gives values to, and those that it reads, at the top level."""
    top = table.get_type() == "module"
    symbols = [symbol for symbol in table.get_symbols() if top or symbol.is_global()]
    bound = {s.get_name() for s in symbols if s.is_assigned() or s.is_imported()}
    read = {s.get_name() for s in symbols if s.is_referenced()}
    return bound, read.union(*(global_names(inner)[1] for inner in table.get_children()))


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.stem)
def test_no_cell_needs_one_that_was_left_out_or_moved_to_the_end(page):
    known, missing = {*dir(builtins), "display"}, set()
    for cell in notebooks.convert(page, Labels()).cells:
        if cell.cell_type == "code":
            bound, read = global_names(symtable.symtable(cell.source, page.name, "exec"))
            known |= bound
            missing |= read - known
    assert missing == set()


def test_solutions_stand_folded_at_the_end_and_the_books_checks_are_gone():
    page = contents.ROOT / "book/03-estimates.md"
    cells = notebooks.convert(page, Labels()).cells
    folded = [k for k, cell in enumerate(cells) if "jp-MarkdownHeadingCollapsed" in cell.metadata]
    source = page.read_text(encoding="utf-8")
    assert len(folded) == source.count("{solution-start}") > 0
    assert cells[folded[0] - 1].source == "## Solutions to the exercises"
    checks = re.findall(r":tags: \[remove-cell\]\n\n(.*?)\n```", source, re.DOTALL)
    assert checks and not {cell.source for cell in cells} & set(checks)


def test_the_first_cell_says_what_to_install(tmp_path):
    bare = [sys.executable, "-I", "-S", "-c", notebooks.FIRST_CELL]
    run = subprocess.run(bare, cwd=tmp_path, capture_output=True, text=True)
    assert "%pip install" in run.stderr.splitlines()[-1]
