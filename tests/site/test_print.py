"""The PDF, against the site."""

import re
import shutil
import subprocess
import unicodedata

import contents
import grouping
import pandas as pd
import pdf
import pytest
import tables
from docutils import core, nodes

import rankbook as rb

needs_tex = pytest.mark.skipif(not shutil.which("latexmk"), reason="TeX is not installed")


@pytest.fixture(scope="module")
def text(site):
    if not (site / "rankbook.pdf").exists():
        pytest.skip("The site has no PDF: run `make pdf` first.")
    read = subprocess.check_output(["pdftotext", "-layout", site / "rankbook.pdf", "-"], text=True)
    return unicodedata.normalize("NFKC", read)  # which undoes the ligatures


def test_the_title_page_links_to_it(site, text):
    assert 'href="../rankbook.pdf"' in (site / "book/title.html").read_text(encoding="utf-8")


def test_it_names_the_librarys_version(text):
    assert f"computed with rankbook {rb.__version__}." in text


def test_an_index_entry_does_not_join_two_paragraphs(site, text):
    source = (contents.ROOT / "_build/pdf/rankbook.tex").read_text(encoding="utf-8")
    assert re.findall(r"[^\n]\n\\index\{.*", source) == []


@pytest.mark.parametrize("page", list(filter(contents.mark, contents.names())))
def test_it_has_the_sites_numbers(site, text, page):
    html = (site / f"{page}.html").read_text(encoding="utf-8")
    headings = [
        *re.findall(r'class="caption-number">([A-Z][a-z.]+ \w+\.\d+)', html),
        *map(" ".join, re.findall(r'<h2><span class="section-number">(\S+)\s</span>(\w*)', html)),
    ]
    lines = re.sub(r"(?m)^\s+|(?<= ) +", "", text)
    assert [heading for heading in headings if f"\n{heading}" not in lines] == []
    assert [tag for tag in re.findall(r'class="eqno">(\S+?)<', html) if tag not in text] == []


def test_the_back_matter_comes_once_and_holds_every_solution(site, text):
    openings = re.findall(r"\f\s*(Solutions to the exercises|Bibliography|Index)\n", text)
    assert openings == ["Solutions to the exercises", "Bibliography", "Index"]
    body, back = re.split(r"\f\s*Solutions to the exercises\n", text)
    solutions = sum(
        page.read_text("utf-8").count("`{solution-start} ") for page in contents.pages()
    )
    assert [len(re.findall("(?m)^\\s*Solution\\b", t)) for t in (body, back)] == [0, solutions]


def test_folded_code_is_not_printed(site, text):
    folded = "mistakes = np.linspace"
    assert folded in (contents.ROOT / "book/preface.md").read_text("utf-8") and folded not in text


def test_a_table_keeps_its_spans_and_escapes_its_names():
    head = '<thead><tr><th colspan="2">a_b</th></tr></thead>'
    rows = '<tr><th rowspan="2">5%</th><td>-1.5</td></tr><tr><td>$x_1$</td></tr>'
    assert tables.latex(f"<table>{head}{rows}</table>").splitlines()[1:-1] == [
        r"\multicolumn{2}{c}{a\_b} \\ \midrule",
        r"\multicolumn{1}{l}{5\%} & \multicolumn{1}{r}{−1.5} \\",
        r" & \multicolumn{1}{r}{$x_1$} \\",
    ]


def test_the_name_of_an_index_joins_the_heads_unless_the_columns_have_one():
    frame = pd.DataFrame({"se": [1]}, index=pd.Index(["x"], name="term"))
    head = tables.latex(frame.to_html()).splitlines()[1]
    assert head == r"\multicolumn{1}{l}{term} & \multicolumn{1}{r}{se} \\ \midrule"
    both = tables.latex(frame.rename_axis(columns="what").to_html()).splitlines()
    assert "what" in both[1] and "term" in both[2]


def test_a_grouped_table_has_a_heading_for_each_run_and_breaks_only_between_them():
    source = ".. csv-table::\n :header-rows: 1\n\n Data,How,Size\n a,u,1\n a,v,2\n b,u,3"
    grouping.group(table := core.publish_doctree(source).next_node(nodes.table))
    rows = list(table.findall(nodes.row))
    assert [" ".join(row.astext().split()) for row in rows] == (
        ["How Size", "a", "u 1", "v 2", "b", "u 3"]
    )
    assert [tables.keeps_next(row) for row in rows[1:]] == [True, True, False, True, False]


@needs_tex
@pytest.mark.parametrize(
    ("body", "fault"),
    [(r"\ref{nowhere}", "undefined"), ("a 漢", "Missing character"), (r"a \nosuch", "nosuch")],
)
def test_each_fault_stops_it(tmp_path, body, fault):
    source = tmp_path / "trial.tex"
    source.write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    assert fault in "".join(pdf.typeset(source))


def test_without_tex_it_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit, match="apt-get install .*texlive-xetex"):
        pdf.require_tex()
