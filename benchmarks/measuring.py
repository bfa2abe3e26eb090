"""What the benchmarks share."""

import subprocess
import sys
import tempfile
import time

import psutil


def timed(arguments: list[str], folder: str | None = None) -> tuple[float, float]:
    """Run `python ARGUMENTS` in a new folder: (wall seconds, peak MB of that process alone)."""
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
