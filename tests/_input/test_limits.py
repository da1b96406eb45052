"""Models past the limits are refused before memory is taken, so they are tried with little."""

import subprocess
import sys

import pytest

PROGRAM = """
import resource, sys
import numpy as np, pandas as pd, rankbook as rb

rng = np.random.default_rng(0)
d = pd.DataFrame(rng.random((100_000, 27)), columns=["y", "x", *(f"a{k}" for k in range(25))])
rb.fit("y ~ poly(x, 2)", d[:50])
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 2**29
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for right in sys.argv[1:]:
    try:
        print(rb.fit(f"y ~ {right}", d))
    except ValueError as error:
        print(error)
"""
MANY = [f"a{k}" for k in range(25)]
LIMITS = {
    "C(x * 2)": "n - 2 slopes",
    "C((x * 20000) // 1)": "134,217,728",
    "I(x.round(4).astype(str))": "134,217,728",
    "poly(x, 5000)": "134,217,728",
    "poly(x, degree=10**9, raw=True)": "134,217,728",
    "bs(x, df=5000)": "134,217,728",
    "bs(x, knots=np.linspace(0.1, 0.9, 5000))": "134,217,728",
    "np.vander(x, 5000)": "134,217,728",
    "pd.get_dummies(x)": "134,217,728",
    "np.outer(x, x)": "134,217,728",
    "poly(x, 40):poly(a0, 40)": "134,217,728",
    "*".join(MANY[:12]): "134,217,728",
    "*".join(MANY): "4,096",
    f"({'+'.join(MANY)})**1000000": "4,096",
    ".**9": "4,096",
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_the_limits_hold_under_a_cap_on_memory():
    output = subprocess.check_output([sys.executable, "-c", PROGRAM, *LIMITS], text=True)
    for (right, limit), message in zip(LIMITS.items(), output.splitlines(), strict=True):
        assert f"limit is {limit}" in message, right
