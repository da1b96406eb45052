import os
import subprocess
import sys

import corrections


def right_with(**env):
    command = [sys.executable, "-W", "ignore", corrections.__file__]
    return subprocess.check_output(command, env=os.environ | env, text=True).splitlines()


def test_each_exception_was_wrong_and_is_now_right(release):
    assert right_with(PYTHONPATH=str(release)) == []
    assert right_with() == list(corrections.CORRECTED)
