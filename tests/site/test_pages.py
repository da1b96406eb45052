"""Every page of the built book, opened in Chromium at the width of a phone."""

import json
import re
from pathlib import Path

import pytest

FAULTS = Path(__file__).with_name("faults.js").read_text(encoding="utf-8")
PHONE = {"width": 375, "height": 700}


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
    source = (site / "book/preface.html").read_text(encoding="utf-8")
    spoiled = source.replace("</h1>", f"</h1>{html}")
    page.route(
        "**/spoiled.html", lambda route: route.fulfill(body=spoiled, content_type="text/html")
    )
    page.goto(origin + "book/spoiled.html")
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


def test_a_download_has_the_pages_numbers_and_no_myst(site, name):
    html = (site / name).read_text(encoding="utf-8")
    link = re.search(r'href="([^"]+\.ipynb)"', html)
    assert bool(link) == ('class="cell ' in html)
    if link:
        cells = json.loads((site / name).parent.joinpath(link[1]).read_bytes())["cells"]
        text = "".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        assert not re.findall(r"```\{|:::|\{[\w:]+\}`|^:\w+:|^\([\w-]+\)=", text, re.MULTILINE)
        headings = re.findall(r'class="caption-number">([A-Z][a-z.]+ \d+\.\d+)', html)
        assert [heading for heading in headings if f"**{heading}" not in text] == []
