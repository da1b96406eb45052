"""Build the book, or one page of it. The Makefile's targets call this."""

import argparse
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import contents
import execution
import reference
import yaml
from contents import ROOT
from jupyter_book.sphinx import build_sphinx

BUILD = ROOT / "_build"


def find_page(start: str) -> Path:
    """The one page whose name begins so, such as ``03``, ``tools`` or ``instructor/03``."""
    start = start.removeprefix("book/").removesuffix(".md")
    found = sorted((ROOT / "book").glob(f"{start}*.md"))
    if not start or len(found) != 1:
        names = ", ".join(page.stem for page in found or sorted(ROOT.glob("book/*.md")))
        sys.exit(f"PAGE={start} must begin the name of exactly one page: {names}.")
    return found[0]


def render(folder: Path, builder: str = "html", **settings: Any) -> bool:
    """Run Sphinx from nothing into the folder. Any warning is a failure."""
    doctrees = BUILD / "doctrees" / folder.name
    for old in folder, doctrees:
        shutil.rmtree(old, ignore_errors=True)
    print(f"Writing {folder.relative_to(ROOT)} ...", flush=True)
    files = [*(f"{name}.md" for name in contents.names()), "book/api/*.rst"]
    if not settings.get("excerpt"):
        reference.write_pages()
    toc = {"external_toc_path": str(ROOT / "_toc.yml"), "include_patterns": files}
    return not build_sphinx(
        ROOT,
        folder,
        doctreedir=doctrees,
        noconfig=True,
        path_config=str(ROOT / "_config.yml"),
        confoverrides={"nitpicky": True, "latex_individualpages": False} | toc | settings,
        builder=builder,
        quiet=True,
        warningiserror=True,
        keep_going=True,
    )


def render_excerpt(folder: Path, pages: list[Path], **settings: Any) -> bool:
    """Render some pages, which the table of contents need not list, and the bibliography."""
    root = "book/bibliography"
    names = [page.relative_to(ROOT).with_suffix("").as_posix() for page in pages]
    chapters = [{"file": name} for name in names if name != root]
    toc = BUILD / f"{folder.name}-toc.yml"
    toc.parent.mkdir(exist_ok=True)
    entries = {"options": {"numbered": 2}, "chapters": chapters} if chapters else {}
    toc.write_text(yaml.dump({"format": "jb-book", "root": root} | entries))
    return render(
        folder,
        external_toc_path=str(toc),
        include_patterns=[f"{name}.md" for name in [root, *names]],
        excerpt=True,
        **settings,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=["book", "page"])
    parser.add_argument("--page", default="")
    parser.add_argument("--run", choices=["yes", "no"], default="yes")
    parser.add_argument("--jobs", type=int, default=min(os.cpu_count() or 1, 4))
    options = parser.parse_args()
    draft = options.run == "no"

    pages = [find_page(options.page)] if options.target == "page" else contents.pages()
    if not draft and (failures := execution.execute(pages, options.jobs)):
        sys.exit("\n\n".join(["", *failures]))
    if options.target == "page":
        result = BUILD / "page" / pages[0].relative_to(ROOT).with_suffix(".html")
        passed = render_excerpt(BUILD / "page", pages, draft=draft)
    else:
        result = BUILD / ("draft" if draft else "html") / "index.html"
        passed = render(result.parent, draft=draft)
    if not passed:
        sys.exit("The build failed: see the warnings above.")
    print(f"Open {result}")


if __name__ == "__main__":
    main()
