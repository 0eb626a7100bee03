"""How time grows with the size of a request, and the memory of the largest."""

import subprocess
import sys
from functools import partial

import palt_lib as palt

from . import _peers
from ._designs import TRUTHS, step_plan
from ._timing import Row, cpu_seconds, duration

_MODEL, _TRUTH = palt.Model("weibull"), TRUTHS["weibull"]
_GIGABYTE = 1e9

# VmHWM, unlike getrusage, does not inherit the peak of the process that started this one.
_REPORT_PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def _study(n: int, replications: int) -> None:
    plan = step_plan(n)
    palt.study(_MODEL, _TRUTH, plan, replications=replications, rng=1, progress=False).summary()


def _fit(n: int) -> _peers.Task:
    return _peers.ours(_MODEL, palt.simulate(_MODEL, _TRUTH, step_plan(n), rng=1))


def run() -> list[Row]:
    pairs = {
        "Fit, 100,000 to 1,000,000 units": (_fit(100_000), _fit(1_000_000)),
        "Study, 100 to 1,000 units": (partial(_study, 100, 5000), partial(_study, 1000, 5000)),
        "Study, 10,000 to 100,000 replications": (
            partial(_study, 100, 10_000),
            partial(_study, 100, 100_000),
        ),
    }
    rows = []
    for work, tasks in pairs.items():
        small, large = cpu_seconds(*tasks, rounds=4)
        times = duration(large), duration(small)
        rows.append(
            Row(work, "a tenth of the size (cost ratio)", *times, large / small, at_most=12)
        )
    if sys.platform == "linux":
        rows.append(_peak("Study, 1,000,000 replications, n = 100", "_study(100, 10**6)"))
        rows.append(_peak("Fit, 1,000,000 units", "_fit(10**6)()"))
    return rows


def _peak(work: str, call: str) -> Row:
    """The peak resident memory of a new process, interpreter and imports included."""
    code = f"from benchmarks.scaling import _fit, _study; {call}; {_REPORT_PEAK}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    peak = int(done.stdout) * 1024
    return Row(work, "peak memory", f"{peak / 1e6:.0f} MB", "1 GB", peak / _GIGABYTE, at_most=1)
