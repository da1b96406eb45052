"""The calibration appendix says what its table shows. `make calibrate` writes the table."""

from pathlib import Path

import pandas as pd
import pytest

BOOK = Path(__file__).parents[1] / "book"
TABLE = pd.read_csv(BOOK / "calibration.csv").set_index(["Data", "Procedure"])
PLAIN, SANDWICH = "`fit()`, interval", "`fit(cov='sandwich')`, interval"


@pytest.mark.parametrize(
    ("data", "option", "least"),
    [
        ("Fan, n = 200", "cov='sandwich'", 0.93),
        ("Fan, n = 60", "cov='sandwich'", 0.915),
        ("Groups of 90 and 30, sd 1 and 4", "cov='sandwich'", 0.93),
        ("Groups of 48 and 12, sd 1 and 3", "cov='sandwich'", 0.915),
        ("40 clusters of 8", "cluster", 0.93),
        ("12 clusters of 8", "cluster", 0.915),
        ("Rounded, n = 200, slope 0.2", "rounded_to=1", 0.93),
        ("Rounded, n = 5,000, slope 0.33", "rounded_to=1", 0.93),
    ],
)
def test_each_remedy_covers_where_the_default_fails(data, option, least):
    assert TABLE.Coverage[data, PLAIN] < 0.8
    assert TABLE.Coverage[data, f"`fit({option})`, interval"] >= least
    assert option == "cluster" or TABLE.Caution[data, PLAIN] >= 0.8


@pytest.mark.parametrize("law", ["Normal", "t₃", "Lognormal"])
def test_under_one_law_the_sandwich_costs_little_and_cautions_are_rare(law):
    rows = TABLE.loc[f"{law}, n = 100, p = 1"]
    assert 0.93 <= rows.Coverage[SANDWICH] <= 0.975
    assert rows.Length[SANDWICH] <= 1.15 * rows.Length[PLAIN]
    assert rows.Caution[PLAIN] <= 0.02


def test_every_silent_failure_is_listed_as_a_limit():
    page = (BOOK / "calibration.md").read_text(encoding="utf-8")
    limits = [line.split("`")[1] for line in page.splitlines() if line.startswith("| `")]
    failing = TABLE[(TABLE.Size.fillna(1 - TABLE.Coverage) > 0.1) & (TABLE.Caution < 0.5)]
    named = {procedure.split("`")[1] for _, procedure in failing.index}
    assert {name for name in named if not name.startswith(tuple(limits))} == set()
