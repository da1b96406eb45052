import numpy as np
import pytest

import rankbook as rb


@pytest.fixture
def leaves():
    """The formula and the data of the tobacco example."""
    return "log_burn ~ nitrogen + chlorine + potassium", rb.datasets.load("tobacco")


@pytest.fixture
def sample():
    """A response and four correlated columns, with no ties."""
    rng = np.random.default_rng(6)
    X = rng.normal(size=(40, 4)) + rng.normal(size=(40, 1))
    return X @ [1.0, -1.0, 0.3, 0.0] + rng.standard_t(3, size=40), X
