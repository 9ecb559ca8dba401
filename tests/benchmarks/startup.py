"""From the start of a process to its answer, beside a process that only imports numpy."""

import subprocess
import sys

from tests.benchmarks.harness import Job
from tests.support import ROOT

FIRST_CALL = "import addin; print(addin.call('KTB_DURATION', '03-3', 37803.0, 0.0423))"
HEDGE = ["-m", "addin", "hedge", "25-5", "100억", "3.4%", "--futures", "KTB10F2603=113.2"]


def _python(*args):
    return lambda: subprocess.run([sys.executable, *args], cwd=ROOT, capture_output=True, check=True).stdout.decode()


def _says(text):
    def check(ours, _):
        assert text in ours, ours

    return check


def jobs():
    numpy = _python("-c", "import numpy")
    return [
        Job(
            "process start to the first KTB_DURATION",
            "import numpy",
            1 / 3,
            _python("-c", FIRST_CALL),
            numpy,
            _says("4.1269"),
        ),
        Job("ktb hedge", "import numpy", 1 / 5, _python(*HEDGE), numpy, _says("SELL")),
    ]
