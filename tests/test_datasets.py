import re
from pathlib import Path

import pytest

import rankbook as rb

NAMES = sorted(path.stem for path in Path(rb.datasets.__file__).parent.glob("*.csv"))
ENTRIES = dict(
    re.findall(
        r"^ *``(\w+)``\n((?: {4,}[^`\s].*\n| {4,}``\w+``.+\n)+)", rb.datasets.load.__doc__, re.M
    )
)


def test_every_data_set_has_an_entry():
    assert sorted(ENTRIES) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_an_entry_names_real_columns(name):
    described = set(re.findall(r"``(\w+)``(?! in the package)", ENTRIES[name]))
    assert described and described <= set(rb.datasets.load(name).columns)
