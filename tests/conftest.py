import json
from pathlib import Path

import pytest
from hypothesis import settings

import rankbook as rb

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def r_values():
    """Output of Rfit 0.27.0 and quantreg 5.94 on the four bundled data sets."""
    return json.loads((Path(__file__).parent / "data" / "r_values.json").read_text())


@pytest.fixture
def tobacco():
    return rb.datasets.load("tobacco")


@pytest.fixture
def poisons():
    return rb.datasets.load("poisons")
