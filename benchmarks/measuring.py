"""What the benchmarks share."""

import io
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]


def timed(arguments: list[str], folder: str | None = None) -> tuple[float, float]:
    """Run `python ARGUMENTS` in a new folder: (wall seconds, that process's peak MB)."""
    with tempfile.TemporaryDirectory() as scratch:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, *arguments], cwd=folder or scratch, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        if process.returncode:
            sys.exit(f"{arguments} failed")
        return time.perf_counter() - began, peak / 1e6


def command(text: str, folder: str | None = None) -> tuple[float, float]:
    return timed(["-m", "nwfs_lab", *text.split()], folder)


def checked_out(revision: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
    return folder


def least_seconds(work: Callable[[], object], turns: int = 5, clock: Callable[[], float] = time.thread_time) -> float:
    seconds = []
    for _ in range(turns):
        began = clock()
        work()
        seconds.append(clock() - began)
    return min(seconds)
