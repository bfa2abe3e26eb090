"""The CPU time of the same work on the no-wait line, beside another commit. About three minutes.

    python benchmarks/line_speed.py REVISION

Each side has a process of its own, and they take turns, so that both meet the machine in the same state.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import ROOT, checked_out

import nwfs_lab

TURNS = 15
DUE = {"due": np.arange(100) * 70}
# Each is (instance, heuristic, its arguments, how often).
WORK = {
    "ait, 500 jobs": ("ta111", "ait", {}, 10),
    "cfi, 500 jobs": ("ta111", "cfi", {}, 10),
    "ils, makespan, 100 jobs": ("ta081", "ils", {"iterations": 1000}, 1),
    "ils, TCT, 100 jobs": ("ta081", "ils", {"alpha": 0, "iterations": 1000}, 1),
    "ils, tardiness, 100 jobs": ("ta081", "ils", {"objective": "total_tardiness", "iterations": 500}, 1),
    "neh, tardiness, 100 jobs": ("ta081", "neh", {"objective": "total_tardiness"}, 50),
    "ait, tardiness, 100 jobs": ("ta081", "ait", {"objective": "total_tardiness"}, 1),
    "exact, makespan, 200 jobs": ("ta101", "exact", {"iterations": 10**6}, 1),
    "exact, TCT, 50 jobs": ("ta051", "exact", {"alpha": 0, "iterations": 10**6}, 1),
    "a solve: spt, 20 jobs": ("ta001", "spt", {}, 500),
}


def serve() -> None:
    """Answer each title on standard input with its CPU seconds and the value that was found."""
    for title in sys.stdin:
        name, heuristic, arguments, times = WORK[title.strip()]
        instance = nwfs_lab.taillard_instance(name).changed(job_data=DUE if "objective" in arguments else None)
        began = time.process_time()
        for _ in range(times):
            solution = nwfs_lab.solve(instance, heuristic, **arguments)
        print(time.process_time() - began, solution.value, flush=True)


def ask(process: subprocess.Popen, title: str) -> list[float]:
    print(title, file=process.stdin, flush=True)
    return list(map(float, process.stdout.readline().split()))


def beside(revision: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": scratch}
        sides = [
            subprocess.Popen([sys.executable, __file__], env=os.environ | {"PYTHONPATH": str(source)}, **pipes)
            for source in (checked_out(revision, Path(scratch, "other")), ROOT)
        ]
        for title in WORK:
            turns = np.array([[ask(side, title) for side in sides] for _ in range(TURNS + 1)])[1:]
            ratio = np.median(turns[:, 1, 0] / turns[:, 0, 0])
            alike = "the same value" if np.array_equal(*turns[0, :, 1:]) else "ANOTHER VALUE"
            print(f"{title}: {ratio:.3f} times {revision}'s CPU time, and {alike}", flush=True)
        for side in sides:
            side.communicate()


if __name__ == "__main__":
    beside(sys.argv[1]) if sys.argv[1:] else serve()
