"""How a case is timed, and how its row is written."""

import resource
import sys
import time
from typing import NamedTuple

import numpy as np

HEADER = "| Work | Against | Ratio | Range | Target | Our time | Peak MB |\n" + "|:--" * 7 + "|"


def clock():
    """The processor time of this process and of its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds(*works, budget=0.4):
    """The median time of each work. They take turns until the budget is spent."""
    rounds, start = [], clock()
    while not rounds or clock() - start < budget:
        marks = [clock()]
        for work in works:
            work()
            marks.append(clock())
        rounds.append(np.diff(marks))
    return np.median(rounds, axis=0)


def peak_megabytes():
    """The most memory that this process has held, interpreter and data included."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


class Timing(NamedTuple):
    """Seconds for one sample, and the peak memory in MB before the peer was run."""

    ours: float
    theirs: float
    memory: float | None = None


class Unavailable(Exception):
    """A peer is not installed."""


class Row(NamedTuple):
    """`case(rng)` draws a sample, checks the answers on it, and returns its `Timing`."""

    work: str
    against: str
    case: object
    target: float = np.inf
    memory_target: float = np.inf
    samples: int = 5

    def run(self):
        try:
            timings = [self.case(np.random.default_rng(seed)) for seed in range(self.samples)]
        except Unavailable as reason:
            return f"| {self.work} | {self.against} | skipped: {reason} |||||"
        ratios = [timing.ours / timing.theirs for timing in timings]
        ratio, memory = np.median(ratios), timings[0].memory
        ours = np.median([timing.ours for timing in timings])
        goals = [_ratio(self.target)] * (self.target < np.inf)
        goals += [f"{self.memory_target:,} MB"] * (self.memory_target < np.inf)
        missed = ratio > self.target or (memory or 0) > self.memory_target
        cells = [
            self.work,
            self.against,
            _ratio(ratio),
            f"{_ratio(min(ratios))} to {_ratio(max(ratios))}",
            "; ".join(goals) + " **missed**" * bool(missed),
            f"{_rounded(ours)} s" if ours >= 1 else f"{_rounded(1000 * ours)} ms",
            f"{memory:.0f}" if memory else "",
        ]
        return f"| {' | '.join(cells)} |"


def _rounded(value):
    return f"{float(f'{value:.2g}'):g}"


def _ratio(value):
    return f"1/{_rounded(1 / value)}" if value < 0.2 else _rounded(value)
