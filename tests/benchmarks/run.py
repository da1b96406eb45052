"""Time rankbook beside its peers on the same seeded data, and print a Markdown table.

Run it on an idle machine. ``run.py fit gamma`` runs those groups only. Each case has a process of
its own, so that its peak memory is its own. Answers that disagree stop the run; a missed target
is reported and does not.
"""

import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import cases
import numpy as np
import scipy


def main(groups):
    if unknown := set(groups) - set(cases.GROUPS):
        sys.exit(f"Unknown group {min(unknown)!r}. Choose from: {', '.join(cases.GROUPS)}.")
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}\n"
    )
    print("| Work | Ours | Peer | Peer's time | Ratio | Target | Peak MB |\n" + "|---" * 7 + "|")
    for group in groups or cases.GROUPS:
        for case in cases.GROUPS[group]:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                print(process.submit(case).result(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
