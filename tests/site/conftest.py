"""A browser, and the built book served on loopback."""

import shutil
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
sys.path.append(str(ROOT / "book" / "_tools"))


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


def pytest_generate_tests(metafunc):
    if "name" in metafunc.fixturenames:
        built = {page.relative_to(SITE).as_posix() for page in SITE.glob("book/**/*.html")}
        written = {f"book/{page.stem}.html" for page in ROOT.glob("book/*.md")}
        metafunc.parametrize("name", sorted(built | written | {"search.html"}))


@pytest.fixture(scope="session")
def site():
    if not SITE.is_dir():
        pytest.fail("The book is not built: run `make book` first.")
    return SITE


@pytest.fixture(scope="session")
def origin(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    """Chromium from the PATH, or else the one that `playwright install chromium` fetches."""
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield chromium
        chromium.close()
