"""Build the site, a page, the PDF or the instructor's solutions.

The Makefile's targets call this.
"""

import argparse
import gc
import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

import contents
import execution
import pdf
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


def render(folder: Path, builder: str = "html", **settings: Any) -> None:
    """Write the folder anew. A warning is a failure, except in a draft.

    Sphinx reads again only the pages that have changed, if its last run passed and nothing else
    has changed since.
    """
    doctrees = BUILD / "doctrees" / folder.name
    stamp, state = doctrees / "stamp", _state(settings)
    if not stamp.exists() or stamp.read_text() != state or settings.get("excerpt"):
        shutil.rmtree(doctrees, ignore_errors=True)
    stamp.unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
    print(f"Writing {folder.relative_to(ROOT)} ...", flush=True)
    files = [*(f"{name}.md" for name in contents.names()), "book/api/*.rst"]
    if not settings.get("excerpt"):
        reference.write_pages()
    toc = {"external_toc_path": str(ROOT / "_toc.yml"), "include_patterns": files}
    failed = build_sphinx(
        ROOT,
        folder,
        doctreedir=doctrees,
        noconfig=True,
        path_config=str(ROOT / "_config.yml"),
        confoverrides={"nitpicky": True, "latex_individualpages": False} | toc | settings,
        builder=builder,
        quiet=True,
        force_all=True,
        warningiserror=not settings["draft"],
        keep_going=True,
    )
    if failed:
        sys.exit("The build failed: see the warnings above.")
    stamp.write_text(state)


def _state(settings: dict[str, Any]) -> str:
    """A digest of all that Sphinx's reading depends on, apart from the pages themselves."""
    files = [*ROOT.glob("_*.yml"), *sorted(ROOT.glob("book/_tools/*.py"))]
    sources = [file.read_text(encoding="utf-8") for file in files]
    pages = [page.read_text(encoding="utf-8") for page in contents.pages()]
    imports = sorted(set(re.findall(r"(?m)^\s*(?:import|from) \w+", "\n".join(pages))))
    return execution.key([*sources, *imports, repr(settings)])


def excerpt(folder: Path, pages: list[Path], draft: bool) -> Path:
    """Render some pages, which the table of contents need not list, and the bibliography."""
    root = "book/bibliography"
    names = [page.relative_to(ROOT).with_suffix("").as_posix() for page in pages]
    chapters = [{"file": name} for name in names if name != root]
    toc = BUILD / f"{folder.name}-toc.yml"
    toc.parent.mkdir(exist_ok=True)
    entries = {"options": {"numbered": 2}, "chapters": chapters} if chapters else {}
    toc.write_text(yaml.dump({"format": "jb-book", "root": root} | entries))
    render(
        folder,
        external_toc_path=str(toc),
        include_patterns=[f"{name}.md" for name in [root, *names]],
        excerpt=True,
        draft=draft,
    )
    return folder / f"{names[0]}.html"


def book(draft: bool, **settings: Any) -> Path:
    folder = BUILD / ("draft" if draft else "html")
    render(folder, draft=draft, **settings)
    return folder / "index.html"


def printed_book(draft: bool) -> Path:
    """Typeset the PDF, and write the site again with a link to it."""
    result = BUILD / "pdf" / "rankbook.pdf"
    render(result.parent, "latex", draft=draft, **pdf.SETTINGS)
    if faults := pdf.typeset(result.with_suffix(".tex")):
        sys.exit("\n\n".join([*faults, f"The PDF is faulty: see {result.with_suffix('.log')}."]))
    link = f'<a href="../{result.name}">The whole book as a PDF</a>, with solutions at the back.'
    book(draft, html_extra_path=[str(result)], myst_substitutions={"printed": link})
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=["book", "page", "pdf", "instructor"])
    parser.add_argument("--page", default="")
    parser.add_argument("--run", choices=["yes", "no"], default="yes")
    parser.add_argument("--jobs", type=int, default=min(os.cpu_count() or 1, 4))
    options = parser.parse_args()
    gc.set_threshold(500_000)  # or else much of the time goes to collecting among the pages' nodes
    target, draft = options.target, options.run == "no"

    pages = contents.pages()
    if target == "page":
        pages = [find_page(options.page)]
    elif target == "instructor":
        pages = sorted(ROOT.glob("book/instructor/*.md")) or sys.exit("book/instructor is empty.")
    elif target == "pdf":
        pdf.require_tex()
    if not draft and (failures := execution.execute(pages, max(1, options.jobs))):
        sys.exit("\n\n".join(["", *failures]))
    if target == "book":
        result = book(draft)
    elif target == "pdf":
        result = printed_book(draft)
    else:
        result = excerpt(BUILD / target, pages, draft)
    print(f"Open {result}")


if __name__ == "__main__":
    main()
