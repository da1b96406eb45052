import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def d():
    rng = np.random.default_rng(0)
    d = pd.DataFrame({"x": rng.uniform(1, 10, 48), "z": rng.normal(size=48), "g": list("abc") * 16})
    d["y"] = 1 + 2 * d.x + d.z + d.g.map({"a": 0, "b": 2, "c": 5}) + rng.normal(size=48)
    return d
