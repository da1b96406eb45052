"""Every page of the built book, opened in Chromium at the width of a phone."""

import re
from collections import Counter
from functools import cache
from importlib import import_module
from inspect import isfunction, ismodule
from pathlib import Path
from urllib.parse import unquote

import pytest
from bs4 import BeautifulSoup

import rankbook as rb

FAULTS = Path(__file__).with_name("faults.js").read_text(encoding="utf-8")
PHONE = {"width": 375, "height": 700}
DESKTOP = {"width": 1440, "height": 900}
SCROLLING = """() => [...document.querySelectorAll("div.math mjx-container")]
  .filter((box) => box.scrollWidth > box.clientWidth + 2).map((box) => box.textContent)"""


@pytest.fixture
def page(browser, origin):
    """A tab that refuses the network, and notes in `faults` what it could not load."""
    tab = browser.new_page(viewport=PHONE)
    tab.set_default_timeout(120_000)
    tab.faults = []

    def refuse(route):
        tab.faults.append(f"network request: {route.request.url}")
        route.abort()

    tab.route(lambda url: not url.startswith(origin), refuse)
    tab.on("response", lambda r: r.status < 400 or tab.faults.append(f"not found: {r.url}"))
    yield tab
    tab.close()


def test_page(page, origin, name):
    page.goto(origin + name)
    assert page.evaluate(FAULTS) + page.faults == []
    page.set_viewport_size(DESKTOP)
    assert page.evaluate(SCROLLING) == []


def spoil(page, origin, site, html):
    source = (site / "book/preface.html").read_text(encoding="utf-8")
    spoiled = source.replace("</h1>", f"</h1>{html}")
    page.route(
        "**/spoiled.html", lambda route: route.fulfill(body=spoiled, content_type="text/html")
    )
    page.goto(origin + "book/spoiled.html")


def test_a_wide_formula_scrolls_in_its_own_box_on_a_phone(page, origin, site):
    spoil(page, origin, site, rf'<div class="math">\[{"x + " * 14}x\]</div>')
    assert page.evaluate(FAULTS) == []
    assert len(page.evaluate(SCROLLING)) == 1
    page.set_viewport_size(DESKTOP)
    assert page.evaluate(SCROLLING) == []


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        (r'<span class="math">\(\frac{1\)</span>', "unrendered TeX"),
        (r'<span class="math">\(x^1^2\)</span>', "broken TeX"),
        (r'<span class="math">\(\nosuchmacro\)</span>', "broken TeX"),
        ("<p>$x$</p>", "unrendered TeX"),
        ("<p>{prf:ref} thm</p>", "unrendered markup"),
        ('<img src="none.png" alt="A plot">', "missing image"),
        ('<img src="none.png">', "no alt text"),
        ('<img src="http://book.invalid/a.png" alt="A plot">', "network request"),
        ('<div class="cell_output"><pre>RuntimeWarning: overflow</pre></div>', "bad output"),
        ('<div class="output traceback">KeyError</div>', "bad output"),
        ('<p style="width: 600px">wide</p>', "too wide"),
    ],
)
def test_each_fault_is_noticed(page, origin, site, html, fault):
    spoil(page, origin, site, html)
    assert any(found.startswith(fault) for found in page.evaluate(FAULTS) + page.faults)


@pytest.mark.parametrize("width", [375, 1280])
def test_one_search_button(page, origin, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto(origin + "book/preface.html")
    buttons = page.locator(".search-button__button").filter(visible=True).all()
    assert sum(button.bounding_box()["x"] >= 0 for button in buttons) == 1


def test_search_finds_a_chapter(page, origin):
    page.goto(origin + "search.html?q=Bahadur")
    page.locator("#search-results a[href*='05-rankscores']").first.wait_for()
    assert page.faults == []


def test_the_text_face_is_served_with_its_licence(page, origin, site):
    page.goto(origin + "book/preface.html")
    loaded = "async () => [...await document.fonts.ready].filter(f => f.status == 'loaded')"
    assert "Book Roman" in page.evaluate(loaded + ".map(face => face.family)")
    assert (site / "_static/fonts/GUST-FONT-LICENSE.TXT").exists()


@pytest.mark.parametrize(("term", "chapter"), [("outlier", "03"), ("confidence interval", "08")])
def test_the_index_leads_to_a_chapter(page, origin, term, chapter):
    page.goto(origin + "book/terms.html")
    entry = page.locator("ul.terms > li", has_text=re.compile(rf"^{term}\b"))
    assert entry.locator(f"a[href^='{chapter}-']").count() > 0


def test_the_api_describes_each_public_name_once_and_links_to_its_source(site):
    pages = [BeautifulSoup(p.read_bytes(), "html.parser") for p in site.glob("book/api/*.html")]
    entries = [entry for page in pages for entry in page.select("section > dl.py > dt")]
    described = Counter(id(locate(entry["id"])) for entry in entries)
    modules = [rb, *(item for name in rb.__all__ if ismodule(item := getattr(rb, name)))]
    public = {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}
    assert [k for k, item in public.items() if described[id(item)] != (not ismodule(item))] == []
    functions = [entry for entry in entries if isfunction(locate(entry["id"]))]
    assert [entry["id"] for entry in functions if not entry.select(".viewcode-link")] == []


def test_parameters_that_share_a_description_stand_together(site):
    page = BeautifulSoup((site / "book/api/rankbook.regression.html").read_bytes(), "html.parser")
    assert "y, X" in [names.text for names in page.select("dl.field-list strong")]


def test_every_link_within_the_site_arrives(site):
    anchors = cache(lambda file: set(re.findall(r'\bid="([^"]+)"', file.read_text("utf-8"))))
    broken = []
    for page in [*site.glob("book/**/*.html"), *site.glob("_modules/**/*.html")]:
        for link in set(re.findall(r'<a [^>]*href="([^":]+)"', page.read_text("utf-8"))):
            path, _, anchor = unquote(link).partition("#")
            file = (page.parent / (path or page.name)).resolve()
            if not file.exists() or (anchor and anchor not in anchors(file)):
                broken.append((page.name, link))
    assert broken == []


def locate(name):
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(module), attribute)


def test_the_instructors_solutions_are_not_in_the_site(site):
    assert [file for file in site.rglob("*") if "instructor" in file.relative_to(site).parts] == []
    solved = re.compile(r"Solution to <a[^>]*#prob-")
    assert [p.name for p in site.glob("book/*.html") if solved.search(p.read_text("utf-8"))] == []
