"""Simulate the library's intervals and tests, and write the table of the calibration appendix.

With patterns, only the rows whose data or procedure matches them all are run again. A row's
samples depend on the name of its data alone, so a partial run gives what a full one would.
"""

import argparse
import re
import zlib
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from study import STUDY

import rankbook as rb

TABLE = Path(__file__).parents[2] / "book" / "calibration.csv"
SAMPLES = 2000


def trial(draw, procedures, rng):
    data = draw(rng)
    return np.array([run(data) for _, run in procedures], dtype=float).ravel()


def measure(name, draw, procedures, samples, n_jobs):
    seed = zlib.crc32(name.encode())
    run = rb.simulate(partial(trial, draw, procedures), samples, seed=seed, n_jobs=n_jobs)
    for (label, _), values in zip(procedures, run.values.T.reshape(-1, 3, samples), strict=True):
        erred, cautioned, lengths = values
        is_test, lengths = "interval" not in label, lengths[lengths > 0]
        yield {
            "Data": name,
            "Procedure": label,
            "Coverage": "" if is_test else f"{1 - erred.mean():.3f}",
            "Size": f"{erred.mean():.3f}" if is_test else "",
            "Length": f"{lengths.mean():#.3g}" if len(lengths) else "",
            "Caution": f"{cautioned.mean():.3f}",
            "Silent": f"{(erred * (1 - cautioned)).mean():.3f}",
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*")
    parser.add_argument("--samples", type=int, default=SAMPLES, help="any other number only prints")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()

    kept = pd.read_csv(TABLE, dtype=str).to_dict("records") if TABLE.exists() else []
    rows = {(row["Data"], row["Procedure"]): row for row in kept}
    order = [(name, label) for (name, _), procedures in STUDY for label, _ in procedures]
    for (name, draw), procedures in STUDY:
        chosen = [
            procedure
            for procedure in procedures
            if all(re.search(pattern, f"{name} {procedure[0]}") for pattern in options.patterns)
        ]
        for row in measure(name, draw, chosen, options.samples, options.jobs) if chosen else ():
            rows[name, row["Procedure"]] = row
            print(*row.values(), sep=" | ", flush=True)
        if chosen and options.samples == SAMPLES:
            pd.DataFrame([rows[key] for key in order if key in rows]).to_csv(TABLE, index=False)


if __name__ == "__main__":
    main()
