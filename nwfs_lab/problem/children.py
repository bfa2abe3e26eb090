"""Measure the CPU time of the processes that a heuristic starts, so that it counts against the budget."""

import contextlib
import os
import sys
import time
from typing import Any

POLL_SECONDS = 0.002
_adopted: set[int] = set()  # the ids of children that an earlier solve left running, and a later one may use


class Children:
    """A meter of the CPU time that child processes have used since it was made.

    Children that were there before are left out, unless they belong to a pool or an earlier meter has counted them.
    """

    def __init__(self) -> None:
        self.seen = False  # whether any child process was noticed
        self.overhead = 0.0  # the CPU seconds that looking at the children has taken
        self._strangers = {child.pid for child in direct_children()} - _adopted - pool_members()
        self._last: dict[int, float] = {}  # the CPU seconds of each process at the last look, by its id
        self._seconds = self._next_poll = 0.0
        self._before = self._total()

    def seconds(self, *, exact: bool = False) -> float:
        """Return the CPU seconds that the children have used so far.

        Looking at a running process takes milliseconds, so between looks the last answer is repeated, unless `exact`.
        """
        if exact or time.monotonic() >= self._next_poll:
            began = time.thread_time()
            self._seconds = max(self._seconds, self._total() - self._before)
            self.seen |= self._seconds > 0
            cost = time.thread_time() - began
            self.overhead += cost
            self._next_poll = time.monotonic() + max(POLL_SECONDS, 10 * cost)
        return self._seconds

    def _total(self) -> float:
        """Return the CPU seconds of all ended children and of the running ones that count, and note those as seen."""
        total = _seconds_of_ended_children()  # first, so that a child that ends meanwhile is not counted twice
        running: dict[int, float] = {}
        for child in direct_children():
            if child.pid not in self._strangers:
                _adopted.add(child.pid)
                self.seen = True
                running |= _family_seconds(child)
        if os.name == "nt":  # Windows keeps no account of children that have ended, so the last look at each has to do
            self._last = self._last | running
        else:
            self._last = running
        return total + sum(self._last.values())


def direct_children() -> list[Any]:
    """Return the children of this process as psutil's objects, with a quick way out if there are none."""
    if hasattr(os, "waitid"):
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return []
    import psutil

    return list(psutil.Process().children())


def pool_members() -> set[int]:
    """Return the ids of the running processes of multiprocessing, concurrent.futures and joblib."""
    pools = sys.modules.get("multiprocessing.process")
    return {process.pid for process in list(pools._children)} if pools else set()


def _family_seconds(child: Any) -> dict[int, float]:
    """Return the CPU seconds of a child and of each of its descendants, by process id."""
    import psutil

    found = {}
    with contextlib.suppress(psutil.Error):
        for member in (child, *child.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                found[member.pid] = sum(member.cpu_times()[:4])  # its own, and that of its children that have ended
    return found


def _seconds_of_ended_children() -> float:
    """Return the CPU seconds of the children that have ended and been waited for. On Windows that is always 0."""
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
