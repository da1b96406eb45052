"""Run TeX on what ``printing.py`` has written, and read its log for anything lost."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from rankbook import __version__

PACKAGES = (
    "texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf latexmk "
    "tex-gyre fonts-lmodern librsvg2-bin"
)

#: What Sphinx needs to know. The layout itself is in rankbook.sty.
SETTINGS = {
    "release": __version__,
    "latex_additional_files": [str(Path(__file__).with_name("rankbook.sty"))],
    "latex_docclass": {"manual": "book"},
    "latex_domain_indices": False,
    "latex_table_style": ["booktabs"],
    "latex_toplevel_sectioning": "chapter",
    "latex_use_xindy": False,
    "latex_elements": {
        "papersize": "a4paper",
        "pointsize": "11pt",
        "figure_align": "!htbp",
        "babel": r"\usepackage{babel}",
        "preamble": r"\usepackage{rankbook}",
        **dict.fromkeys(["fncychap", "fontpkg", "fvset", "maketitle", "tableofcontents"], ""),
    },
    "nb_mime_priority_overrides": [("latex", "image/svg+xml", 15), ("latex", "text/html", 45)],
}

_FAULT = re.compile(
    r"^(?:! .*(?:\n.*){0,8}?\nl\.\d+.*\n.*|! .*|Missing character: .*"
    r"|LaTeX Warning: .*(?:undefined|multiply defined).*)",
    re.MULTILINE,
)


def require_tex() -> None:
    programs = ["xelatex", "latexmk", "makeindex", "rsvg-convert"]
    if missing := [name for name in programs if not shutil.which(name)]:
        sys.exit(
            f"The PDF needs {', '.join(missing)}. On Debian or Ubuntu, install about 400 MB:\n"
            f"  apt-get install --no-install-recommends {PACKAGES}\n"
            "Elsewhere, install TeX Live and librsvg. `make book` needs neither."
        )


def typeset(source: Path) -> list[str]:
    """Make the PDF. Returns TeX's errors, its undefined references and its missing glyphs."""
    print(f"Typesetting {source.name} ...", flush=True)
    run = subprocess.run(
        ["latexmk", "-norc", "-xelatex", "-interaction=nonstopmode", source.name],
        cwd=source.parent,
        env=os.environ | {"max_print_line": "1000"},
        capture_output=True,
        errors="replace",
    )
    log = source.with_suffix(".log").read_text(encoding="utf-8", errors="replace")
    faults = list(dict.fromkeys(_FAULT.findall(log)))
    return faults or ([run.stdout[-2000:] + run.stderr[-2000:]] if run.returncode else [])
